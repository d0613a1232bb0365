#include <string.h>
#include <umfpack.h>

#include "diffusion/sparse/factor.h"

typedef struct {
    size_t size;
    void *numeric;
    double control[UMFPACK_CONTROL];
    uint32_t *position; /* [size], as are the rest */
    double *right;
    double *solution;
    double *work;
    sparse_index *index_work;
} lu_factor;

void factor_repeat_umfpack(const sparse_factor *factor)
{
    lu_factor *lu = factor->self;
    /* Without refinement UMFPACK does not read the matrix. */
    umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, lu->solution, lu->right, lu->numeric,
                      lu->control, NULL, lu->index_work, lu->work);
}

static void solve(void *self, double *faces)
{
    lu_factor *lu = self;
    for (size_t i = 0; i < lu->size; i++) {
        lu->right[i] = faces[lu->position[i]];
    }
    factor_repeat_umfpack(&(sparse_factor){.self = lu});
    for (size_t i = 0; i < lu->size; i++) {
        faces[lu->position[i]] = lu->solution[i];
    }
}

static void release(void *self)
{
    umfpack_dl_free_numeric(&((lu_factor *)self)->numeric);
}

seam_status factor_by_umfpack(const sparse_matrix *matrix, const face_order *order, seam_pool *pool,
                              sparse_factor *factor, seam_error *error)
{
    const size_t size = order->unknowns;
    lu_factor *lu = SEAM_NEW(pool, lu_factor, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *lu = (lu_factor){.size = size,
                      .position = SEAM_NEW(pool, uint32_t, size),
                      .right = SEAM_NEW(pool, double, size),
                      .solution = SEAM_NEW(pool, double, size),
                      .work = SEAM_NEW(pool, double, size),
                      .index_work = SEAM_NEW(pool, sparse_index, size)};
    SEAM_TRY(seam_pool_check(pool, error));
    memcpy(lu->position, order->position, size * sizeof *lu->position);
    *factor = (sparse_factor){lu, solve, release};

    /* The matrix is positive definite, so diagonal pivots are stable without refinement. */
    umfpack_dl_defaults(lu->control);
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    lu->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 0;
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_NONE;
    lu->control[UMFPACK_IRSTEP] = 0;
    void *symbolic = NULL;
    sparse_index status =
        umfpack_dl_symbolic(matrix->size, matrix->size, matrix->start, matrix->row, matrix->value,
                            &symbolic, lu->control, NULL);
    if (status == UMFPACK_OK) {
        status = umfpack_dl_numeric(matrix->start, matrix->row, matrix->value, symbolic,
                                    &lu->numeric, lu->control, NULL);
    }
    umfpack_dl_free_symbolic(&symbolic);
    /* A singular matrix has a positive status. */
    return status == UMFPACK_OK
               ? SEAM_OK
               : factor_failed("UMFPACK", status, status == UMFPACK_ERROR_out_of_memory, matrix,
                               error);
}
