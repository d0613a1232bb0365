/* The value behind a cell, for a limiter on a mesh whose cells do not lie in rows.
 *
 * A limiter compares the rise across a face with the rise into the cell before it, along the same
 * line. Where no neighbour lies on that line, two that lie on either side of it give a value there
 * which is exact for a linear concentration, and which adds no new extremum. */
#ifndef SEAM_ADVECTION_GRAPH_BLEND_H
#define SEAM_ADVECTION_GRAPH_BLEND_H

#include "model/graph.h"

/* It lies as far behind the cell as the next cell is ahead. */
typedef struct {
    uint32_t cell;
    uint32_t beside[2];
    double weight[2]; /* of the differences from the cell; not negative */
} blend;

/* For water that leaves by a side of an inner face. Returns false if a neighbour lies straight
 * behind, or if no two lie around that line. */
bool blend_find(const cell_graph *graph, const graph_face *face, size_t side, blend *found);

static inline double blend_value(const blend *self, const double *c)
{
    const double own = c[self->cell];
    return own + self->weight[0] * (c[self->beside[0]] - own) +
           self->weight[1] * (c[self->beside[1]] - own);
}

#endif
