/* How far the mesh has put off a value that lies in the steep tail of a plume.
 *
 * Where the concentration falls by a factor exp(k) from cell to cell, a second-order scheme has k
 * wrong by about k^3/12. Those errors add up along the way from the plume, so a faint value may be
 * far off on a mesh that is ample for the plume itself. */
#ifndef SEAM_TRANSPORT_WATCH_TAIL_H
#define SEAM_TRANSPORT_WATCH_TAIL_H

#include "model/graph.h"

/* The error of the logarithm of `c`, which is [cell], in one cell. It follows the steepest way up
 * from there, as far as that stays in the subdomain. */
double tail_error(graph_view graph, size_t cells, const double *c, size_t cell);

#endif
