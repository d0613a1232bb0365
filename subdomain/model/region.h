/* The whole domain, as a union of boxes, and where a subdomain's cells and faces lie in it. */
#ifndef SEAM_MODEL_REGION_H
#define SEAM_MODEL_REGION_H

#include "mesh/mesh.h"

/* A face or a point has no thickness along some axes. In 2D, z is 0 at both ends. */
typedef struct {
    double low[3];
    double high[3];
    size_t cell; /* of a layered grid, whose centre it is */
} box;

typedef struct {
    size_t dimension;
    size_t count;
    box *boxes; /* [count], none overlapping another */
    box bounds;
    double slack[3]; /* along each axis, coordinates this close are the same */
    bool partial;    /* other codes cover more of the domain, with meshes of their own */
} region;

seam_status region_read(const seam_tree *setup, seam_pool *pool, region *self, seam_error *error);
bool region_holds(const region *self, const double point[3]);
/* The area of a flat `patch` beyond which there is no box, looking along `axis` by `sign`. */
double region_exposed_area(const region *self, const box *patch, size_t axis, int sign);

/* The mesh with a list of `edges`. */
seam_status region_mesh(const region *self, const seam_tree *edges, tensor_mesh **mesh,
                        seam_error *error);
/* The active cell that holds a point, or MESH_NONE. A cell holds its lower edges. */
size_t cell_at(const tensor_mesh *mesh, const double point[3]);

box box_of_cell(const tensor_mesh *mesh, size_t cell);
box box_of_face(const tensor_mesh *mesh, size_t cell, size_t axis, int sign);
/* Its centre, as a box with no thickness. */
box box_centre(const box *self);
/* The `x`, `y` and `z` ranges of a zone or a boundary entry, unbounded where it has none. */
box box_of_ranges(const seam_tree *entry);
/* Whether the point is in the box or on it, give or take the region's slack. */
bool box_holds(const box *self, const region *domain, const double point[3]);

/* "(0.5, 2)", for messages: a point, or the centre of a box. */
typedef struct {
    char text[80];
} place;
place place_at(const double point[3], size_t dimension);
place place_of(const box *where, size_t dimension);

#endif
