/* Solving (shift I - J) x = b. The generated elimination has a fixed order and is fast; where that order loses
 * accuracy, and for steady states, an elimination with partial pivoting takes over.
 */
#ifndef PYFMU_LINEAR_H
#define PYFMU_LINEAR_H

#include <math.h>
#include <string.h>

#include "model.h"

typedef struct {
    int pivoted;
    double fixed[N_FACTORS];
    double a[N_STATES][N_STATES];
    int swapped[N_STATES]; /* the row that took the place of each */
} factors;

/* Returns 0 if the matrix is singular or not finite. */
static int factorise_pivoted(factors *f, const double *jacobian, double shift) {
    f->pivoted = 1;
    memset(f->a, 0, sizeof f->a);
    for (int k = 0; k < N_NONZEROS; k++) f->a[JACOBIAN_ROW[k]][JACOBIAN_COLUMN[k]] = -jacobian[k];
    for (int i = 0; i < N_STATES; i++) f->a[i][i] += shift;
    for (int k = 0; k < N_STATES; k++) {
        int best = k;
        for (int i = k + 1; i < N_STATES; i++)
            if (fabs(f->a[i][k]) > fabs(f->a[best][k])) best = i;
        if (!(fabs(f->a[best][k]) > 0 && fabs(f->a[best][k]) < HUGE_VAL)) return 0;
        f->swapped[k] = best;
        for (int j = k; j < N_STATES; j++) {
            const double entry = f->a[k][j];
            f->a[k][j] = f->a[best][j];
            f->a[best][j] = entry;
        }
        for (int i = k + 1; i < N_STATES; i++) {
            if (f->a[i][k] == 0) continue;
            const double multiplier = f->a[i][k] /= f->a[k][k];
            for (int j = k + 1; j < N_STATES; j++) f->a[i][j] -= multiplier * f->a[k][j];
        }
    }
    return 1;
}

static void solve(const factors *f, const double *right, double *x) {
    if (!f->pivoted) {
        model_solve(f->fixed, right, x);
        return;
    }
    memcpy(x, right, sizeof(double) * N_STATES);
    for (int k = 0; k < N_STATES; k++) {
        const double entry = x[f->swapped[k]];
        x[f->swapped[k]] = x[k];
        x[k] = entry;
        for (int i = k + 1; i < N_STATES; i++) x[i] -= f->a[i][k] * entry;
    }
    for (int k = N_STATES - 1; k >= 0; k--) {
        for (int j = k + 1; j < N_STATES; j++) x[k] -= f->a[k][j] * x[j];
        x[k] /= f->a[k][k];
    }
}

/* Factorises, and solves for a first right side, whose backward error tells whether the fixed order will do. */
static int factorise_and_solve(factors *f, const double *jacobian, double shift, const double *right, double *x) {
    double residual[N_STATES], size[N_STATES];
    int accurate = 1;
    f->pivoted = 0;
    model_factorise(jacobian, &shift, f->fixed);
    solve(f, right, x);
    for (int i = 0; i < N_STATES; i++) {
        residual[i] = right[i] - shift * x[i];
        size[i] = fabs(right[i]) + shift * (fabs(x[i]) + 1e-6);
    }
    for (int k = 0; k < N_NONZEROS; k++) {
        const double term = jacobian[k] * x[JACOBIAN_COLUMN[k]];
        residual[JACOBIAN_ROW[k]] += term;
        size[JACOBIAN_ROW[k]] += fabs(term);
    }
    for (int i = 0; i < N_STATES; i++) accurate &= fabs(residual[i]) <= 1e-8 * size[i];
    if (accurate) return 1;
    if (!factorise_pivoted(f, jacobian, shift)) return 0;
    solve(f, right, x);
    return 1;
}

#endif
