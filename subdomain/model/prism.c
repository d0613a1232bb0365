/* What leaves a cell of value c by a face of area A, normal n and half-cell conductance T is
 *
 *     T (c - u) + (T p - A D n) . g.
 *
 * u is the value at the point of the face's plane that is p from the cell's centre, and g is the
 * least-squares gradient through those of all the faces. So the flux is exact for a linear
 * concentration on any cell, and it is the two-point one wherever that is exact too.
 *
 * Between two cells, u is the value that makes their two-point fluxes equal, and it lies on the
 * line between their centres. On a wall it is c. On rectangles this is the cell-centred form of
 * SUSHI (Eymard, Gallouet and Herbin, IMA J. Numer. Anal. 30, 2010), which is symmetric and stable
 * for any tensors. On other polygons it is not symmetric, like MODFLOW's XT3D (Provost, Langevin
 * and Hughes, USGS Techniques and Methods 6-A56, 2017). */
#include "model/prism.h"

#include <math.h>
#include <string.h>

/* Of the diagonal entries. A cross term of this size moves a plume by a fifth of the default
 * accuracy in time. A flow model's tolerance leaves such terms in flow that runs along the grid,
 * and the matrix is less than half as large without them. */
static const double NEGLIGIBLE = 1e-4;

typedef struct {
    prism_side shape;
    double conductance; /* T, and 0 on a wall */
    double point[3];    /* p */
    double slope[3];    /* what g gains for each unit by which u exceeds c */
} flux_side;

static flux_side side_at(const cell_graph *graph, const layered_grid *grid, size_t half)
{
    const size_t f = half / 2;
    const size_t side = half % 2;
    const graph_face *face = f < graph->faces ? &graph->face[f] : NULL;
    flux_side own = {.shape = grid_side(grid, f, side),
                     .conductance = face ? face->conductance[side] : 0};
    double aside[3] = {0}; /* p, but for its part along the normal */
    if (own.conductance > 0 && f < graph->boundary_faces) {
        memcpy(aside, own.shape.way, sizeof aside);
    } else if (face && own.conductance > 0) {
        const double *from = &graph->centre[3 * (size_t)face->node[side]];
        const double *to = &graph->centre[3 * (size_t)face->node[!side]];
        for (size_t axis = 0; axis < 2; axis++) {
            aside[axis] = graph_share(face, side) * (to[axis] - from[axis]);
        }
    }
    const double beyond = own.shape.distance - grid_dot(aside, own.shape.normal);
    for (size_t axis = 0; axis < 3; axis++) {
        own.point[axis] = aside[axis] + beyond * own.shape.normal[axis];
    }
    return own;
}

/* Each side weighs as its area. That over its distance is a little more accurate on triangles, but
 * unstable on more of them when the dispersivities are 100 to 1. The flat sides alone tell the
 * vertical part. */
static void fit_gradient(flux_side *side, size_t count)
{
    double xx = 0;
    double xy = 0;
    double yy = 0;
    double zz = 0;
    for (const flux_side *own = side; own < side + count; own++) {
        const double weight = own->shape.area;
        xx += weight * own->point[0] * own->point[0];
        xy += weight * own->point[0] * own->point[1];
        yy += weight * own->point[1] * own->point[1];
        zz += weight * own->point[2] * own->point[2];
    }
    const double determinant = xx * yy - xy * xy;
    for (flux_side *own = side; own < side + count; own++) {
        const double weight = own->shape.area;
        own->slope[0] = weight * (yy * own->point[0] - xy * own->point[1]) / determinant;
        own->slope[1] = weight * (xx * own->point[1] - xy * own->point[0]) / determinant;
        own->slope[2] = weight * own->point[2] / zz;
    }
}

/* A pair of entries that are nearly 0, or nearly equal, become so. */
static void drop_noise(graph_element *element, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            double *below = &element->entry[i][j];
            double *above = &element->entry[j][i];
            const double noise =
                NEGLIGIBLE * sqrt(fabs(element->entry[i][i] * element->entry[j][j]));
            if (fabs(*below - *above) <= noise) {
                *below = *above = fabs(*below + *above) <= 2 * noise ? 0 : (*below + *above) / 2;
            }
        }
    }
}

void prism_element(const cell_graph *graph, size_t cell, graph_element *element)
{
    const prisms *self = graph->source;
    const size_t open = graph->start[cell + 1] - graph->start[cell];
    const size_t count = self->start[cell + 1] - self->start[cell];
    flux_side side[GRAPH_MOST_FACES];
    for (size_t i = 0; i < count; i++) {
        side[i] = side_at(graph, self->medium->grid, self->side_of[self->start[cell] + i]);
    }
    fit_gradient(side, count);
    for (size_t i = 0; i < open && i < count; i++) {
        const flux_side *own = &side[i];
        double skew[3]; /* T p - A D n, which lies in the face's plane */
        medium_diffuse(self->medium, cell, own->shape.normal, skew);
        for (size_t axis = 0; axis < 3; axis++) {
            skew[axis] = own->conductance * own->point[axis] - own->shape.area * skew[axis];
        }
        for (size_t j = 0; j < open && j < count; j++) {
            const bool crosses =
                !graph->two_point && own->conductance > 0 && side[j].conductance > 0;
            element->entry[i][j] = crosses ? -grid_dot(skew, side[j].slope) : 0;
        }
        element->entry[i][i] += own->conductance;
    }
    drop_noise(element, open);
}
