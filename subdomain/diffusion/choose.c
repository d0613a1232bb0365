/* Which method suits a problem, and what it will cost. */
#include <math.h>
#include <stdio.h>

#include "diffusion/separable/nominal.h"
#include "diffusion/separable/separable.h"
#include "diffusion/sparse/order.h"

/* Coefficients that differ by less than this are one constant: averaging over a cell, or working
 * out dispersion from flows, leaves that much round-off. */
static const double SAME = 1e-12;
/* Eigenvectors have errors of the round-off times the stiffness. */
static const double STIFFEST = 1e7;
/* A correction needs a solve for each odd face, and a dense matrix on them. */
static const size_t MOST_ODD_FACES = 4000;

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

static void plan_sparse(const tensor_mesh *mesh, diffusion_method method, const char *why,
                        diffusion_plan *plan)
{
    const bool umfpack = method == DIFFUSION_UMFPACK;
    const double fill = order_fill(mesh);
    const double cells = (double)mesh->cells;
    const double dimension = (double)mesh->dimension;
    /* The peak is while factoring: the matrix, and the factor twice or as L and U. */
    *plan =
        (diffusion_plan){.method = method,
                         .memory = (umfpack ? 28 : 20) * fill + 170 * dimension * dimension * cells,
                         .cost = (umfpack ? 1.5 : 0.17) * fill + dimension * cells};
    snprintf(plan->reason, sizeof plan->reason, "%s: %s", umfpack ? "umfpack" : "cholmod", why);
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
    return SEAM_FAIL(error, SEAM_BAD_INPUT,
                     "\"separable\" does not apply, because %s; use auto, cholmod or umfpack", why);
}

seam_status diffusion_choose(const diffusion_problem *problem, diffusion_plan *plan,
                             seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    if (problem->method == DIFFUSION_UMFPACK || problem->method == DIFFUSION_CHOLMOD) {
        plan_sparse(mesh, problem->method, "as the case asks", plan);
        return SEAM_OK;
    }
    const bool forced = problem->method == DIFFUSION_SEPARABLE;
    const char *why = obstacle(problem);
    if (!why && stiffness(problem) > STIFFEST) {
        why = "the step is too long against the narrowest cell for eigenvectors to be accurate";
    }
    if (why) {
        plan_sparse(mesh, DIFFUSION_CHOLMOD, why, plan);
        return forced ? refuse(why, error) : SEAM_OK;
    }

    const separable_estimate estimate = separable_survey(problem);
    char odd[200];
    snprintf(odd, sizeof odd,
             "%zu faces have a condition or Robin parameter unlike the rest of their side, too "
             "many to correct the separable solver for",
             estimate.odd_faces);
    plan_sparse(mesh, DIFFUSION_CHOLMOD, odd, plan);
    if (estimate.odd_faces > MOST_ODD_FACES) {
        return forced ? refuse(odd, error) : SEAM_OK;
    }
    const double setup_share = (double)estimate.odd_faces / 2 / NOMINAL_STEPS;
    if (forced || estimate.odd_faces == 0 || estimate.cost * (1 + setup_share) < plan->cost) {
        plan_separable(&estimate, plan);
    }
    return SEAM_OK;
}
