/* How water crosses the interfaces, and so whose concentration each inflow face receives. */
#ifndef SEAM_INTERFACE_WATER_H
#define SEAM_INTERFACE_WATER_H

#include "interface/transfer.h"

/* Finds the flow through each overlap that adds up to every face's own. Rejects the two sides of a
 * patch if their totals disagree. */
seam_status water_distribute(layout *self, seam_pool *pool, seam_error *error);

/* Lists the share of the water entering by face `to` that left a cell by face `from`.
 *
 * A face mixes all the water that comes to it, from its own cell or from across an overlap, and
 * passes the mixture on. That conserves mass and keeps constants even where a coarse face, which
 * knows only its net flow, meets fine faces whose water flows both ways. */
seam_status water_sources(const layout *self, seam_pool *pool, transfer_term **source,
                          size_t *count, seam_error *error);

#endif
