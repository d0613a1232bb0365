/* Stages by one sparse matrix on a graph, with advection in it or without. */
#ifndef SEAM_TRANSPORT_UNSPLIT_GRAPH_STAGE_H
#define SEAM_TRANSPORT_UNSPLIT_GRAPH_STAGE_H

#include "transport/unsplit/matrix.h"
#include "transport/unsplit/stage.h"

/* All of it is borrowed. See matrix_assemble. */
typedef struct {
    const cell_graph *graph;
    const carrier *water;
    const bool *open;
    linear_method method;
    double solves; /* as in linear_problem, as is the next */
    double tolerance;
    const diffusion_problem *box; /* the elements of a box whose faces are unknowns, or NULL */
} graph_stage_problem;

/* Assembles nothing until it is first used. */
seam_status graph_stage_create(const graph_stage_problem *problem, seam_pool *pool,
                               stage_method *method, seam_error *error);

#endif
