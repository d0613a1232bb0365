/* The cells and faces of a layered grid, as a graph. */
#ifndef SEAM_MODEL_GRID_GRAPH_H
#define SEAM_MODEL_GRID_GRAPH_H

#include "model/graph.h"
#include "model/medium.h"

/* Cells and open faces keep the grid's numbers. The medium must outlive the graph. `lumped` gives
 * two-point fluxes, which leave out all of the tensor but n.D.n. */
seam_status grid_graph(const medium *coefficients, bool lumped, seam_pool *pool, cell_graph *graph,
                       seam_error *error);

#endif
