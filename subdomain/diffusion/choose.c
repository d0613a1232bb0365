/* Which method suits a problem, and what it will cost. */
#include <math.h>
#include <stdio.h>

#include "diffusion/estimate.h"
#include "diffusion/separable/separable.h"
#include "linear/linear.h"

/* Coefficients that differ by less than this are one constant: averaging over a cell, or working
 * out dispersion from flows, leaves that much round-off. */
static const double SAME = 1e-12;
/* Eigenvectors have errors of the round-off times the stiffness. */
static const double STIFFEST = 1e7;
/* A correction needs a solve for each odd face, and a dense matrix on them. */
static const size_t MOST_ODD_FACES = 4000;

/* A factor of more bytes than this must be twice as fast as the iterative solver to be chosen. */
static const double LARGE_FACTOR = 1e8;

static bool differ(double value, double first)
{
    return fabs(value - first) > SAME * first;
}

/* NULL when the separable method applies. */
static const char *obstacle(const diffusion_problem *problem)
{
    const tensor_mesh *mesh = problem->mesh;
    const size_t dimension = mesh->dimension;
    const double *first = problem->diagonal;
    if (mesh->active) {
        return "the mesh is not a box";
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (differ(problem->capacity[cell] / mesh->volume[cell],
                   problem->capacity[0] / mesh->volume[0])) {
            return "porosity or retardation varies between cells";
        }
        for (size_t b = 0; b < dimension; b++) {
            if (differ(problem->diagonal[cell * dimension + b], first[b])) {
                return "diffusion varies between cells";
            }
            for (size_t a = 0; problem->cross && a < b; a++) {
                const double term = problem->cross[cell * (2 * dimension - 3) + a + b - 1];
                if (fabs(term) > SAME * sqrt(first[a]) * sqrt(first[b])) {
                    return "the diffusion tensor is not diagonal";
                }
            }
        }
    }
    return NULL;
}

bool diffusion_separates(const diffusion_problem *problem)
{
    return obstacle(problem) == NULL;
}

/* The step over the time that diffusion takes to cross the narrowest cell. */
static double stiffness(const diffusion_problem *problem)
{
    const tensor_mesh *mesh = problem->mesh;
    double rate = 0;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        for (size_t i = 0; i < mesh->count[axis]; i++) {
            const double width = mesh->width[axis][i];
            rate = fmax(rate, problem->diagonal[axis] / (width * width));
        }
    }
    return rate * problem->dt * mesh->volume[0] / problem->capacity[0];
}

static void plan_hybrid(hybrid_estimate estimate, const char *why, const char *more,
                        diffusion_plan *plan)
{
    static const char *const NAMES[] = {[DIFFUSION_UMFPACK] = "umfpack",
                                        [DIFFUSION_CHOLMOD] = "cholmod",
                                        [DIFFUSION_ITERATIVE] = "iterative, by multigrid",
                                        [DIFFUSION_LINES] = "iterative, by lines",
                                        [DIFFUSION_DIRECT] = "direct"};
    *plan = (diffusion_plan){
        .method = estimate.method, .memory = estimate.memory, .cost = estimate.step};
    snprintf(plan->reason, sizeof plan->reason, "%s: %s%s", NAMES[estimate.method], why, more);
}

/* `why` the separable solver is not used. Returns the cost of a step with its share of set-up. */
static double plan_best_hybrid(const diffusion_problem *problem, const char *why,
                               diffusion_plan *plan)
{
    const hybrid_estimate cholmod = estimate_hybrid(problem, DIFFUSION_CHOLMOD);
    const hybrid_estimate direct = estimate_hybrid(problem, DIFFUSION_DIRECT);
    const hybrid_estimate iterative = estimate_hybrid(problem, DIFFUSION_ITERATIVE);
    hybrid_estimate best =
        estimate_total(problem, direct) < estimate_total(problem, cholmod) ? direct : cholmod;
    const char *more = "";
    if (best.memory > LARGE_FACTOR && best.memory > linear_memory_at_hand()) {
        more = ", and a factor would need too much memory";
    } else if ((best.memory > LARGE_FACTOR ? 2 : 1) * estimate_total(problem, best) >
               estimate_total(problem, iterative)) {
        more = ", and a factor would not repay its cost";
    }
    best = more[0] ? iterative : best;
    plan_hybrid(best, why, more, plan);
    return estimate_total(problem, best);
}

static void plan_separable(const separable_estimate *estimate, diffusion_plan *plan)
{
    *plan = (diffusion_plan){DIFFUSION_SEPARABLE, "separable: the coefficients are constant",
                             estimate->memory, estimate->cost};
    if (estimate->odd_faces > 0) {
        snprintf(plan->reason, sizeof plan->reason,
                 "separable: the coefficients are constant, with a correction for %zu faces whose "
                 "condition is unlike the rest of their side",
                 estimate->odd_faces);
    }
}

static seam_status refuse(const char *why, seam_error *error)
{
    return SEAM_FAIL(
        error, SEAM_BAD_INPUT,
        "\"separable\" does not apply, because %s; use auto, cholmod, iterative or umfpack", why);
}

seam_status diffusion_choose(const diffusion_problem *problem, diffusion_plan *plan,
                             seam_error *error)
{
    const bool forced = problem->method == DIFFUSION_SEPARABLE;
    if (!forced && problem->method != DIFFUSION_AUTO) {
        plan_hybrid(estimate_hybrid(problem, problem->method), "as the case asks", "", plan);
        return SEAM_OK;
    }
    const char *why = obstacle(problem);
    if (!why && stiffness(problem) > STIFFEST) {
        why = "the step is too long against the narrowest cell for eigenvectors to be accurate";
    }
    if (why) {
        plan_best_hybrid(problem, why, plan);
        return forced ? refuse(why, error) : SEAM_OK;
    }

    const separable_estimate estimate = separable_survey(problem);
    char odd[200];
    snprintf(odd, sizeof odd,
             "%zu faces have a condition or Robin parameter unlike the rest of their side, too "
             "many to correct the separable solver for",
             estimate.odd_faces);
    const double hybrid_cost =
        estimate.odd_faces > 0 ? plan_best_hybrid(problem, odd, plan) : INFINITY;
    if (estimate.odd_faces > MOST_ODD_FACES) {
        return forced ? refuse(odd, error) : SEAM_OK;
    }
    const double setup_share = (double)estimate.odd_faces / 2 / estimate_steps(problem);
    if (forced || estimate.cost * (1 + setup_share) < hybrid_cost) {
        plan_separable(&estimate, plan);
    }
    return SEAM_OK;
}
