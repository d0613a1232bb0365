/* Iterative solvers for A x = b, where each product and each residual costs a sweep.
 *
 * All of them end on a residual of the very `x` that they return, so that sweep can be committed.
 */
#ifndef SEAM_ITERATION_ITERATION_H
#define SEAM_ITERATION_ITERATION_H

#include "iteration/stopping.h"
#include "seam.h"

/* Both operations may first overwrite entries of their argument that follow from the others. */
typedef struct {
    size_t size;
    void *context;
    /* r = b - A x. A may be mildly nonlinear, except under GCR. An `accuracy` above 0 allows that
     * relative error in the terms of r, and makes it a preview. */
    seam_status (*residual)(void *context, double *x, double accuracy, double *r,
                            seam_error *error);
    double preview_cost; /* over that of a true residual; 0 if there are no previews */
    /* image = A z, to a relative `accuracy`, or exactly if that is 0. Only GCR calls it. */
    seam_status (*apply)(void *context, double *z, double accuracy, double *image,
                         seam_error *error);
} iteration_operator;

/* Where the iteration stands. */
typedef struct {
    double norm;   /* of its residual */
    double excess; /* the factor by which that has yet to fall */
} residual_progress;

/* Either operation may be NULL. */
typedef struct {
    void *context;
    /* Comes before each step, and says whether the preconditioner is now another. */
    seam_status (*adapt)(void *context, residual_progress progress, bool *changed,
                         seam_error *error);
    /* z is about the inverse of A times r. */
    seam_status (*apply)(void *context, const double *r, double *z, seam_error *error);
} iteration_preconditioner;

typedef enum { ITERATE_GCR, ITERATE_ANDERSON, ITERATE_JACOBI } iteration_method;

typedef struct {
    iteration_method method;
    iteration_preconditioner preconditioner;
    size_t room; /* the most directions for GCR to hold; at least 2 */
    size_t keep; /* about how many of them to keep from one solve to the next */
    void *listener;
    /* Sizes up a residual, which is that of the last sweep if `swept`, and otherwise expected. */
    residual_size (*measure)(void *listener, const double *x, const double *r, bool swept);
    /* Fills [size] with what the square of each entry of a residual counts for, by the last
     * measure. Anderson minimises that sum. May be NULL. */
    void (*weigh)(void *listener, double *importance);
    /* Sees every new iterate, and may end the solve. GCR then makes one iterate from each product,
     * and none in any other way. May be NULL. */
    seam_status (*watch)(void *listener, const double *x, bool *enough, seam_error *error);
} iteration_options;

typedef struct {
    iteration_reason reason;
    size_t iterations;
    double residual; /* the last relative one */
} iteration_outcome;

typedef struct iteration iteration;

/* It lives in `pool`. */
seam_status iteration_create(const iteration_operator *system, const iteration_options *options,
                             seam_pool *pool, iteration **created, seam_error *error);

/* Improves the guess `x`. Failing to converge is an outcome, not an error. */
seam_status iteration_solve(iteration *self, double tolerance, size_t most_iterations, double *x,
                            iteration_outcome *outcome, seam_error *error);

/* That of the last solve's `x`. */
const double *iteration_residual(const iteration *self);

#endif
