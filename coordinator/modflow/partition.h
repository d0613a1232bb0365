/* Cutting a grid into subdomains. An array of parts is [node], with NO_PART where there is none. */
#ifndef SEAM_MODFLOW_PARTITION_H
#define SEAM_MODFLOW_PARTITION_H

#include "modflow/model.h"

#define NO_PART UINT32_MAX

/* Cuts the cells of part `whole` into up to `*pieces` of about the same size, by METIS, and keeps
 * columns whole where there are enough. `*pieces` becomes the number that have cells. They are
 * numbered from `whole` on, and later parts move up to make room. */
seam_status partition_split(const flow_grid *grid, uint32_t whole, size_t *pieces, uint32_t *part,
                            seam_error *error);

/* Lists the cells of the columns that water flushes much faster than most, as around a well, with a
 * margin. `node` has room for all the active ones. */
seam_status partition_fast(const flow_model *model, double *node, size_t *count, seam_error *error);

#endif
