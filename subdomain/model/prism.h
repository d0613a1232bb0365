/* The dispersive fluxes out of one cell of a layered grid, with the whole tensor. */
#ifndef SEAM_MODEL_PRISM_H
#define SEAM_MODEL_PRISM_H

#include "model/graph.h"
#include "model/medium.h"

/* A cell's sides are its open faces, in the graph's order, and then its walls. */
typedef struct {
    const medium *medium;
    size_t *start;     /* [cell + 1] in `side_of` */
    uint32_t *side_of; /* twice the grid's face, plus the side of it that the cell is on */
} prisms;

/* The `element` of a cell-centred graph whose `source` is the prisms. */
void prism_element(const cell_graph *graph, size_t cell, graph_element *element);

#endif
