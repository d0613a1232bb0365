/* A graded tensor mesh in 2D or 3D, perhaps with cells left out.
 *
 * Cells are numbered with x fastest. A 2D mesh has one cell of width 1 along z. The faces normal to
 * an axis are numbered in the same way, with one more along that axis. */
#ifndef SEAM_MESH_MESH_H
#define SEAM_MESH_MESH_H

#include <stdint.h>

#include "seam.h"

#define MESH_NONE SIZE_MAX

/* A face of an active cell that has no active cell behind it. */
typedef struct {
    size_t cell;
    size_t face; /* among the faces normal to `axis` */
    size_t axis;
    int sign; /* of the outward normal along `axis` */
    double area;
} boundary_face;

/* Sides count xmin, xmax, ymin and so on from 0. */
static inline size_t side_of(const boundary_face *face)
{
    return 2 * face->axis + (face->sign > 0);
}

/* Read-only once made. It owns all that it points to. */
typedef struct {
    size_t dimension;
    size_t cells;           /* inactive ones included */
    size_t count[3];        /* cells along each axis */
    size_t stride[3];       /* from a cell, or a face normal to the axis, to the next along it */
    size_t faces[3];        /* normal to each axis; 0 along z in 2D */
    const double *edges[3]; /* [axis][count + 1] */
    const double *width[3]; /* [axis][count] */
    const double *volume;   /* [cell]; 0 where inactive */
    const bool *active;     /* [cell], or NULL when all are */

    /* Ordered by side (xmin, xmax, ymin, ...), and within a side by cell. Side `2 * axis` looks
     * down the axis and `2 * axis + 1` up; its faces are side_start[side] to side_start[side + 1].
     */
    size_t boundary_faces;
    const boundary_face *boundary;
    size_t side_start[7];

    /* Only in a mesh from mesh_crop. */
    const size_t *parent_cell;     /* [cell] */
    const size_t *parent_boundary; /* [boundary face], or MESH_NONE where the crop made the face */

    seam_pool pool;
} tensor_mesh;

/* `edges` holds `dimension` ascending arrays. `active` is [cell] or NULL. Both are copied. */
seam_status mesh_create(size_t dimension, const size_t *count, const double *const *edges,
                        const bool *active, tensor_mesh **mesh, seam_error *error);
void mesh_destroy(tensor_mesh **mesh);

/* The cells from `lower` up to but not including `upper`, each [dimension]. Of those, it keeps the
 * active ones that `keep` selects. `keep` is [parent cell], or NULL for all. */
seam_status mesh_crop(const tensor_mesh *parent, const size_t *lower, const size_t *upper,
                      const bool *keep, tensor_mesh **crop, seam_error *error);
/* Copy the crop's part of a parent's array: [cell][components], or [face] normal to `axis`. */
void mesh_crop_cells(const tensor_mesh *crop, size_t components, const double *whole, double *part);
void mesh_crop_faces(const tensor_mesh *crop, const tensor_mesh *parent, size_t axis,
                     const double *whole, double *part);
/* The same for one value a cell, with 0 in the cells that are not active. */
void mesh_crop_active(const tensor_mesh *crop, const double *whole, double *part);

static inline bool mesh_is_active(const tensor_mesh *mesh, size_t cell)
{
    return !mesh->active || mesh->active[cell];
}

/* The cell's position along an axis. */
static inline size_t mesh_index(const tensor_mesh *mesh, size_t cell, size_t axis)
{
    return cell / mesh->stride[axis] % mesh->count[axis];
}

/* The cell's lower face along an axis. Its upper face is stride[axis] further on. */
static inline size_t mesh_lower_face(const tensor_mesh *mesh, size_t cell, size_t axis)
{
    return cell + cell / (mesh->stride[axis] * mesh->count[axis]) * mesh->stride[axis];
}

static inline double mesh_width(const tensor_mesh *mesh, size_t cell, size_t axis)
{
    return mesh->width[axis][mesh_index(mesh, cell, axis)];
}

/* Of either face of the cell that is normal to the axis. */
static inline double mesh_area(const tensor_mesh *mesh, size_t cell, size_t axis)
{
    return mesh_width(mesh, cell, (axis + 1) % 3) * mesh_width(mesh, cell, (axis + 2) % 3);
}

/* The active cell across a face, or MESH_NONE. */
size_t mesh_neighbour(const tensor_mesh *mesh, size_t cell, size_t axis, int sign);

#endif
