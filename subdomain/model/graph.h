/* A medium as a list of cells and of the faces between them, whatever the grid that it came from.
 *
 * A face joins two nodes. The nodes are the cells, and then the outside of each boundary face. */
#ifndef SEAM_MODEL_GRAPH_H
#define SEAM_MODEL_GRAPH_H

#include <stdint.h>

#include "model/wells.h"

#define GRAPH_NONE UINT32_MAX

enum { GRAPH_MOST_FACES = 64 }; /* of one cell */

/* Each pair is [side]. On the boundary, side 1 is the outside, and has 0 for its figures. */
typedef struct {
    uint32_t node[2];
    uint32_t opposite[2];  /* the face at the far end of that side's cell, or GRAPH_NONE */
    double flow;           /* water volume per time, from side 0 to side 1 */
    double area;           /* of the face */
    double distance[2];    /* from the cell's centre to the face */
    double conductance[2]; /* of that half of the cell: area times n.D.n over the distance */
    double centre[3];
} graph_face;

/* Mass diffuses out of a cell by its face i at the rate: sum over j of entry[i][j] times the cell's
 * value less that on its face j. */
typedef struct {
    double entry[GRAPH_MOST_FACES][GRAPH_MOST_FACES];
} graph_element;

typedef struct cell_graph cell_graph;
struct cell_graph {
    size_t dimension;
    size_t cells;
    const double *capacity; /* [cell] mass per unit concentration; 0 where there is no cell */
    const double *volume;   /* [cell] */
    const double *decay;    /* [cell] per time, or NULL for none */
    const double *centre;   /* [cell][3] */
    const well_shares *wells;
    size_t fixed;
    const size_t *fixed_cell; /* [fixed] those whose concentration is given */

    size_t boundary_faces; /* they come first among the faces */
    size_t faces;
    const graph_face *face;
    const uint32_t *term; /* [boundary face] its term in the budget, unless it is coupled */

    /* The faces of a cell are face_of[start[cell]] up to face_of[start[cell + 1]]. */
    const size_t *start;
    const uint32_t *face_of;

    bool in_rows; /* a face's opposite is always straight behind it */
    /* The value on a face between two cells is no unknown, but the one that makes their two-point
     * fluxes equal. Their own fluxes are then averaged with the same shares. */
    bool cell_centred;
    bool two_point; /* every element is diagonal, and holds its faces' conductances */
    void (*element)(const cell_graph *self, size_t cell, graph_element *element);
    const void *source; /* for `element` */
};

static inline size_t graph_nodes(const cell_graph *self)
{
    return self->cells + self->boundary_faces;
}

/* The side of a face that one of its nodes is on. */
static inline size_t graph_side(const graph_face *face, size_t node)
{
    return face->node[1] == node;
}

/* The water that leaves the node on a side. */
static inline double graph_outflow(const graph_face *face, size_t side)
{
    return side == 0 ? face->flow : -face->flow;
}

/* The part that the far cell's value has in a face's, if their two-point fluxes are equal. */
static inline double graph_share(const graph_face *face, size_t side)
{
    const double far = face->conductance[!side];
    return far > 0 ? far / (far + face->conductance[side]) : 0;
}

/* The conductance from centre to centre. */
static inline double graph_conductance(const graph_face *face)
{
    return face->conductance[0] * graph_share(face, 0);
}

/* The faces of any one cell, for code that looks at too few cells to be worth a whole graph.
 * `faces_of` returns their number. They have the cell on side 0 and at the origin, and
 * `opposite[0]` counts among them. A node beyond the cells stands for any boundary. */
typedef struct {
    size_t (*faces_of)(const void *source, size_t cell, graph_face faces[GRAPH_MOST_FACES]);
    const void *source;
} graph_view;

graph_view graph_view_of(const cell_graph *self);

#endif
