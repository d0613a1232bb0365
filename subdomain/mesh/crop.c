/* A box cut from a mesh, and the way back to its parent's cells and faces. */
#include <string.h>

#include "mesh/mesh.h"

/* Both meshes list a side's faces by ascending cell, so one pass over the two matches them. */
static void match_boundary(const tensor_mesh *crop, const tensor_mesh *parent, size_t *match)
{
    for (size_t side = 0; side < 2 * crop->dimension; side++) {
        const size_t end = parent->side_start[side + 1];
        size_t next = parent->side_start[side];
        for (size_t face = crop->side_start[side]; face < crop->side_start[side + 1]; face++) {
            const size_t cell = crop->parent_cell[crop->boundary[face].cell];
            while (next < end && parent->boundary[next].cell < cell) {
                next++;
            }
            match[face] = next < end && parent->boundary[next].cell == cell ? next : MESH_NONE;
        }
    }
}

static seam_status cut(const tensor_mesh *parent, const size_t *lower, const size_t *upper,
                       const bool *keep, seam_pool *scratch, tensor_mesh **result,
                       seam_error *error)
{
    size_t offset[3] = {0, 0, 0};
    size_t count[3] = {1, 1, 1};
    const double *edges[3] = {NULL};
    for (size_t axis = 0; axis < parent->dimension; axis++) {
        offset[axis] = lower[axis];
        count[axis] = upper[axis] - lower[axis];
        edges[axis] = parent->edges[axis] + lower[axis];
    }
    const size_t cells = count[0] * count[1] * count[2];
    size_t *origin = SEAM_NEW(scratch, size_t, cells);
    bool *active = SEAM_NEW(scratch, bool, cells);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t cell = 0; cell < cells; cell++) {
        const size_t row = cell / count[0];
        origin[cell] = offset[0] + cell % count[0] +
                       (offset[1] + row % count[1]) * parent->stride[1] +
                       (offset[2] + row / count[1]) * parent->stride[2];
        active[cell] = mesh_is_active(parent, origin[cell]) && (!keep || keep[origin[cell]]);
    }
    SEAM_TRY(mesh_create(parent->dimension, count, edges, active, result, error));

    tensor_mesh *crop = *result;
    size_t *parent_cell = SEAM_NEW(&crop->pool, size_t, cells);
    size_t *parent_boundary = SEAM_NEW(&crop->pool, size_t, crop->boundary_faces);
    SEAM_TRY(seam_pool_check(&crop->pool, error));
    crop->parent_cell = memcpy(parent_cell, origin, cells * sizeof *origin);
    match_boundary(crop, parent, parent_boundary);
    crop->parent_boundary = parent_boundary;
    return SEAM_OK;
}

seam_status mesh_crop(const tensor_mesh *parent, const size_t *lower, const size_t *upper,
                      const bool *keep, tensor_mesh **crop, seam_error *error)
{
    seam_pool scratch = {0};
    *crop = NULL;
    const seam_status status = cut(parent, lower, upper, keep, &scratch, crop, error);
    seam_pool_release(&scratch);
    if (status != SEAM_OK) {
        mesh_destroy(crop);
    }
    return status;
}

void mesh_crop_cells(const tensor_mesh *crop, size_t components, const double *whole, double *part)
{
    for (size_t cell = 0; cell < crop->cells; cell += crop->count[0]) {
        memcpy(part + cell * components, whole + crop->parent_cell[cell] * components,
               crop->count[0] * components * sizeof *part);
    }
}

void mesh_crop_faces(const tensor_mesh *crop, const tensor_mesh *parent, size_t axis,
                     const double *whole, double *part)
{
    for (size_t cell = 0; cell < crop->cells; cell++) {
        const size_t to = mesh_lower_face(crop, cell, axis);
        const size_t from = mesh_lower_face(parent, crop->parent_cell[cell], axis);
        part[to] = whole[from];
        part[to + crop->stride[axis]] = whole[from + parent->stride[axis]];
    }
}

void mesh_crop_active(const tensor_mesh *crop, const double *whole, double *part)
{
    for (size_t cell = 0; cell < crop->cells; cell++) {
        part[cell] = mesh_is_active(crop, cell) ? whole[crop->parent_cell[cell]] : 0;
    }
}
