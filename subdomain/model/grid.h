/* A subdomain's part of a layered grid, with its water, as the `setup` message gives it.
 *
 * A cell is an upright prism over a polygon, as high as it is wet. Layers are taken to be level, so
 * every face is upright or flat. Vectors are along the grid's own axes. */
#ifndef SEAM_MODEL_GRID_H
#define SEAM_MODEL_GRID_H

#include "seam.h"

/* The arrays are the tree's. docs/protocol.md says what each holds. */
typedef struct {
    size_t cells;
    double angle;
    bool mirrored;
    const double *centre, *position, *velocity; /* [cell][3] */
    const double *plan_area, *thickness;        /* [cell] */
    const double *volume;                       /* [cell] their product */
    const double *whole_thickness;              /* [cell] wet or not */
    const double *released;                     /* [cell] */
    double duration;
    size_t wettings;
    const double *wetted; /* [wetting] */

    /* Faces on interfaces come first, then those between two cells, and then walls. */
    size_t boundary_faces, open_faces, faces;
    const double *face_cells, *middle;   /* [face][2] */
    const double *normal;                /* [face][3] */
    const double *breadth;               /* [face] */
    const double *area, *flow, *contact; /* [open face] */
    const double *face_id;               /* [boundary face] */
    const double *corners;               /* [boundary face][4][3] */
} layered_grid;

seam_status grid_read(const seam_tree *node, seam_pool *pool, layered_grid *self,
                      seam_error *error);

/* An array of numbers of cells, each below `cells`. It may be missing or empty. */
seam_status grid_read_cells(const seam_tree *node, size_t cells, const double **list, size_t *count,
                            seam_error *error);

/* The cell on a side of a face. Only inner faces have a side 1. */
static inline size_t grid_cell(const layered_grid *self, size_t face, size_t side)
{
    return (size_t)self->face_cells[2 * face + side];
}

static inline size_t grid_sides(const layered_grid *self, size_t face)
{
    return face >= self->boundary_faces && face < self->open_faces ? 2 : 1;
}

static inline double grid_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* A face as the cell on one of its sides has it. */
typedef struct {
    double area;      /* that is wet */
    double normal[3]; /* outward */
    double way[3];    /* from the cell's centre to the face's */
    double distance;  /* from the cell's centre to the face's plane */
} prism_side;

prism_side grid_side(const layered_grid *self, size_t face, size_t side);

/* Gives each cell that has just been wetted the concentration of the water that flows into it. */
seam_status grid_wet(const layered_grid *self, double *c, seam_error *error);

#endif
