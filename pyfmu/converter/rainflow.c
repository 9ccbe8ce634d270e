/* Rainflow counting by the three-point rule of ASTM E1049, resumable from one block of samples to the next. */
#include <math.h>

#include "exported.h"

typedef struct {
    double time, value;
} Point;

typedef struct {
    double range, mean, count, duration;
} Cycle;

static Cycle between(Point a, Point b, double count) {
    return (Cycle){fabs(b.value - a.value), (a.value + b.value) / 2, count, b.time - a.time};
}

/* `open` holds `*depth` turning points, the last of which may still move on. It and `cycles` need room for `count`
 * more than that. Returns the count of cycles written. */
EXPORTED int pyfmu_rainflow(const Point *samples, int count, Point *open, int *depth, Cycle *cycles) {
    int n = *depth, found = 0;
    for (int k = 0; k < count; k++) {
        double rise = n ? samples[k].value - open[n - 1].value : 1;
        if (rise == 0) continue;
        if (n > 1 && (rise > 0) == (open[n - 1].value > open[n - 2].value)) n--;
        open[n++] = samples[k];
        while (n > 2 && fabs(open[n - 1].value - open[n - 2].value) >= fabs(open[n - 2].value - open[n - 3].value)) {
            int holds_start = n == 3;
            cycles[found++] = between(open[n - 3], open[n - 2], holds_start ? 0.5 : 1);
            if (holds_start) open[0] = open[1];
            n -= holds_start ? 1 : 2;
            open[n - 1] = samples[k];
        }
    }
    *depth = n;
    return found;
}
