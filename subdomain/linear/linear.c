/* Chooses a linear solver, and owns its memory and its factors'. */
#include "linear/linear.h"

#include <stdio.h>

#include "linear/method.h"
#include "simd/simd.h"

struct linear_solver {
    const linear_operations *operations;
    void *analysis;
    linear_plan plan;
    seam_pool pool;
};

struct linear_factor {
    linear_solver *solver;
    void *self;
    seam_pool pool;
};

seam_status linear_create(const linear_problem *problem, linear_solver **solver, seam_error *error)
{
    seam_pool pool = {0};
    linear_solver *made = *solver = SEAM_NEW(&pool, linear_solver, 1);
    SEAM_TRY(seam_pool_check(&pool, error));
    const bool umfpack = problem->method == LINEAR_UMFPACK;
    *made = (linear_solver){umfpack ? &LINEAR_BY_UMFPACK : &LINEAR_BY_FRONTS,
                            .plan.method = umfpack ? LINEAR_UMFPACK : LINEAR_DIRECT, .pool = pool};
    const seam_status status =
        made->operations->analyse(problem, &made->pool, &made->analysis, &made->plan, error);
    made->plan.memory += (double)problem->factors * made->plan.factor_memory;
    snprintf(made->plan.reason, sizeof made->plan.reason, "%s", made->operations->name);
    if (status != SEAM_OK) {
        linear_destroy(solver);
    }
    return status;
}

void linear_destroy(linear_solver **solver)
{
    if (*solver) {
        if ((*solver)->analysis && (*solver)->operations->release_analysis) {
            (*solver)->operations->release_analysis((*solver)->analysis);
        }
        seam_pool pool = (*solver)->pool;
        seam_pool_release(&pool);
        *solver = NULL;
    }
}

const linear_plan *linear_plan_of(const linear_solver *solver)
{
    return &solver->plan;
}

seam_status linear_choose(const linear_problem *problem, linear_plan *plan, seam_error *error)
{
    linear_solver *solver = NULL;
    SEAM_TRY(linear_create(problem, &solver, error));
    *plan = solver->plan;
    linear_destroy(&solver);
    return SEAM_OK;
}

seam_status linear_factorise(linear_solver *solver, const linear_values *values,
                             linear_factor **factor, seam_error *error)
{
    if (!*factor) {
        seam_pool pool = {0};
        *factor = SEAM_NEW(&pool, linear_factor, 1);
        SEAM_TRY(seam_pool_check(&pool, error));
        **factor = (linear_factor){.solver = solver, .pool = pool};
    }
    const uint64_t mode = simd_flush_subnormals();
    const seam_status status = solver->operations->factorise(
        solver->analysis, values, &(*factor)->pool, &(*factor)->self, error);
    simd_restore(mode);
    if (status != SEAM_OK) {
        linear_factor_destroy(factor);
    }
    return status;
}

void linear_factor_destroy(linear_factor **factor)
{
    if (*factor) {
        const linear_operations *operations = (*factor)->solver->operations;
        if ((*factor)->self && operations->release_factor) {
            operations->release_factor((*factor)->self);
        }
        seam_pool pool = (*factor)->pool;
        seam_pool_release(&pool);
        *factor = NULL;
    }
}

seam_status linear_solve(linear_factor *factor, const double *right, double *x, seam_error *error)
{
    const linear_solver *solver = factor->solver;
    const uint64_t mode = simd_flush_subnormals();
    const seam_status status =
        solver->operations->solve(solver->analysis, factor->self, right, x, error);
    simd_restore(mode);
    return status;
}
