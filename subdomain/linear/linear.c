/* Chooses a linear solver, and owns its memory and its factors'. */
#include "linear/linear.h"

#include <math.h>
#include <stdio.h>

#include "linear/method.h"
#include "linear/nominal.h"
#include "simd/simd.h"
#include "support/memory.h"

/* A method's work on the pattern. It is untried while `operations` is NULL. */
typedef struct {
    const linear_operations *operations;
    void *analysis;
    linear_plan plan;
    seam_pool pool;
} analysed;

struct linear_solver {
    linear_problem problem;
    analysed method[LINEAR_UMFPACK + 1];
    linear_plan plan;
    /* For the automatic choice. A cost is that of a factor and its solves. */
    double direct_cost;     /* infinite if that method does not fit */
    double worth_analysing; /* what an iteration must cost before the direct method is looked at */
    seam_pool pool;
};

struct linear_factor {
    linear_solver *solver;
    const analysed *method;
    void *self; /* in `pool` */
    seam_pool pool;
    seam_pool home; /* of this struct */
};

static const linear_operations *const OPERATIONS[] = {[LINEAR_DIRECT] = &LINEAR_BY_FRONTS,
                                                      [LINEAR_ITERATIVE] = &LINEAR_BY_ITERATION,
                                                      [LINEAR_UMFPACK] = &LINEAR_BY_UMFPACK};

double linear_memory_at_hand(void)
{
    return fmin(memory_of_machine().bytes / 4, memory_of_process().bytes / 2);
}

static void forget(analysed *method)
{
    if (method->analysis && method->operations->release_analysis) {
        method->operations->release_analysis(method->analysis);
    }
    method->analysis = NULL;
    seam_pool_release(&method->pool);
}

static seam_status analyse(linear_solver *solver, linear_method which, seam_error *error)
{
    analysed *method = &solver->method[which];
    *method = (analysed){OPERATIONS[which], .plan.method = which};
    SEAM_TRY(method->operations->analyse(&solver->problem, &method->pool, &method->analysis,
                                         &method->plan, error));
    method->plan.memory += (double)solver->problem.factors * method->plan.factor_memory;
    return SEAM_OK;
}

static void announce(linear_solver *solver, linear_method which, const char *why)
{
    solver->plan = solver->method[which].plan;
    snprintf(solver->plan.reason, sizeof solver->plan.reason, "%s: %s", OPERATIONS[which]->name,
             why);
}

static double direct_cost(const linear_solver *solver, const linear_plan *plan)
{
    return plan->factor_cost + fmax(1, solver->problem.solves) * plan->solve_cost;
}

static double iterative_cost(const linear_solver *solver, double steps)
{
    const linear_plan *plan = &solver->method[LINEAR_ITERATIVE].plan;
    const double share = solver->problem.share > 0 ? solver->problem.share : 1;
    return plan->factor_cost + fmax(1, solver->problem.solves) * share * steps * plan->solve_cost;
}

/* An analysis that fails has run out of memory. */
static void weigh_direct(linear_solver *solver)
{
    analysed *direct = &solver->method[LINEAR_DIRECT];
    const double given = solver->problem.memory;
    const double room = fmax(given > 0 ? given : linear_memory_at_hand(),
                             solver->method[LINEAR_ITERATIVE].plan.memory);
    if (analyse(solver, LINEAR_DIRECT, &(seam_error){0}) == SEAM_OK &&
        direct->plan.memory <= room) {
        solver->direct_cost = direct_cost(solver, &direct->plan);
    } else {
        forget(direct);
    }
}

/* On a large pattern the direct method's analysis takes as long as many iterations, so it waits for
 * a matrix that is stiff enough to repay that too. */
static seam_status prepare_choice(linear_solver *solver, seam_error *error)
{
    linear_plan guess;
    SEAM_TRY(analyse(solver, LINEAR_ITERATIVE, error));
    SEAM_TRY(direct_guess(&solver->problem.pattern, &guess, error));
    solver->direct_cost = INFINITY;
    if (direct_cost(solver, &guess) > iterative_cost(solver, NOMINAL_MILD_STEPS)) {
        solver->worth_analysing =
            direct_cost(solver, &guess) + NOMINAL_ANALYSIS * (double)solver->problem.pattern.size;
    } else {
        weigh_direct(solver);
    }
    if (solver->direct_cost <= iterative_cost(solver, NOMINAL_FEWEST_STEPS)) {
        forget(&solver->method[LINEAR_ITERATIVE]);
        announce(solver, LINEAR_DIRECT, "it costs less than the iterative solver");
    } else if (isfinite(solver->direct_cost)) {
        announce(solver, LINEAR_DIRECT, "for long steps, and iterative where that costs less");
    } else {
        announce(solver, LINEAR_ITERATIVE,
                 solver->worth_analysing > 0 ? "for short steps, and direct where that costs less"
                                             : "a direct solver would need too much memory");
    }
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
    seam_pool pool = {0};
    linear_solver *made = *solver = SEAM_NEW(&pool, linear_solver, 1);
    SEAM_TRY(seam_pool_check(&pool, error));
    *made = (linear_solver){.problem = *problem, .pool = pool};
    const seam_status status = problem->method == LINEAR_AUTO
                                   ? prepare_choice(made, error)
                                   : analyse(made, problem->method, error);
    if (status != SEAM_OK) {
        linear_destroy(solver);
    } else if (problem->method != LINEAR_AUTO) {
        announce(made, problem->method, "as the case asks");
    }
    return status;
}

void linear_destroy(linear_solver **solver)
{
    if (*solver) {
        for (size_t which = 0; which <= LINEAR_UMFPACK; which++) {
            forget(&(*solver)->method[which]);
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

static void empty(linear_factor *factor)
{
    if (factor->self && factor->method->operations->release_factor) {
        factor->method->operations->release_factor(factor->self);
    }
    seam_pool_release(&factor->pool);
    factor->self = NULL;
}

static seam_status factorise_by(linear_factor *factor, linear_method which,
                                const linear_values *values, seam_error *error)
{
    const analysed *method = &factor->solver->method[which];
    if (factor->method != method) {
        empty(factor);
        factor->method = method;
    }
    return method->operations->factorise(method->analysis, values, &factor->pool, &factor->self,
                                         error);
}

/* The preconditioner tells how stiff the matrix is. The choice depends on the values alone. */
static seam_status factorise_best(linear_factor *factor, const linear_values *values,
                                  seam_error *error)
{
    linear_solver *solver = factor->solver;
    if (solver->method[LINEAR_ITERATIVE].analysis) {
        SEAM_TRY(factorise_by(factor, LINEAR_ITERATIVE, values, error));
        const double cost = iterative_cost(solver, iterative_expected_steps(factor->self));
        if (cost > solver->worth_analysing && !solver->method[LINEAR_DIRECT].operations) {
            weigh_direct(solver);
        }
        if (cost <= fmax(solver->direct_cost, solver->worth_analysing)) {
            return SEAM_OK;
        }
    }
    return factorise_by(factor, LINEAR_DIRECT, values, error);
}

seam_status linear_factorise(linear_solver *solver, const linear_values *values,
                             linear_factor **factor, seam_error *error)
{
    if (!*factor) {
        seam_pool home = {0};
        *factor = SEAM_NEW(&home, linear_factor, 1);
        SEAM_TRY(seam_pool_check(&home, error));
        **factor = (linear_factor){.solver = solver, .home = home};
    }
    const linear_method method = solver->problem.method;
    const uint64_t mode = simd_flush_subnormals();
    const seam_status status = method == LINEAR_AUTO ? factorise_best(*factor, values, error)
                                                     : factorise_by(*factor, method, values, error);
    simd_restore(mode);
    if (status != SEAM_OK) {
        linear_factor_destroy(factor);
    }
    return status;
}

void linear_factor_destroy(linear_factor **factor)
{
    if (*factor) {
        empty(*factor);
        seam_pool home = (*factor)->home;
        seam_pool_release(&home);
        *factor = NULL;
    }
}

linear_method linear_method_of_factor(const linear_factor *factor)
{
    return factor->method->plan.method;
}

seam_status linear_solve(linear_factor *factor, const double *right, double *x, seam_error *error)
{
    return linear_improve(factor, right, x, 0, error);
}

seam_status linear_improve(linear_factor *factor, const double *right, double *x, double fall,
                           seam_error *error)
{
    const analysed *method = factor->method;
    const uint64_t mode = simd_flush_subnormals();
    const seam_status status =
        method->operations->solve(method->analysis, factor->self, right, x, fall, error);
    simd_restore(mode);
    return status;
}
