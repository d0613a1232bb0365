/* The cells and faces of a tensor mesh, as a graph. */
#ifndef SEAM_MODEL_BOX_GRAPH_H
#define SEAM_MODEL_BOX_GRAPH_H

#include "model/graph.h"
#include "model/medium.h"

/* Cells and boundary faces keep the mesh's numbers. The medium must outlive the graph. */
seam_status box_graph(const medium *coefficients, bool lumped, seam_pool *pool, cell_graph *graph,
                      seam_error *error);
graph_view box_view(const medium *coefficients);

#endif
