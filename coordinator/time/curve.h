/* A probe's values through one window, and their estimated errors. */
#ifndef SEAM_TIME_CURVE_H
#define SEAM_TIME_CURVE_H

#include <stddef.h>

typedef struct {
    size_t steps;        /* even; 0 when there is no estimate */
    size_t stride;       /* of both arrays */
    const double *value; /* [steps + 1] */
    const double *error; /* [steps / 2 + 1] at every other value */
} probe_curve;

/* The largest absolute value, and the largest absolute error. */
double curve_peak(const probe_curve *self);
double curve_error(const probe_curve *self);

/* The steps that it takes before the first that ends at `level` or above. */
size_t curve_steps_below(const probe_curve *self, double level);

/* By how much the rows, joined by lines, may miss in the pair of steps that ends at `step`. */
double curve_miss(const probe_curve *self, size_t step);

/* A value that the true peak should exceed, however long the steps are. */
double curve_least_peak(const probe_curve *self);

#endif
