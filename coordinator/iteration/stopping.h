/* The stopping test: from the true residuals of one solve, whether it is over and why. */
#ifndef SEAM_ITERATION_STOPPING_H
#define SEAM_ITERATION_STOPPING_H

#include <stdbool.h>
#include <stddef.h>

/* What stops a residual above this share of the peak is no round-off. */
static const double RESIDUAL_NOISE = 1e-10;

typedef struct {
    double norm;     /* Euclidean */
    double relative; /* what the tolerance bounds */
    double lenient;  /* what it bounds once all progress has stopped; no greater */
    double peak;     /* the size of the numbers behind the residual, which sets its round-off */
} residual_size;

typedef enum {
    ITERATION_RUNNING,
    ITERATION_CONVERGED,
    ITERATION_EXHAUSTED,
    ITERATION_STALLED,
    ITERATION_DIVERGED,
    ITERATION_ENDED /* by the caller */
} iteration_reason;

typedef struct {
    double tolerance;
    size_t patience;     /* residuals in a row that may bring no progress */
    size_t idle;         /* that have brought none */
    double start;        /* the size of the first residual and of its numbers */
    residual_size least; /* each ratio by itself */
} stopping_test;

stopping_test stopping_begin(double tolerance, size_t patience);
iteration_reason stopping_judge(stopping_test *self, residual_size residual);

#endif
