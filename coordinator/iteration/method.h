/* What the iterative methods share, and the table of operations that each of them fills. */
#ifndef SEAM_ITERATION_METHOD_H
#define SEAM_ITERATION_METHOD_H

#include <float.h>

#include "iteration/iteration.h"
#include "iteration/subspace.h"

/* The relative round-off of a sweep; the built-in solver's is a few times less. */
static const double SWEEP_ROUND_OFF = 45 * DBL_EPSILON;

typedef struct {
    size_t patience; /* see stopping_test */
    /* Improves `x`, whose true residual has just failed the stopping test. It may leave anything
     * in `residual`, and counts at least one iteration. */
    seam_status (*advance)(iteration *self, double *x, seam_error *error);
    /* Hears that the true residual after `advance` has been taken. May be NULL. */
    void (*observe)(iteration *self);
} method_operations;

extern const method_operations GCR_METHOD, ANDERSON_METHOD, JACOBI_METHOD;

struct iteration {
    iteration_operator system;
    iteration_options options;
    subspace *known;
    double *residual, *step, *image; /* [size] */

    /* Of the solve under way. */
    stopping_test test;
    residual_size size; /* of `residual` */
    size_t iterations;
    bool ended; /* by `watch` */

    /* GCR's, from one solve to the next. */
    double contraction;  /* of the residual by a Richardson step, lately; 1 if not known */
    double stepped_from; /* the norm before such a step, until its outcome is known; else 0 */
    bool exact;          /* rough products have misled it */
};

/* Sets `size` for `x` and `residual`. */
void iteration_measure(iteration *self, const double *x, bool swept);
/* Sets `step` to the preconditioned `*vector`. If the preconditioner has changed, that becomes the
 * residual first. */
seam_status iteration_precondition(iteration *self, const double **vector, seam_error *error);
/* Shows an iterate to `watch`. */
seam_status iteration_show(iteration *self, const double *x, seam_error *error);

#endif
