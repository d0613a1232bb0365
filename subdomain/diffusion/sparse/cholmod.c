/* CHOLMOD factors the matrix. The solves are ours, on a packed copy of its factor. */
#include <cholmod.h>

#include "diffusion/sparse/factor.h"
#include "diffusion/sparse/packed.h"

/* Present when CHOLMOD was built with OpenMP. */
__attribute__((weak)) int omp_get_max_active_levels(void);
__attribute__((weak)) void omp_set_max_active_levels(int levels);

/* CHOLMOD asks OpenMP for four threads whatever the environment says, and they would spin against
 * the other subdomains. */
static void factor_alone(cholmod_sparse *matrix, cholmod_factor *factor, cholmod_common *common)
{
    const bool threaded = omp_get_max_active_levels && omp_set_max_active_levels;
    const int levels = threaded ? omp_get_max_active_levels() : 0;
    if (threaded) {
        omp_set_max_active_levels(0);
    }
    cholmod_l_factorize(matrix, factor, common);
    if (threaded) {
        omp_set_max_active_levels(levels);
    }
}

static seam_status pack(const cholmod_factor *factor, const face_order *order, seam_pool *pool,
                        seam_pool *scratch, sparse_factor *result, seam_error *error)
{
    factor_column *columns = SEAM_NEW(scratch, factor_column, factor->n);
    packed_factor *packed = SEAM_NEW(pool, packed_factor, 1);
    SEAM_TRY(seam_pool_check(scratch, error));
    SEAM_TRY(seam_pool_check(pool, error));
    /* A supernode is a dense block, stored by columns, whose first rows are its own columns. */
    const sparse_index *first_column = factor->super;
    const sparse_index *first_row = factor->pi;
    const sparse_index *first_value = factor->px;
    for (size_t node = 0; node < factor->nsuper; node++) {
        const sparse_index rows = first_row[node + 1] - first_row[node];
        for (sparse_index j = 0; j < first_column[node + 1] - first_column[node]; j++) {
            columns[first_column[node] + j] = (factor_column){
                .count = (size_t)(rows - j),
                .row = (const sparse_index *)factor->s + first_row[node] + j,
                .value = (const double *)factor->x + first_value[node] + j * rows + j};
        }
    }
    *result = (sparse_factor){packed, SIMD_PICK(packed_solve), NULL};
    return packed_build(columns, order, pool, scratch, packed, error);
}

seam_status factor_by_cholmod(const sparse_matrix *matrix, const face_order *order, seam_pool *pool,
                              sparse_factor *factor, seam_error *error)
{
    cholmod_sparse upper = {.nrow = order->unknowns,
                            .ncol = order->unknowns,
                            .nzmax = (size_t)matrix->start[matrix->size],
                            .p = matrix->start,
                            .i = matrix->row,
                            .x = matrix->value,
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
    cholmod_common common;
    cholmod_l_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_NATURAL;
    common.postorder = false;
    common.supernodal = CHOLMOD_SUPERNODAL;

    cholmod_factor *cholesky = cholmod_l_analyze(&upper, &common);
    if (cholesky) {
        factor_alone(&upper, cholesky, &common);
    }
    seam_pool scratch = {0};
    const seam_status status =
        cholesky && common.status == CHOLMOD_OK
            ? pack(cholesky, order, pool, &scratch, factor, error)
            : factor_failed("CHOLMOD", common.status, common.status < 0, matrix, error);
    seam_pool_release(&scratch);
    cholmod_l_free_factor(&cholesky, &common);
    cholmod_l_finish(&common);
    return status;
}
