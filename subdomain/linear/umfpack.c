/* UMFPACK (Davis, ACM TOMS 30, 2004), with its own ordering: the reference for the other solvers.
 */
#include <umfpack.h>

#include "linear/failure.h"
#include "linear/method.h"

typedef SuiteSparse_long index_type;

/* UMFPACK reads the rows as columns, and so factors the transpose. */
typedef struct {
    index_type size;
    index_type *start;
    index_type *column;
    void *symbolic;
    double control[UMFPACK_CONTROL];
    double *work;           /* [size] */
    index_type *index_work; /* [size] */
} umfpack_analysis;

seam_status linear_umfpack_failed(long status, size_t unknowns, seam_error *error)
{
    if (status == UMFPACK_WARNING_singular_matrix) {
        return linear_singular("UMFPACK", error);
    }
    /* An ordering fails only for lack of memory. */
    if (status == UMFPACK_ERROR_out_of_memory || status == UMFPACK_ERROR_ordering_failed) {
        return linear_out_of_memory("UMFPACK", unknowns, error);
    }
    return SEAM_FAIL(error, SEAM_FAILED, "UMFPACK failed with status %ld", status);
}

static seam_status analyse(const linear_problem *problem, seam_pool *pool, void **analysis,
                           linear_plan *plan, seam_error *error)
{
    const linear_pattern *pattern = &problem->pattern;
    const size_t entries = pattern->start[pattern->size];
    umfpack_analysis *self = *analysis = SEAM_NEW(pool, umfpack_analysis, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (umfpack_analysis){.size = (index_type)pattern->size,
                               .start = SEAM_NEW(pool, index_type, pattern->size + 1),
                               .column = SEAM_NEW(pool, index_type, entries),
                               .work = SEAM_NEW(pool, double, pattern->size),
                               .index_work = SEAM_NEW(pool, index_type, pattern->size)};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t row = 0; row <= pattern->size; row++) {
        self->start[row] = (index_type)pattern->start[row];
    }
    for (size_t entry = 0; entry < entries; entry++) {
        self->column[entry] = pattern->column[entry];
    }
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    self->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 0;
    self->control[UMFPACK_IRSTEP] = 0;
    double info[UMFPACK_INFO];
    const index_type status = umfpack_dl_symbolic(self->size, self->size, self->start, self->column,
                                                  NULL, &self->symbolic, self->control, info);
    if (status != UMFPACK_OK) {
        return linear_umfpack_failed(status, (size_t)self->size, error);
    }
    const double fill = info[UMFPACK_SYMMETRIC_LUNZ];
    plan->factor_memory = 12 * fill;
    plan->memory = (double)pool->bytes + plan->factor_memory;
    plan->factor_cost = 30 * fill + 0.1 * info[UMFPACK_SYMMETRIC_FLOPS];
    plan->solve_cost = fill;
    return SEAM_OK;
}

static void release_factor(void *factor)
{
    umfpack_dl_free_numeric(&factor);
}

static seam_status factorise(void *analysis, const linear_values *values, seam_pool *pool,
                             void **factor, seam_error *error)
{
    (void)pool;
    const umfpack_analysis *self = analysis;
    umfpack_dl_free_numeric(factor);
    const index_type status = umfpack_dl_numeric(self->start, self->column, values->entry,
                                                 self->symbolic, factor, self->control, NULL);
    return status == UMFPACK_OK ? SEAM_OK
                                : linear_umfpack_failed(status, (size_t)self->size, error);
}

static seam_status solve(void *analysis, void *factor, const double *right, double *x,
                         seam_error *error)
{
    const umfpack_analysis *self = analysis;
    /* Without refinement UMFPACK does not read the matrix. */
    const index_type status = umfpack_dl_wsolve(UMFPACK_At, NULL, NULL, NULL, x, right, factor,
                                                self->control, NULL, self->index_work, self->work);
    return status == UMFPACK_OK ? SEAM_OK
                                : linear_umfpack_failed(status, (size_t)self->size, error);
}

static void release_analysis(void *analysis)
{
    umfpack_dl_free_symbolic(&((umfpack_analysis *)analysis)->symbolic);
}

const linear_operations LINEAR_BY_UMFPACK = {"umfpack", analyse,        factorise,
                                             solve,     release_factor, release_analysis};
