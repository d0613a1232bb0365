/* The iterative method: conjugate gradients or BiCGStab with multigrid, in memory proportional to
 * the unknowns. */
#include <math.h>
#include <string.h>

#include "linear/failure.h"
#include "linear/iterative/krylov.h"
#include "linear/iterative/multigrid.h"
#include "linear/method.h"
#include "linear/nominal.h"
#include "simd/simd.h"

/* A guess is dropped if its image exceeds the right side by this much. */
static const double WILDEST_GUESS = 1e16;
/* Applications of the matrix: between fresh residuals, and in all. */
enum { RESTART = 200, MOST_STEPS = 2000 };

/* Every array is [unknown]. */
typedef struct {
    linear_pattern pattern;
    linear_tolerance tolerance;
    network branches; /* without weights */
    uint32_t *next_entry;
    double *right; /* scaled, so that no product underflows */
    double *residual;
    double *correction;
    double *bound; /* on the error of each */
    double *work;  /* [BICGSTAB_VECTORS][unknown] */
} iterative_solver;

typedef struct {
    const iterative_solver *solver;
    network matrix;
    double *importance; /* [unknown] */
    multigrid *grid;
    /* In a solve. */
    double enough; /* a largest correction that may end it */
    bool bounded;  /* the solver's bounds are those of this round */
    seam_pool pool;
} preconditioned;

static seam_status analyse(const linear_problem *problem, seam_pool *pool, void **analysis,
                           linear_plan *plan, seam_error *error)
{
    const linear_pattern *pattern = &problem->pattern;
    const size_t size = pattern->size;
    const size_t branches = (pattern->start[size] - size) / 2;
    iterative_solver *self = *analysis = SEAM_NEW(pool, iterative_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (iterative_solver){.pattern = *pattern,
                               .tolerance = linear_tolerance_for(problem->tolerance),
                               .branches = {.nodes = size,
                                            .start = SEAM_NEW(pool, uint32_t, size + 1),
                                            .other = SEAM_NEW(pool, uint32_t, branches)},
                               .next_entry = SEAM_NEW(pool, uint32_t, size),
                               .right = SEAM_NEW(pool, double, size),
                               .residual = SEAM_NEW(pool, double, size),
                               .correction = SEAM_NEW(pool, double, size),
                               .bound = SEAM_NEW(pool, double, size),
                               .work = SEAM_NEW(pool, double, size *BICGSTAB_VECTORS)};
    SEAM_TRY(seam_pool_check(pool, error));
    uint32_t branch = 0;
    for (size_t row = 0; row < size; row++) {
        for (size_t entry = pattern->start[row]; pattern->column[entry] < row; entry++) {
            self->branches.other[branch++] = pattern->column[entry];
        }
        self->branches.start[row + 1] = branch;
    }
    plan->memory = (double)pool->bytes;
    plan->factor_memory = NOMINAL_BRANCH_BYTES * (double)(branches + size);
    plan->factor_cost = NOMINAL_BRANCH_SETUP * (double)(branches + size);
    plan->solve_cost = NOMINAL_BRANCH_STEP * (double)(branches + size);
    return SEAM_OK;
}

/* Calls `visit` for each branch, with its two entries. The rows' entries right of the diagonal come
 * up in their own order, so one cursor for each row finds them. */
typedef bool branch_visitor(const network *net, size_t row, size_t branch, double below,
                            double above);

static inline bool visit_branches(const iterative_solver *self, const double *entry,
                                  const network *net, branch_visitor *visit)
{
    for (size_t row = 0; row < net->nodes; row++) {
        size_t at = self->pattern.start[row];
        for (size_t branch = net->start[row]; branch < net->start[row + 1]; branch++, at++) {
            if (!visit(net, row, branch, entry[at],
                       entry[self->next_entry[net->other[branch]]++])) {
                return false;
            }
        }
        self->next_entry[row] = (uint32_t)at + 1;
    }
    return true;
}

static bool is_symmetric(const network *net, size_t row, size_t branch, double below, double above)
{
    (void)net, (void)row, (void)branch;
    return below == above;
}

/* Also turns the columns' sums into the rows'. */
static bool set_branch(const network *net, size_t row, size_t branch, double below, double above)
{
    net->later[branch] = -below;
    net->earlier[branch] = -above;
    net->ground[row] += below - above;
    net->ground[net->other[branch]] -= below - above;
    return true;
}

static void release_factor(void *factor)
{
    seam_pool_release(&((preconditioned *)factor)->pool);
}

static seam_status factorise(void *analysis, const linear_values *values, seam_pool *pool,
                             void **factor, seam_error *error)
{
    const iterative_solver *self = analysis;
    const linear_pattern *pattern = &self->pattern;
    preconditioned *made = *factor = *factor ? *factor : SEAM_NEW(pool, preconditioned, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    release_factor(made);
    *made = (preconditioned){.solver = self, .matrix = self->branches};
    network *matrix = &made->matrix;
    made->importance = SEAM_NEW(&made->pool, double, pattern->size);
    SEAM_TRY(network_add_weights(matrix, matrix->start[matrix->nodes],
                                 visit_branches(self, values->entry, matrix, is_symmetric),
                                 &made->pool, error));
    visit_branches(self, values->entry, matrix, set_branch);
    for (size_t row = 0; row < pattern->size; row++) {
        for (size_t at = pattern->start[row]; !values->column_sum && at < pattern->start[row + 1];
             at++) {
            matrix->ground[pattern->column[at]] += values->entry[at];
        }
        matrix->ground[row] += values->column_sum ? values->column_sum[row] : 0;
        made->importance[row] =
            values->importance ? fmax(values->importance[row], LINEAR_LEAST_IMPORTANCE) : 1;
    }
    return multigrid_create(matrix, &made->pool, &made->grid, error);
}

/* Fitted to imported MODFLOW models. */
double iterative_expected_steps(const void *factor)
{
    const double removed = multigrid_removed(((const preconditioned *)factor)->grid);
    return removed > 0 ? NOMINAL_FEWEST_STEPS + 2.6 * (1 / sqrt(removed) - 1)
                       : NOMINAL_MULTIGRID_STEPS;
}

static void apply(void *context, const double *x, double *y)
{
    network_apply(&((const preconditioned *)context)->matrix, x, y);
}

static void precondition(void *context, const double *residual, double *correction)
{
    multigrid_cycle(((const preconditioned *)context)->grid, residual, correction);
}

static void raise_to(double *size, double least)
{
    *size = least > *size ? least : *size;
}

/* A value that is passing through 0 is measured against its neighbours. */
static void find_bounds(const preconditioned *factor, const double *x)
{
    const network net = factor->matrix;
    double *size = factor->solver->bound;
    const linear_tolerance allowed = factor->solver->tolerance;
    double peak = 0;
    for (size_t node = 0; node < net.nodes; node++) {
        size[node] = fabs(x[node]);
        raise_to(&peak, factor->importance[node] * size[node]);
        for (size_t branch = net.start[node]; branch < net.start[node + 1]; branch++) {
            raise_to(&size[node], fabs(x[net.other[branch]]));
            raise_to(&size[net.other[branch]], fabs(x[node]));
        }
    }
    for (size_t node = 0; node < net.nodes; node++) {
        size[node] = lesser(allowed.local * (size[node] + allowed.faintest * peak),
                            allowed.peak * greater(peak, size[node]));
    }
}

/* The bounds are found once in a round, when the largest values are right. */
static bool converged(void *context, const double *x, const double *correction)
{
    preconditioned *factor = context;
    const size_t size = factor->matrix.nodes;
    if (!factor->bounded || factor->enough > 0) {
        const double largest = krylov_largest(correction, size);
        if (largest < factor->enough) {
            return true;
        }
        if (largest > factor->solver->tolerance.peak * krylov_largest(x, size)) {
            return false;
        }
    }
    if (!factor->bounded) {
        find_bounds(factor, x);
        factor->bounded = true;
    }
    for (size_t i = 0; i < size; i++) {
        if (!(fabs(correction[i]) <= factor->solver->bound[i])) {
            return false;
        }
    }
    return true;
}

/* Each round starts from a fresh residual, so the test that ends the solve holds no round-off of
 * the recurrences. It also ends when that residual is round-off, and has stopped falling. */
static bool iterate(preconditioned *factor, double *x, double fall)
{
    const iterative_solver *self = factor->solver;
    const size_t size = self->pattern.size;
    const krylov_problem problem = {size, factor, apply, precondition, converged, self->work};
    krylov_method *method = network_is_symmetric(&factor->matrix) ? conjugate_gradients : bicgstab;
    double error = INFINITY;
    for (size_t steps = 0; steps < MOST_STEPS; steps++) {
        apply(factor, x, self->residual);
        if (steps == 0 && !(krylov_largest(self->residual, size) < WILDEST_GUESS)) {
            memset(x, 0, size * sizeof *x);
            continue;
        }
        for (size_t i = 0; i < size; i++) {
            self->residual[i] = self->right[i] - self->residual[i];
        }
        precondition(factor, self->residual, self->correction);
        const double previous = error;
        error = krylov_largest(self->correction, size);
        factor->enough = isinf(previous) ? fall * error : factor->enough;
        factor->bounded = false;
        if (converged(factor, x, self->correction) ||
            (error > previous / 2 && krylov_is_round_off(error, x, size))) {
            return true;
        }
        steps += method(&problem, x, self->residual, self->correction, RESTART);
        if (fall > 0 && krylov_largest(self->correction, size) < factor->enough) {
            return true;
        }
    }
    return false;
}

static seam_status solve(void *analysis, void *factor, const double *right, double *x, double fall,
                         seam_error *error)
{
    const iterative_solver *self = analysis;
    const size_t size = self->pattern.size;
    const double unit = krylov_unit(right, size);
    if (unit == 0) {
        memset(x, 0, size * sizeof *x);
        return SEAM_OK;
    }
    for (size_t i = 0; i < size; i++) {
        self->right[i] = right[i] * (1 / unit);
        x[i] *= 1 / unit;
    }
    const bool done = iterate(factor, x, fall);
    for (size_t i = 0; i < size; i++) {
        x[i] *= unit;
    }
    return done ? SEAM_OK : linear_not_converged(error);
}

const linear_operations LINEAR_BY_ITERATION = {"iterative", analyse,        factorise,
                                               solve,       release_factor, NULL};
