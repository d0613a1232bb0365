/* Builds a tensor mesh's cells and boundary faces. */
#include "mesh/mesh.h"

#include <string.h>

size_t mesh_neighbour(const tensor_mesh *mesh, size_t cell, size_t axis, int sign)
{
    const size_t index = mesh_index(mesh, cell, axis);
    if (sign < 0 ? index == 0 : index + 1 == mesh->count[axis]) {
        return MESH_NONE;
    }
    const size_t other = sign < 0 ? cell - mesh->stride[axis] : cell + mesh->stride[axis];
    return mesh_is_active(mesh, other) ? other : MESH_NONE;
}

static seam_status set_axis(tensor_mesh *mesh, size_t axis, size_t count, const double *edges,
                            seam_error *error)
{
    if (count == 0 || count > SIZE_MAX / 64 / mesh->cells) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT, "a mesh cannot have %zu cells along %c", count,
                         "xyz"[axis]);
    }
    double *copy = SEAM_NEW(&mesh->pool, double, count + 1);
    double *width = SEAM_NEW(&mesh->pool, double, count);
    SEAM_TRY(seam_pool_check(&mesh->pool, error));
    memcpy(copy, edges, (count + 1) * sizeof *copy);
    for (size_t i = 0; i < count; i++) {
        width[i] = edges[i + 1] - edges[i];
        if (!(width[i] > 0)) {
            return SEAM_FAIL(error, SEAM_BAD_INPUT,
                             "the cell at %c = %.17g has no width; use fewer cells or a ratio "
                             "nearer 1",
                             "xyz"[axis], edges[i]);
        }
    }
    mesh->count[axis] = count;
    mesh->stride[axis] = mesh->cells;
    mesh->cells *= count;
    mesh->edges[axis] = copy;
    mesh->width[axis] = width;
    return SEAM_OK;
}

static seam_status set_cells(tensor_mesh *mesh, const bool *active, seam_error *error)
{
    const bool masked = active && memchr(active, false, mesh->cells);
    bool *copy = masked ? SEAM_NEW(&mesh->pool, bool, mesh->cells) : NULL;
    double *volume = SEAM_NEW(&mesh->pool, double, mesh->cells);
    SEAM_TRY(seam_pool_check(&mesh->pool, error));
    if (copy) {
        mesh->active = memcpy(copy, active, mesh->cells);
    }
    size_t cell = 0;
    for (size_t k = 0; k < mesh->count[2]; k++) {
        for (size_t j = 0; j < mesh->count[1]; j++) {
            const double section = mesh->width[1][j] * mesh->width[2][k];
            for (size_t i = 0; i < mesh->count[0]; i++, cell++) {
                volume[cell] = mesh_is_active(mesh, cell) ? mesh->width[0][i] * section : 0;
            }
        }
    }
    mesh->volume = volume;
    return SEAM_OK;
}

/* Counts the faces of one side, and lists them too unless `faces` is NULL. */
static size_t list_side(const tensor_mesh *mesh, size_t side, boundary_face *faces)
{
    const size_t axis = side / 2;
    const int sign = side % 2 ? 1 : -1;
    const size_t stride = mesh->stride[axis];
    const size_t layer = stride * mesh->count[axis];
    /* Without a mask, only the first or the last cells of each layer are on the side. */
    const size_t span = mesh->active ? layer : stride;
    size_t found = 0;
    for (size_t first = sign < 0 ? 0 : layer - span; first < mesh->cells; first += layer) {
        for (size_t cell = first; cell < first + span; cell++) {
            if (!mesh_is_active(mesh, cell) ||
                mesh_neighbour(mesh, cell, axis, sign) != MESH_NONE) {
                continue;
            }
            if (faces) {
                const size_t face = mesh_lower_face(mesh, cell, axis) + (sign > 0 ? stride : 0);
                faces[found] = (boundary_face){cell, face, axis, sign, mesh_area(mesh, cell, axis)};
            }
            found++;
        }
    }
    return found;
}

static seam_status build(tensor_mesh *mesh, const size_t *count, const double *const *edges,
                         const bool *active, seam_error *error)
{
    static const double unit[] = {0, 1};
    const size_t dimension = mesh->dimension;
    mesh->cells = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        SEAM_TRY(axis < dimension ? set_axis(mesh, axis, count[axis], edges[axis], error)
                                  : set_axis(mesh, axis, 1, unit, error));
    }
    SEAM_TRY(set_cells(mesh, active, error));
    for (size_t side = 0; side < 6; side++) {
        if (side / 2 < dimension) {
            mesh->faces[side / 2] = mesh->cells + mesh->cells / mesh->count[side / 2];
            mesh->boundary_faces += list_side(mesh, side, NULL);
        }
        mesh->side_start[side + 1] = mesh->boundary_faces;
    }
    boundary_face *boundary = SEAM_NEW(&mesh->pool, boundary_face, mesh->boundary_faces);
    SEAM_TRY(seam_pool_check(&mesh->pool, error));
    for (size_t side = 0; side < 2 * dimension; side++) {
        list_side(mesh, side, boundary + mesh->side_start[side]);
    }
    mesh->boundary = boundary;
    return SEAM_OK;
}

seam_status mesh_create(size_t dimension, const size_t *count, const double *const *edges,
                        const bool *active, tensor_mesh **mesh, seam_error *error)
{
    seam_pool pool = {0};
    *mesh = SEAM_NEW(&pool, tensor_mesh, 1);
    SEAM_TRY(seam_pool_check(&pool, error));
    (*mesh)->pool = pool;
    (*mesh)->dimension = dimension;
    const seam_status status = build(*mesh, count, edges, active, error);
    if (status != SEAM_OK) {
        mesh_destroy(mesh);
    }
    return status;
}

void mesh_destroy(tensor_mesh **mesh)
{
    if (*mesh) {
        seam_pool pool = (*mesh)->pool;
        seam_pool_release(&pool);
        *mesh = NULL;
    }
}
