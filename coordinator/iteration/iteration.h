/* GMRES, Anderson and Jacobi for A x = b, where each product and each residual costs a sweep.
 *
 * All three end on a residual of the very `x` that they return, so that sweep can be committed. */
#ifndef SEAM_ITERATION_ITERATION_H
#define SEAM_ITERATION_ITERATION_H

#include "seam.h"

typedef struct {
    size_t size;
    void *context;
    /* r = b - A x. `peak` is the size of the numbers behind it, which sets its round-off. */
    seam_status (*residual)(void *context, const double *x, double *r, double *peak,
                            seam_error *error);
    /* image = A z, to a relative `accuracy`, or exactly if that is 0. Only GMRES calls it. */
    seam_status (*apply)(void *context, const double *z, double accuracy, double *image,
                         seam_error *error);
    /* z is about the inverse of A times r. NULL for the identity. */
    seam_status (*precondition)(void *context, const double *r, double *z, seam_error *error);
    bool contracts; /* x + r is as a rule nearer the answer than x */
} iteration_operator;

typedef enum { ITERATE_GMRES, ITERATE_ANDERSON, ITERATE_JACOBI } iteration_method;

typedef struct {
    iteration_method method;
    size_t max_iterations;
    size_t room; /* the most directions to hold; at least 2 */
    size_t keep; /* about how many of them to keep from one solve to the next */
    void *listener;
    /* Hears the relative residual after each iteration. May be NULL. */
    void (*progress)(void *listener, double residual);
    /* The size of an error in the last residual's sweep that its norm may hide. That too must meet
     * the tolerance, against the peak. May be NULL. */
    double (*unseen)(void *listener);
    /* Sees every new iterate, and may end the solve. May be NULL. */
    seam_status (*watch)(void *listener, const double *x, bool *enough, seam_error *error);
} iteration_options;

typedef enum {
    ITERATION_CONVERGED,
    ITERATION_EXHAUSTED,
    ITERATION_STALLED,
    ITERATION_DIVERGED,
    ITERATION_ENDED /* by `watch` */
} iteration_reason;

typedef struct {
    iteration_reason reason;
    size_t iterations;
    double residual; /* over the size of x */
} iteration_outcome;

typedef struct iteration iteration;

/* It lives in `pool`. */
seam_status iteration_create(const iteration_operator *system, const iteration_options *options,
                             seam_pool *pool, iteration **created, seam_error *error);

/* Improves the guess `x`. Failing to converge is an outcome, not an error. */
seam_status iteration_solve(iteration *self, double tolerance, double *x,
                            iteration_outcome *outcome, seam_error *error);

/* After a solve that converged: moves its `x` nearer still to the answer, without a sweep. */
void iteration_polish(iteration *self, double *x);

#endif
