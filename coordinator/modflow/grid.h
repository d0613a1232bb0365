/* The grid of a MODFLOW 6 model: layers of upright prisms over one plan of polygons.
 *
 * A node is a cell's number in MODFLOW's order, from 0, inactive cells included. A column is the
 * cells over one polygon. Coordinates are the grid's own, before its offset and rotation. */
#ifndef SEAM_MODFLOW_GRID_H
#define SEAM_MODFLOW_GRID_H

#include "modflow/binary.h"

enum { MAX_GRID_NODES = 50000000, MAX_CELL_VERTICES = 62 };

#define NO_NODE UINT32_MAX
#define EDGE_TOP (UINT32_MAX - 1)
#define EDGE_BOTTOM UINT32_MAX

/* Between two active cells, or a wall of one. */
typedef struct {
    uint32_t node[2]; /* the lower number first; NO_NODE beyond a wall */
    uint32_t edge;    /* the first node's: where it starts in `polygon`, EDGE_TOP or EDGE_BOTTOM */
    uint32_t connection; /* the connection from the first node to the second, as an index of `ja` */
    double share;        /* of that connection's flow, where two cells share several edges */
} grid_face;

typedef struct {
    bool structured; /* DIS, and not DISV, which has one row */
    size_t layers, rows, columns;
    size_t per_layer, nodes;
    double origin[2];
    double angle; /* anticlockwise, in radians */

    size_t vertices;
    double (*vertex)[2];
    uint32_t *polygon_start; /* [column + 1] */
    uint32_t *polygon;       /* vertices, anticlockwise; the first is not repeated */
    double (*centre)[2];     /* [column] */
    double *area;            /* [column] */

    double *level;     /* [per_layer + node] the tops of the first layer, then every bottom */
    bool *active;      /* [node] */
    bool *convertible; /* [node] it may be partly saturated */
    size_t connections;
    uint32_t *ia, *ja; /* the connections in compressed rows, each with its own node first */

    size_t inner_faces; /* they come before the walls */
    size_t faces;
    grid_face *face;
} flow_grid;

/* Whether the file starts as a binary grid file does. */
bool grid_file_is_one(binary_file *file);
/* Fills in all but the areas and the faces. */
seam_status grid_file_read(binary_file *file, seam_pool *pool, flow_grid *self, seam_error *error);
/* Checks the cells' shapes, and adds the rest. Errors do not name the file. */
seam_status grid_find_faces(flow_grid *self, seam_pool *pool, seam_error *error);

static inline double grid_top(const flow_grid *self, size_t node)
{
    return self->level[node];
}

static inline double grid_bottom(const flow_grid *self, size_t node)
{
    return self->level[self->per_layer + node];
}

static inline double grid_thickness(const flow_grid *self, size_t node)
{
    return grid_top(self, node) - grid_bottom(self, node);
}

static inline double grid_volume(const flow_grid *self, size_t node)
{
    return self->area[node % self->per_layer] * grid_thickness(self, node);
}

static inline bool face_is_flat(const grid_face *face)
{
    return face->edge >= EDGE_TOP;
}

/* As its first node has it. */
typedef struct {
    double normal[3];
    double end[2][2]; /* of its edge; both the column's centre if it is flat */
    double breadth;   /* between those */
} face_outline;

face_outline grid_outline(const flow_grid *self, const grid_face *face);

/* The world's coordinates of a point of the plan, and of a cell's centre. */
void grid_to_world(const flow_grid *self, const double plan[2], double world[2]);
void grid_world_centre(const flow_grid *self, size_t node, double world[3]);
/* The first active cell that holds a point of the world, or NO_NODE. */
uint32_t grid_locate(const flow_grid *self, const double world[3]);

/* "[1, 4, 7]", as a case names it. */
typedef struct {
    char text[72];
} cell_name;
cell_name grid_name(const flow_grid *self, size_t node);

#endif
