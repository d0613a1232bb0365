/* The table of operations that each linear solver fills. */
#ifndef SEAM_LINEAR_METHOD_H
#define SEAM_LINEAR_METHOD_H

#include "linear/linear.h"

typedef struct {
    const char *name;
    /* Works on the pattern, and fills the plan's memory, without the factors', and its costs. */
    seam_status (*analyse)(const linear_problem *problem, seam_pool *pool, void **analysis,
                           linear_plan *plan, seam_error *error);
    /* `*factor` is NULL, or what an earlier call left there with the same pool. */
    seam_status (*factorise)(void *analysis, const linear_values *values, seam_pool *pool,
                             void **factor, seam_error *error);
    seam_status (*solve)(void *analysis, void *factor, const double *right, double *x, double fall,
                         seam_error *error);
    /* For what is not in the pools. Either may be NULL. */
    void (*release_factor)(void *factor);
    void (*release_analysis)(void *analysis);
} linear_operations;

extern const linear_operations LINEAR_BY_FRONTS;
extern const linear_operations LINEAR_BY_ITERATION;
extern const linear_operations LINEAR_BY_UMFPACK;

/* The direct method's costs from the pattern's width, with no analysis. They tend to be low. */
seam_status direct_guess(const linear_pattern *pattern, linear_plan *plan, seam_error *error);
/* Those of a solve with a factor of the iterative method, each of the plan's `solve_cost`. */
double iterative_expected_steps(const void *factor);

#endif
