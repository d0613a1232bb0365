/* seam-bench-solvers: microseconds of processor time to analyse, factor and solve the matrices of
 * an unsplit step, by each linear solver, beside its plan's nominal figures. */
#include <stdio.h>

#include "stopwatch.h"
#include "unit/subdomain/matrices.h"

static const double LEAST_SECONDS = 0.1;

/* The near field's subdomains, its single mesh, a large plane and a thin aquifer. */
static const size_t SHAPES[][3] = {
    {10, 10, 1}, {24, 66, 1}, {58, 142, 1}, {200, 200, 1}, {160, 80, 4}};

typedef enum { ANALYSE, FACTOR, SOLVE, PHASES } phase;

typedef struct {
    sample_matrix matrix;
    linear_problem problem;
    linear_solver *solver;
    linear_factor *factor;
    double *x;
} bench;

static seam_status run(bench *b, phase which, seam_error *error)
{
    if (which == ANALYSE) {
        linear_destroy(&b->solver);
        return linear_create(&b->problem, &b->solver, error);
    }
    if (which == FACTOR) {
        const linear_values values = values_of(&b->matrix);
        return linear_factorise(b->solver, &values, &b->factor, error);
    }
    for (size_t i = 0; i < b->matrix.size; i++) {
        b->x[i] = 0;
    }
    return linear_solve(b->factor, b->matrix.position, b->x, error);
}

static seam_status report(bench *b, seam_error *error)
{
    double best[PHASES] = {INFINITY, INFINITY, INFINITY};
    b->x = SEAM_NEW(&b->matrix.pool, double, b->matrix.size);
    SEAM_TRY(seam_pool_check(&b->matrix.pool, error));
    for (phase which = 0; which < PHASES; which++) {
        for (const double first = stopwatch(); stopwatch() - first < LEAST_SECONDS;) {
            const double start = stopwatch();
            SEAM_TRY(run(b, which, error));
            best[which] = fmin(best[which], 1e6 * (stopwatch() - start));
        }
    }
    const size_t *count = b->matrix.site.count;
    const linear_plan *plan = linear_plan_of(b->solver);
    static const char *const NAMES[] = {"auto", "direct", "iterative", "umfpack"};
    printf("%3zux%3zux%zu %-7s%-10s%9.0f%10.0f%10.1f%11.0f%10.1f%8.2f\n", count[0], count[1],
           count[2], b->matrix.site.faces ? "rt0" : "lumped", NAMES[plan->method], best[ANALYSE],
           best[FACTOR], best[SOLVE], plan->factor_cost / 1e3, plan->solve_cost / 1e3,
           plan->factor_memory / 1e6);
    return SEAM_OK;
}

int main(void)
{
    puts("Mesh      Scheme Solver      Analyse    Factor     Solve    Planned   Planned      MB");
    for (size_t turn = 0; turn < 2 * (sizeof SHAPES / sizeof *SHAPES); turn++) {
        const size_t *shape = SHAPES[turn / 2];
        const sample_problem site = {{shape[0], shape[1], shape[2]},
                                     .diffusion = 10,
                                     .courant = 3,
                                     .contrast = 100,
                                     .anisotropy = 1,
                                     .faces = turn % 2};
        for (linear_method method = LINEAR_DIRECT; method <= LINEAR_UMFPACK; method++) {
            bench b = {.matrix = make_matrix(site)};
            b.problem = problem_of(&b.matrix, method);
            seam_error error;
            const seam_status status = report(&b, &error);
            linear_factor_destroy(&b.factor);
            linear_destroy(&b.solver);
            seam_pool_release(&b.matrix.pool);
            if (status != SEAM_OK) {
                fprintf(stderr, "seam-bench-solvers: %s\n", error.text);
                return (int)status;
            }
        }
    }
    return 0;
}
