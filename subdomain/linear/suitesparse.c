/* Converts a pattern for SuiteSparse, and has it ordered. */
#include "linear/suitesparse.h"

#include "linear/direct/dissection.h"

cholmod_sparse suitesparse_matrix(size_t size, sparse_index *start, sparse_index *row)
{
    return (cholmod_sparse){.nrow = size,
                            .ncol = size,
                            .nzmax = (size_t)start[size],
                            .p = start,
                            .i = row,
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_PATTERN,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
}

seam_status suitesparse_pattern(const linear_pattern *pattern, seam_pool *pool,
                                cholmod_sparse *matrix, seam_error *error)
{
    const size_t entries = pattern->start[pattern->size];
    sparse_index *start = SEAM_NEW(pool, sparse_index, pattern->size + 1);
    sparse_index *row = SEAM_NEW(pool, sparse_index, entries);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t i = 0; i <= pattern->size; i++) {
        start[i] = (sparse_index)pattern->start[i];
    }
    for (size_t entry = 0; entry < entries; entry++) {
        row[entry] = pattern->column[entry];
    }
    *matrix = suitesparse_matrix(pattern->size, start, row);
    return SEAM_OK;
}

seam_status suitesparse_order(const linear_problem *problem, seam_pool *pool, sparse_index **order,
                              seam_error *error)
{
    *order = NULL;
    if (!problem->position) {
        return SEAM_OK;
    }
    uint32_t *narrow = SEAM_NEW(pool, uint32_t, problem->pattern.size);
    *order = SEAM_NEW(pool, sparse_index, problem->pattern.size);
    SEAM_TRY(seam_pool_check(pool, error));
    seam_pool scratch = {0};
    const seam_status status = dissection_order(problem, &scratch, narrow, error);
    seam_pool_release(&scratch);
    for (size_t i = 0; i < problem->pattern.size; i++) {
        (*order)[i] = narrow[i];
    }
    return status;
}
