#include "diffusion/sparse/cholmod.h"

#include "linear/failure.h"
#include "linear/suitesparse.h"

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
    face_order order;
    cholmod_common common;
    cholmod_factor *cholesky;
    seam_pool scratch;
} factoring;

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

static seam_status factorise(factoring *self, const face_pattern *pattern, double *entry,
                             seam_error *error)
{
    const size_t size = pattern->matrix.size;
    cholmod_sparse matrix;
    sparse_index *order = SEAM_NEW(&self->scratch, sparse_index, size);
    SEAM_TRY(suitesparse_pattern(&pattern->matrix, &self->scratch, &matrix, error));
    matrix.xtype = CHOLMOD_REAL;
    matrix.x = entry;
    for (size_t i = 0; i < size; i++) {
        order[i] = pattern->number[self->order.position[i]];
    }
    cholmod_common *common = &self->common;
    common->print = 0;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_GIVEN;
    common->postorder = false;
    common->supernodal = CHOLMOD_SUPERNODAL;
    self->cholesky = cholmod_l_analyze_p(&matrix, order, NULL, 0, common);
    if (self->cholesky) {
        factor_alone(&matrix, self->cholesky, common);
    }
    if (!self->cholesky || common->status < CHOLMOD_OK) {
        return linear_out_of_memory("CHOLMOD", size, error);
    }
    if (common->status != CHOLMOD_OK) {
        return linear_singular("CHOLMOD", error);
    }
    cholmod_l_free_work(common);
    return SEAM_OK;
}

static seam_status pack(factoring *self, seam_pool *pool, packed_factor *packed, seam_error *error)
{
    factor_column *columns = SEAM_NEW(&self->scratch, factor_column, self->order.unknowns);
    SEAM_TRY(seam_pool_check(&self->scratch, error));
    list_columns(self->cholesky, columns);
    return packed_build(columns, &self->order, pool, &self->scratch, packed, error);
}

seam_status factor_by_cholmod(const tensor_mesh *mesh, const face_pattern *pattern, double *entry,
                              seam_pool *pool, packed_factor *packed, seam_error *error)
{
    factoring self = {0};
    cholmod_l_start(&self.common);
    seam_status status = order_faces(mesh, pattern->unknown, &self.scratch, &self.order, error);
    if (status == SEAM_OK) {
        status = factorise(&self, pattern, entry, error);
    }
    if (status == SEAM_OK) {
        status = pack(&self, pool, packed, error);
    }
    cholmod_l_free_factor(&self.cholesky, &self.common);
    cholmod_l_finish(&self.common);
    seam_pool_release(&self.scratch);
    return status;
}
