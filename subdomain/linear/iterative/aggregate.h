/* Coarsening by pairwise aggregation, twice over (Notay, ETNA 37, 2010). */
#ifndef SEAM_LINEAR_ITERATIVE_AGGREGATE_H
#define SEAM_LINEAR_ITERATIVE_AGGREGATE_H

#include "linear/iterative/network.h"

#define AGGREGATE_NONE UINT32_MAX

/* Merges strongly joined nodes, about four into one. `parent` is [fine node] out: the coarse node,
 * or AGGREGATE_NONE for a node that the ground holds more strongly than its branches do. */
seam_status aggregate_network(const network *fine, seam_pool *pool, uint32_t *parent,
                              network *coarse, seam_error *error);

#endif
