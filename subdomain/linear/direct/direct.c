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

/* The mean size of the levels of a breadth-first search from `root`. `queue` is [unknown]. */
static double width_from(const linear_pattern *pattern, uint32_t root, bool *seen, uint32_t *queue)
{
    size_t count = 0;
    size_t levels = 0;
    seen[queue[count++] = root] = true;
    for (size_t done = 0; done < count; levels++) {
        for (const size_t end = count; done < end; done++) {
            const size_t row = queue[done];
            for (size_t at = pattern->start[row]; at < pattern->start[row + 1]; at++) {
                if (!seen[pattern->column[at]]) {
                    seen[queue[count++] = pattern->column[at]] = true;
                }
            }
        }
    }
    return (double)count / (double)levels;
}

/* Nested dissection's largest front is about as wide as such a level, and the factor's size and
 * work go as its square and its cube. The multiples are the least for boxes in 2D and 3D. */
seam_status direct_guess(const linear_pattern *pattern, linear_plan *plan, seam_error *error)
{
    seam_pool scratch = {0};
    bool *seen = SEAM_NEW(&scratch, bool, pattern->size);
    uint32_t *queue = SEAM_NEW(&scratch, uint32_t, pattern->size);
    const seam_status status = seam_pool_check(&scratch, error);
    double width = 0;
    for (uint32_t root = 0; status == SEAM_OK && root < pattern->size; root++) {
        width = seen[root] ? width : greater(width, width_from(pattern, root, seen, queue));
    }
    seam_pool_release(&scratch);
    const double entries = 22 * width * width + 3 * (double)pattern->start[pattern->size];
    *plan = (linear_plan){.factor_cost = NOMINAL_FRONT_FLOP * 40 * width * width * width,
                          .solve_cost = nominal_reading(entries)};
    return status;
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
