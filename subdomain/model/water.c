/* Computes the water through each face. */
#include "model/water.h"

#include <math.h>
#include <stdio.h>

/* Of the water that passes through a cell. It allows for velocities typed with seven digits. */
static const double IMBALANCE = 1e-6;

typedef struct {
    const material_map *materials;
    field **velocity[3]; /* [axis][material] */
    double *flows[3];    /* [axis][face] */
} given_flow;

static seam_status through(const given_flow *self, size_t cell, size_t axis, int sign, double *flow,
                           seam_error *error)
{
    const tensor_mesh *mesh = self->materials->mesh;
    const box face = box_of_face(mesh, cell, axis, sign);
    SEAM_TRY(field_settled_mean(self->velocity[axis][self->materials->of_cell[cell]], &face, flow,
                                error));
    *flow *= mesh_area(mesh, cell, axis);
    return SEAM_OK;
}

/* Between two materials a face takes the mean of theirs, so a jump shows as an imbalance. */
static seam_status integrate(const given_flow *self, size_t cell, size_t axis, seam_error *error)
{
    const tensor_mesh *mesh = self->materials->mesh;
    const size_t *material = self->materials->of_cell;
    double *lower = &self->flows[axis][mesh_lower_face(mesh, cell, axis)];
    const size_t below = mesh_neighbour(mesh, cell, axis, -1);
    if (below == MESH_NONE || material[below] != material[cell]) {
        double own = 0;
        SEAM_TRY(through(self, cell, axis, -1, &own, error));
        *lower = below == MESH_NONE ? own : (own + *lower) / 2;
    }
    return through(self, cell, axis, 1, lower + mesh->stride[axis], error);
}

static seam_status reject_imbalance(const given_flow *self, size_t cell, double in, double out,
                                    seam_error *error)
{
    const material_map *materials = self->materials;
    const tensor_mesh *mesh = materials->mesh;
    const seam_tree *material = seam_tree_at(materials->materials, materials->of_cell[cell]);
    const seam_tree *velocity = seam_tree_get(material, "velocity");
    const seam_tree *other = NULL;
    for (size_t side = 0; side < 2 * mesh->dimension; side++) {
        const size_t next = mesh_neighbour(mesh, cell, side / 2, side % 2 ? 1 : -1);
        if (next != MESH_NONE && materials->of_cell[next] != materials->of_cell[cell]) {
            other = seam_tree_at(materials->materials, materials->of_cell[next]);
        }
    }
    const box extent = box_of_cell(mesh, cell);
    return SEAM_REJECT(error, velocity ? velocity : material,
                       "the velocity is not divergence-free: %.7g of water enters the cell at %s "
                       "and %.7g leaves; %s%s, or give `conductivity` and `flow` to have it "
                       "computed",
                       in, place_of(&extent, mesh->dimension).text, out,
                       other ? "make its normal part the same on both sides of the border with "
                             : "correct it",
                       other ? seam_tree_key(other) : "");
}

static seam_status check_balance(const given_flow *self, seam_error *error)
{
    const tensor_mesh *mesh = self->materials->mesh;
    double largest = 0;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        for (size_t face = 0; face < mesh->faces[axis]; face++) {
            largest = fmax(largest, fabs(self->flows[axis][face]));
        }
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        double passing[2] = {0, 0}; /* in, out */
        for (size_t axis = 0; mesh_is_active(mesh, cell) && axis < mesh->dimension; axis++) {
            const double *lower = &self->flows[axis][mesh_lower_face(mesh, cell, axis)];
            const double upper = lower[mesh->stride[axis]];
            passing[*lower < 0] += fabs(*lower);
            passing[upper > 0] += fabs(upper);
        }
        if (fabs(passing[0] - passing[1]) > IMBALANCE * passing[0] + 1e-12 * largest) {
            return reject_imbalance(self, cell, passing[0], passing[1], error);
        }
    }
    return SEAM_OK;
}

static seam_status from_velocities(const material_map *materials, const double *flows[3],
                                   seam_error *error)
{
    const tensor_mesh *mesh = materials->mesh;
    given_flow self = {.materials = materials};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        flows[axis] = self.flows[axis] =
            SEAM_NEW(&materials->input->pool, double, mesh->faces[axis]);
        char path[32];
        snprintf(path, sizeof path, "velocity.%zu", axis);
        SEAM_TRY(materials_fields(materials, path, NULL, false, &self.velocity[axis], error));
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            if (mesh_is_active(mesh, cell)) {
                SEAM_TRY(integrate(&self, cell, axis, error));
            }
        }
    }
    return check_balance(&self, error);
}

seam_status water_read(const material_map *materials, const double *flows[3], seam_error *error)
{
    const seam_tree *setup = materials->input->setup;
    const seam_tree *computed = seam_tree_find(setup, "subdomain.flows");
    if (!computed) {
        const seam_tree *wells = seam_tree_get(setup, "wells");
        if (seam_tree_count(wells) > 0) {
            return SEAM_REJECT(
                error, wells,
                "wells need a computed flow; give each material a `conductivity`, and "
                "add `flow` with a `head` on some boundary");
        }
        return from_velocities(materials, flows, error);
    }
    for (size_t axis = 0; axis < materials->mesh->dimension; axis++) {
        size_t count = 0;
        flows[axis] = seam_tree_array(seam_tree_at(computed, axis), &count);
        if (count != materials->mesh->faces[axis]) {
            return SEAM_FAIL(error, SEAM_FAILED, "got %zu flows for the %zu faces normal to %c",
                             count, materials->mesh->faces[axis], "xyz"[axis]);
        }
    }
    return SEAM_OK;
}

double water_velocity(const tensor_mesh *mesh, const double *const flows[3], size_t cell,
                      size_t axis)
{
    const double *lower = &flows[axis][mesh_lower_face(mesh, cell, axis)];
    return (*lower + lower[mesh->stride[axis]]) / (2 * mesh_area(mesh, cell, axis));
}
