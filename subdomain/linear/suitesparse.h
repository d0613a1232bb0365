/* A pattern in SuiteSparse's terms. */
#ifndef SEAM_LINEAR_SUITESPARSE_H
#define SEAM_LINEAR_SUITESPARSE_H

#include <cholmod.h>

#include "linear/linear.h"

/* Long, since SuiteSparse's int routines stop at factors of 2 GB. */
typedef SuiteSparse_long sparse_index;

/* A symmetric matrix with no values, and with ascending rows in each column. */
cholmod_sparse suitesparse_matrix(size_t size, sparse_index *start, sparse_index *row);
/* The same, with a copy of the pattern's indices from `pool`. */
seam_status suitesparse_pattern(const linear_pattern *pattern, seam_pool *pool,
                                cholmod_sparse *matrix, seam_error *error);

/* `*order` is [unknown] out, from `pool`: the unknowns in the order of elimination, or NULL for a
 * problem with no positions. */
seam_status suitesparse_order(const linear_problem *problem, seam_pool *pool, sparse_index **order,
                              seam_error *error);

#endif
