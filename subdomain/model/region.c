/* Locates points, cells and faces in the domain. */
#include "model/region.h"

#include <math.h>
#include <stdio.h>

#include "core/sort.h"

static void find_bounds(region *self)
{
    self->bounds = self->boxes[0];
    for (size_t axis = 0; axis < self->dimension; axis++) {
        double *low = &self->bounds.low[axis];
        double *high = &self->bounds.high[axis];
        for (size_t i = 1; i < self->count; i++) {
            *low = fmin(*low, self->boxes[i].low[axis]);
            *high = fmax(*high, self->boxes[i].high[axis]);
        }
        /* Map coordinates have fewer digits to spare. */
        self->slack[axis] = 1e-10 * (*high - *low) + 1e-14 * fmax(fabs(*low), fabs(*high));
    }
}

seam_status region_read(const seam_tree *setup, seam_pool *pool, region *self, seam_error *error)
{
    const seam_tree *list = seam_tree_get(setup, "region");
    *self = (region){
        .dimension = seam_tree_number(seam_tree_get(setup, "dimension"), 2) == 3 ? 3 : 2,
        .count = seam_tree_count(list),
        .boxes = SEAM_NEW(pool, box, seam_tree_count(list)),
        .partial = seam_tree_bool(seam_tree_get(setup, "partial_region"), false),
    };
    SEAM_TRY(seam_pool_check(pool, error));
    if (self->count == 0) {
        return SEAM_REJECT(error, seam_tree_get(setup, "subdomain"),
                           "the built-in solvers need a mesh; give the subdomain x and y");
    }
    for (size_t i = 0; i < self->count; i++) {
        for (size_t axis = 0; axis < self->dimension; axis++) {
            const seam_tree *range = seam_tree_at(seam_tree_at(list, i), axis);
            self->boxes[i].low[axis] = seam_tree_number(seam_tree_at(range, 0), 0);
            self->boxes[i].high[axis] = seam_tree_number(seam_tree_at(range, 1), 0);
        }
    }
    find_bounds(self);
    return SEAM_OK;
}

bool region_holds(const region *self, const double point[3])
{
    for (size_t i = 0; i < self->count; i++) {
        if (box_holds(&self->boxes[i], self, point)) {
            return true;
        }
    }
    return false;
}

static double shared_area(const region *self, const box *patch, const box *other, size_t normal)
{
    double area = 1;
    for (size_t axis = 0; axis < self->dimension; axis++) {
        if (axis != normal) {
            area *= fmax(0, fmin(patch->high[axis], other->high[axis]) -
                                fmax(patch->low[axis], other->low[axis]));
        }
    }
    return area;
}

double region_exposed_area(const region *self, const box *patch, size_t axis, int sign)
{
    const double beyond = patch->low[axis] + 4 * sign * self->slack[axis];
    const double whole = shared_area(self, patch, patch, axis);
    double exposed = whole;
    for (size_t i = 0; i < self->count; i++) {
        const box *other = &self->boxes[i];
        if (other->low[axis] <= beyond && beyond < other->high[axis]) {
            exposed -= shared_area(self, patch, other, axis);
        }
    }
    return exposed > 1e-6 * whole ? exposed : 0;
}

seam_status region_mesh(const region *self, const seam_tree *edges, tensor_mesh **mesh,
                        seam_error *error)
{
    size_t count[3] = {1, 1, 1};
    const double *arrays[3] = {NULL};
    for (size_t axis = 0; axis < self->dimension; axis++) {
        arrays[axis] = seam_tree_array(seam_tree_at(edges, axis), &count[axis]);
        if (count[axis] < 2) {
            return SEAM_REJECT(error, edges,
                               "the built-in solvers need a mesh; give the subdomain an axis %c",
                               "xyz"[axis]);
        }
        count[axis]--;
    }
    return mesh_create(self->dimension, count, arrays, NULL, mesh, error);
}

size_t cell_at(const tensor_mesh *mesh, const double point[3])
{
    size_t cell = 0;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double *edges = mesh->edges[axis];
        if (!(edges[0] <= point[axis] && point[axis] < edges[mesh->count[axis]])) {
            return MESH_NONE;
        }
        cell += mesh->stride[axis] * seam_interval_at(edges, mesh->count[axis], point[axis]);
    }
    return mesh_is_active(mesh, cell) ? cell : MESH_NONE;
}

box box_of_cell(const tensor_mesh *mesh, size_t cell)
{
    box result = {0};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const size_t index = mesh_index(mesh, cell, axis);
        result.low[axis] = mesh->edges[axis][index];
        result.high[axis] = mesh->edges[axis][index + 1];
    }
    return result;
}

box box_of_face(const tensor_mesh *mesh, size_t cell, size_t axis, int sign)
{
    box result = box_of_cell(mesh, cell);
    result.low[axis] = result.high[axis] = sign < 0 ? result.low[axis] : result.high[axis];
    return result;
}

box box_centre(const box *self)
{
    box result = *self;
    for (size_t axis = 0; axis < 3; axis++) {
        result.low[axis] = result.high[axis] = (self->low[axis] + self->high[axis]) / 2;
    }
    return result;
}

box box_of_ranges(const seam_tree *entry)
{
    static const char *const AXES[3] = {"x", "y", "z"};
    box result = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        const seam_tree *range = seam_tree_get(entry, AXES[axis]);
        result.low[axis] = seam_tree_number(seam_tree_at(range, 0), -INFINITY);
        result.high[axis] = seam_tree_number(seam_tree_at(range, 1), INFINITY);
    }
    return result;
}

bool box_holds(const box *self, const region *domain, const double point[3])
{
    for (size_t axis = 0; axis < domain->dimension; axis++) {
        if (point[axis] < self->low[axis] - domain->slack[axis] ||
            point[axis] > self->high[axis] + domain->slack[axis]) {
            return false;
        }
    }
    return true;
}

place place_at(const double point[3], size_t dimension)
{
    place result;
    snprintf(result.text, sizeof result.text,
             dimension == 3 ? "(%.9g, %.9g, %.9g)" : "(%.9g, %.9g)", point[0], point[1], point[2]);
    return result;
}

place place_of(const box *where, size_t dimension)
{
    return place_at(box_centre(where).low, dimension);
}
