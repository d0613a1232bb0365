/* UMFPACK (Davis, ACM TOMS 30, 2004): the reference for the other solvers. */
#include <umfpack.h>

#include "linear/failure.h"
#include "linear/method.h"
#include "linear/suitesparse.h"

/* UMFPACK reads the rows as columns, and so factors the transpose. */
typedef struct {
    cholmod_sparse matrix;
    void *symbolic;
    double control[UMFPACK_CONTROL];
    double *work;             /* [size] */
    sparse_index *index_work; /* [size] */
} umfpack_analysis;

static seam_status failure(long status, size_t unknowns, seam_error *error)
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
    const size_t size = problem->pattern.size;
    umfpack_analysis *self = *analysis = SEAM_NEW(pool, umfpack_analysis, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    self->work = SEAM_NEW(pool, double, size);
    self->index_work = SEAM_NEW(pool, sparse_index, size);
    sparse_index *order = NULL;
    SEAM_TRY(suitesparse_order(problem, pool, &order, error));
    SEAM_TRY(suitesparse_pattern(&problem->pattern, pool, &self->matrix, error));
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    self->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 0;
    self->control[UMFPACK_IRSTEP] = 0;
    self->control[UMFPACK_SINGLETONS] = 0;
    double info[UMFPACK_INFO];
    const sparse_index status =
        umfpack_dl_qsymbolic((sparse_index)size, (sparse_index)size, self->matrix.p, self->matrix.i,
                             NULL, order, &self->symbolic, self->control, info);
    if (status != UMFPACK_OK) {
        return failure(status, size, error);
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
    const sparse_index status = umfpack_dl_numeric(self->matrix.p, self->matrix.i, values->entry,
                                                   self->symbolic, factor, self->control, NULL);
    return status == UMFPACK_OK ? SEAM_OK : failure(status, self->matrix.nrow, error);
}

static seam_status solve(void *analysis, void *factor, const double *right, double *x, double fall,
                         seam_error *error)
{
    (void)fall;
    const umfpack_analysis *self = analysis;
    /* Without refinement UMFPACK does not read the matrix. */
    const sparse_index status =
        umfpack_dl_wsolve(UMFPACK_At, NULL, NULL, NULL, x, right, factor, self->control, NULL,
                          self->index_work, self->work);
    return status == UMFPACK_OK ? SEAM_OK : failure(status, self->matrix.nrow, error);
}

static void release_analysis(void *analysis)
{
    umfpack_dl_free_symbolic(&((umfpack_analysis *)analysis)->symbolic);
}

const linear_operations LINEAR_BY_UMFPACK = {"umfpack", analyse,        factorise,
                                             solve,     release_factor, release_analysis};
