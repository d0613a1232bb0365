/* CHOLMOD factors the matrix. The solves are ours, as a rule on a packed copy of its factor. */
#include <cholmod.h>
#include <string.h>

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

typedef struct {
    cholmod_common common;
    cholmod_factor *cholesky;
    size_t size;
    factor_column *columns; /* [size], pointing into `cholesky` */
    uint32_t *position;     /* [size] */
    double *x;              /* [size] */
} plain_factor;

/* A supernode is a dense block, stored by columns, whose first rows are its own columns. */
static void list_columns(const cholmod_factor *factor, factor_column *columns)
{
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
}

/* Unlike CHOLMOD's own, this solve allocates nothing and so cannot fail. */
static void solve(void *self, double *faces)
{
    const plain_factor *plain = self;
    double *x = plain->x;
    for (size_t j = 0; j < plain->size; j++) {
        x[j] = faces[plain->position[j]];
    }
    for (size_t j = 0; j < plain->size; j++) {
        const factor_column column = plain->columns[j];
        const double known = x[j] /= column.value[0];
        for (size_t k = 1; k < column.count; k++) {
            x[column.row[k]] -= column.value[k] * known;
        }
    }
    for (size_t j = plain->size; j-- > 0;) {
        const factor_column column = plain->columns[j];
        double sum = x[j];
#pragma omp simd reduction(+ : sum)
        for (size_t k = 1; k < column.count; k++) {
            sum -= column.value[k] * x[column.row[k]];
        }
        faces[plain->position[j]] = x[j] = sum / column.value[0];
    }
}

static void release(void *self)
{
    plain_factor *plain = self;
    cholmod_l_free_factor(&plain->cholesky, &plain->common);
    cholmod_l_finish(&plain->common);
}

seam_status factor_by_cholmod_unpacked(const sparse_matrix *matrix, const face_order *order,
                                       seam_pool *pool, sparse_factor *factor, seam_error *error)
{
    const size_t size = order->unknowns;
    plain_factor *plain = SEAM_NEW(pool, plain_factor, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *plain = (plain_factor){.size = size,
                            .columns = SEAM_NEW(pool, factor_column, size),
                            .position = SEAM_NEW(pool, uint32_t, size),
                            .x = SEAM_NEW(pool, double, size)};
    SEAM_TRY(seam_pool_check(pool, error));
    memcpy(plain->position, order->position, size * sizeof *plain->position);

    cholmod_common *common = &plain->common;
    cholmod_l_start(common);
    *factor = (sparse_factor){plain, solve, release};
    common->print = 0;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_NATURAL;
    common->postorder = false;
    common->supernodal = CHOLMOD_SUPERNODAL;
    cholmod_sparse upper = {.nrow = size,
                            .ncol = size,
                            .nzmax = (size_t)matrix->start[size],
                            .p = matrix->start,
                            .i = matrix->row,
                            .x = matrix->value,
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
    plain->cholesky = cholmod_l_analyze(&upper, common);
    if (plain->cholesky) {
        factor_alone(&upper, plain->cholesky, common);
    }
    if (!plain->cholesky || common->status != CHOLMOD_OK) {
        return factor_failed("CHOLMOD", common->status, common->status < 0, matrix, error);
    }
    cholmod_l_free_work(common);
    list_columns(plain->cholesky, plain->columns);
    return SEAM_OK;
}

static seam_status pack(const plain_factor *plain, const face_order *order, seam_pool *pool,
                        seam_pool *scratch, sparse_factor *factor, seam_error *error)
{
    packed_factor *packed = SEAM_NEW(pool, packed_factor, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *factor = (sparse_factor){packed, SIMD_PICK(packed_solve), NULL};
    return packed_build(plain->columns, order, pool, scratch, packed, error);
}

seam_status factor_by_cholmod(const sparse_matrix *matrix, const face_order *order, seam_pool *pool,
                              sparse_factor *factor, seam_error *error)
{
    seam_pool scratch = {0};
    sparse_factor plain = {0};
    seam_status status = factor_by_cholmod_unpacked(matrix, order, &scratch, &plain, error);
    if (status == SEAM_OK) {
        status = pack(plain.self, order, pool, &scratch, factor, error);
    }
    if (plain.self) {
        release(plain.self);
    }
    seam_pool_release(&scratch);
    return status;
}
