/* Has CHOLMOD factor the hybrid system. */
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

/* The lower triangle in the order of elimination, which spares CHOLMOD from permuting it twice. */
static seam_status permute(factoring *self, const face_pattern *pattern, const double *entry,
                           cholmod_sparse *lower, seam_error *error)
{
    const linear_pattern *matrix = &pattern->matrix;
    const size_t size = matrix->size;
    const size_t entries = (matrix->start[size] + size) / 2;
    uint32_t *rank = SEAM_NEW(&self->scratch, uint32_t, size);
    sparse_index *start = SEAM_NEW(&self->scratch, sparse_index, size + 1);
    sparse_index *row = SEAM_NEW(&self->scratch, sparse_index, entries);
    double *value = SEAM_NEW(&self->scratch, double, entries);
    SEAM_TRY(seam_pool_check(&self->scratch, error));
    for (uint32_t i = 0; i < size; i++) {
        rank[pattern->number[self->order.position[i]]] = i;
    }
    sparse_index count = 0;
    for (size_t i = 0; i < size; i++) {
        const size_t own = pattern->number[self->order.position[i]];
        for (size_t at = matrix->start[own]; at < matrix->start[own + 1]; at++) {
            if (rank[matrix->column[at]] >= i) {
                row[count] = rank[matrix->column[at]];
                value[count++] = entry[at];
            }
        }
        start[i + 1] = count;
    }
    *lower = suitesparse_matrix(size, start, row);
    lower->stype = -1;
    lower->sorted = false;
    lower->xtype = CHOLMOD_REAL;
    lower->x = value;
    return SEAM_OK;
}

static seam_status factorise(factoring *self, const face_pattern *pattern, const double *entry,
                             seam_error *error)
{
    const size_t size = pattern->matrix.size;
    cholmod_sparse matrix;
    SEAM_TRY(permute(self, pattern, entry, &matrix, error));
    cholmod_common *common = &self->common;
    common->print = 0;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_NATURAL;
    common->postorder = false;
    common->supernodal = CHOLMOD_SUPERNODAL;
    self->cholesky = cholmod_l_analyze(&matrix, common);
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

seam_status factor_by_cholmod(const tensor_mesh *mesh, const face_pattern *pattern,
                              const double *entry, seam_pool *pool, packed_factor *packed,
                              seam_error *error)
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
