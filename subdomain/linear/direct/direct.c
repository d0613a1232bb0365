/* The direct method: multifrontal LU with no pivoting, on a pattern that is analysed once. */
#include "linear/direct/kernels.h"
#include "linear/failure.h"
#include "linear/method.h"
#include "linear/nominal.h"

/* Nominal nanoseconds to assemble an entry of a front, and to gather and scatter a row. */
static const double PER_FRONT_ENTRY = 1.3;
static const double PER_ROW = 1.2;

typedef struct {
    frontal_solver frontal;
    eliminate_kernel *eliminate;
    substitute_kernel *substitute;
} direct_solver;

/* The work space is untouched, and so costs nothing, until there is a factor to make. */
static seam_status analyse(const linear_problem *problem, seam_pool *pool, void **analysis,
                           linear_plan *plan, seam_error *error)
{
    direct_solver *self = *analysis = SEAM_NEW(pool, direct_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    frontal_solver *frontal = &self->frontal;
    const front_tree *tree = &frontal->tree;
    SEAM_TRY(fronts_analyse(problem, pool, &frontal->tree, error));
    frontal->front =
        SEAM_NEW(pool, double, tree->largest *front_pitch(tree->largest) + KERNEL_MARGIN);
    frontal->stack = SEAM_NEW(pool, double, tree->stack + KERNEL_MARGIN);
    frontal->waiting = SEAM_NEW(pool, const front *, tree->count);
    frontal->x = SEAM_NEW(pool, double, tree->unknowns + KERNEL_MARGIN);
    self->eliminate = SIMD_PICK(frontal_eliminate);
    self->substitute = SIMD_PICK(frontal_substitute);
    plan->memory = (double)pool->bytes;
    plan->factor_memory = (double)(tree->entries * sizeof(double));
    plan->factor_cost = NOMINAL_FRONT_FLOP * tree->flops + PER_FRONT_ENTRY * (double)tree->areas;
    plan->solve_cost = nominal_reading((double)tree->entries) + PER_ROW * (double)tree->rows;
    return seam_pool_check(pool, error);
}

static seam_status factorise(void *analysis, const linear_values *values, seam_pool *pool,
                             void **factor, seam_error *error)
{
    const direct_solver *self = analysis;
    if (!*factor) {
        *factor = SEAM_NEW(pool, double, self->frontal.tree.entries + 2 * KERNEL_MARGIN);
        SEAM_TRY(seam_pool_check(pool, error));
    }
    return self->eliminate(&self->frontal, values, *factor)
               ? SEAM_OK
               : linear_singular("the direct solver", error);
}

static seam_status solve(void *analysis, void *factor, const double *right, double *x, double fall,
                         seam_error *error)
{
    (void)fall;
    (void)error;
    const direct_solver *self = analysis;
    self->substitute(&self->frontal, factor, right, x);
    return SEAM_OK;
}

const linear_operations LINEAR_BY_FRONTS = {"direct", analyse, factorise, solve, NULL, NULL};
