/* What the iterative methods share, and the table of operations that each of them fills. */
#ifndef SEAM_ITERATION_METHOD_H
#define SEAM_ITERATION_METHOD_H

#include "iteration/iteration.h"

/* Below this tolerance, round-off leaves no use for rough products or previews. */
static const double ROUGH_TOLERANCE = 1e-11;

typedef struct {
    size_t patience; /* see stopping_test */
    bool previews;   /* it can bring a first residual down without another */
    /* Sets `state`. May be NULL. */
    seam_status (*create)(iteration *self, seam_pool *pool, seam_error *error);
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
    const method_operations *method;
    void *state;             /* the method's own */
    double *residual, *step; /* [size] */

    /* The chance that a solve's first residual misses the tolerance and its second meets it. */
    double two_residuals;

    /* Of the solve under way. */
    stopping_test test;
    residual_size size; /* of `residual` */
    size_t iterations, most_iterations;
    bool ended; /* by `watch` */
};

/* Sets `size` for `x` and `residual`. */
void iteration_measure(iteration *self, const double *x, bool swept);
/* Sets `step` to the preconditioned `*vector`. If the preconditioner has changed, that becomes the
 * residual first. */
seam_status iteration_precondition(iteration *self, const double **vector, seam_error *error);
/* One iteration: adds the preconditioned `residual` to `x`, and leaves it in `step`. */
seam_status iteration_richardson(iteration *self, double *x, seam_error *error);
/* Shows an iterate to `watch`. */
seam_status iteration_show(iteration *self, const double *x, seam_error *error);

#endif
