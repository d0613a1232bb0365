/* Chooses a linear solver, and owns its memory and its factors'. */
#include "linear/linear.h"

#include <math.h>
#include <stdio.h>

#include "linear/method.h"
#include "simd/simd.h"
#include "support/memory.h"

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

static const linear_operations *const OPERATIONS[] = {[LINEAR_DIRECT] = &LINEAR_BY_FRONTS,
                                                      [LINEAR_ITERATIVE] = &LINEAR_BY_ITERATION,
                                                      [LINEAR_UMFPACK] = &LINEAR_BY_UMFPACK};

double linear_memory_at_hand(void)
{
    return fmin(memory_of_machine().bytes / 4, memory_of_process().bytes / 2);
}

static seam_status create_by(const linear_problem *problem, linear_method method,
                             linear_solver **solver, seam_error *error)
{
    seam_pool pool = {0};
    linear_solver *made = *solver = SEAM_NEW(&pool, linear_solver, 1);
    SEAM_TRY(seam_pool_check(&pool, error));
    *made = (linear_solver){OPERATIONS[method], .plan.method = method, .pool = pool};
    const seam_status status =
        made->operations->analyse(problem, &made->pool, &made->analysis, &made->plan, error);
    made->plan.memory += (double)problem->factors * made->plan.factor_memory;
    if (status != SEAM_OK) {
        linear_destroy(solver);
    }
    return status;
}

static void give_reason(linear_solver *solver, const char *why)
{
    snprintf(solver->plan.reason, sizeof solver->plan.reason, "%s: %s", solver->operations->name,
             why);
}

static double cost_of(const linear_plan *plan, double solves)
{
    return plan->factor_cost + fmax(1, solves) * plan->solve_cost;
}

/* A direct solver whose analysis fails has run out of memory. */
static seam_status create_best(const linear_problem *problem, linear_solver **solver,
                               seam_error *error)
{
    const double memory = problem->memory > 0 ? problem->memory : linear_memory_at_hand();
    linear_solver *direct = NULL;
    SEAM_TRY(create_by(problem, LINEAR_ITERATIVE, solver, error));
    if (create_by(problem, LINEAR_DIRECT, &direct, &(seam_error){0}) != SEAM_OK ||
        direct->plan.memory > fmax(memory, (*solver)->plan.memory)) {
        give_reason(*solver, "a direct solver would need too much memory");
    } else if (cost_of(&(*solver)->plan, problem->solves) <
               cost_of(&direct->plan, problem->solves)) {
        give_reason(*solver, "it costs less than a direct solver");
    } else {
        give_reason(direct, "it costs less than the iterative solver");
        linear_destroy(solver);
        *solver = direct;
        return SEAM_OK;
    }
    linear_destroy(&direct);
    return SEAM_OK;
}

seam_status linear_create(const linear_problem *problem, linear_solver **solver, seam_error *error)
{
    *solver = NULL;
    if (problem->pattern.start[problem->pattern.size] >= UINT32_MAX) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "%zu unknowns are too many for one sparse matrix; use more subdomains",
                         problem->pattern.size);
    }
    if (problem->method == LINEAR_AUTO) {
        return create_best(problem, solver, error);
    }
    SEAM_TRY(create_by(problem, problem->method, solver, error));
    give_reason(*solver, "as the case asks");
    return SEAM_OK;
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
    return linear_improve(factor, right, x, 0, error);
}

seam_status linear_improve(linear_factor *factor, const double *right, double *x, double fall,
                           seam_error *error)
{
    const linear_solver *solver = factor->solver;
    const uint64_t mode = simd_flush_subnormals();
    const seam_status status =
        solver->operations->solve(solver->analysis, factor->self, right, x, fall, error);
    simd_restore(mode);
    return status;
}
