/* LU factors of (shift I - J), with partial pivoting. Two devices barely touch, so zeros are skipped throughout. */
#ifndef PYFMU_LINEAR_H
#define PYFMU_LINEAR_H

#include <math.h>
#include <string.h>

#include "model.h"

typedef struct {
    double a[N_STATES][N_STATES];
    double reciprocal[N_STATES];
    int row[N_STATES]; /* the row of `a` that is the pivot of each column */
    int lower_count[N_STATES], upper_count[N_STATES];
    short lower[N_STATES][N_STATES]; /* for each row of `a`, the columns of its multipliers */
    short upper[N_STATES][N_STATES]; /* for each pivot, the columns of the nonzeros to its right */
} factors;

/* Returns 0 if the matrix is singular or not finite. */
static int factorise(factors *f, const double *jacobian, double shift) {
    memset(f->a, 0, sizeof f->a);
    for (int k = 0; k < N_NONZEROS; k++) f->a[JACOBIAN_ROW[k]][JACOBIAN_COLUMN[k]] = -jacobian[k];
    for (int i = 0; i < N_STATES; i++) {
        f->a[i][i] += shift;
        f->row[i] = i;
        f->lower_count[i] = 0;
    }
    for (int k = 0; k < N_STATES; k++) {
        int below[N_STATES], count = 0, best = k;
        /* The diagonal is kept unless it is far smaller, because a swap fills in zeros. */
        double largest = 100 * fabs(f->a[f->row[k]][k]);
        for (int i = k + 1; i < N_STATES; i++) {
            const double size = fabs(f->a[f->row[i]][k]);
            below[count] = i;
            count += size != 0;
            if (size > largest) largest = size, best = i;
        }
        if (!(largest > 0 && largest < HUGE_VAL)) return 0;
        const int pivot_row = f->row[best];
        f->row[best] = f->row[k];
        f->row[k] = pivot_row;
        const double *pivot = f->a[pivot_row];
        short *columns = f->upper[k];
        int width = 0;
        for (int j = k + 1; j < N_STATES; j++) {
            columns[width] = (short)j;
            width += pivot[j] != 0;
        }
        f->upper_count[k] = width;
        f->reciprocal[k] = 1 / pivot[k];
        for (int n = 0; n < count; n++) {
            const int r = f->row[below[n]];
            double *target = f->a[r];
            const double multiplier = target[k] *= f->reciprocal[k];
            f->lower[r][f->lower_count[r]++] = (short)k;
            for (int j = 0; j < width; j++) target[columns[j]] -= multiplier * pivot[columns[j]];
        }
    }
    return 1;
}

static void solve(const factors *f, const double *right, double *solution) {
    for (int k = 0; k < N_STATES; k++) {
        const int r = f->row[k];
        double sum = right[r];
        for (int n = 0; n < f->lower_count[r]; n++) sum -= f->a[r][f->lower[r][n]] * solution[f->lower[r][n]];
        solution[k] = sum;
    }
    for (int k = N_STATES - 1; k >= 0; k--) {
        const double *row = f->a[f->row[k]];
        double sum = solution[k];
        for (int n = f->upper_count[k] - 1; n >= 0; n--) sum -= row[f->upper[k][n]] * solution[f->upper[k][n]];
        solution[k] = sum * f->reciprocal[k];
    }
}

#endif
