/* Corrects the steady answer with a factored matrix. */
#include <string.h>

#include "diffusion/hybrid/element.h"
#include "diffusion/steady/correction.h"

seam_status direct_prepare(direct_correction *self, diffusion_method method, seam_pool *pool,
                           seam_error *error)
{
    const tensor_mesh *mesh = self->state->problem.mesh;
    self->data = SEAM_NEW(pool, double, mesh->boundary_faces);
    self->outflow = SEAM_NEW(pool, double, 2 * mesh->dimension * mesh->cells);
    SEAM_TRY(seam_pool_check(pool, error));
    return system_build(&self->state->problem, method, pool, &self->system, error);
}

static double missing_source(const direct_correction *self, size_t cell, size_t sides)
{
    double missing = self->state->source ? self->state->source[cell] : 0;
    for (size_t side = 0; side < sides; side++) {
        missing -= self->outflow[cell * sides + side];
    }
    return missing;
}

static void load_cell(const direct_correction *self, size_t cell)
{
    const size_t sides = 2 * self->state->problem.mesh->dimension;
    const size_t place = indexing_place(&self->system.indexing, self->state->problem.mesh, cell);
    const rt0_element element = element_of(&self->state->problem, cell);
    const double alone = element.inverse * missing_source(self, cell, sides);
    for (size_t side = 0; side < sides; side++) {
        self->system.faces[indexing_position(&self->system.indexing, place, side)] +=
            self->outflow[cell * sides + side] + element.slope[side / 2] * alone;
    }
}

/* Heads are taken relative to one face, so that their common digits cancel exactly. */
static void correct_cell(const direct_correction *self, size_t cell)
{
    const size_t sides = 2 * self->state->problem.mesh->dimension;
    const size_t place = indexing_place(&self->system.indexing, self->state->problem.mesh, cell);
    const rt0_element element = element_of(&self->state->problem, cell);
    const double datum = self->system.faces[place];
    double value[6] = {0};
    double gain = missing_source(self, cell, sides);
    for (size_t side = 0; side < sides; side++) {
        value[side] =
            self->system.faces[indexing_position(&self->system.indexing, place, side)] - datum;
        gain += element.slope[side / 2] * value[side];
    }
    const double head = element.inverse * gain;
    self->state->c[cell] += datum + head;
    for (size_t side = 0; side < sides; side++) {
        double flow = element.slope[side / 2] * head;
        for (size_t other = 0; other < sides; other++) {
            flow += element_coupling(&element, side, other) * value[other];
        }
        self->outflow[cell * sides + side] += flow;
    }
}

/* An inner face takes the flow of the cell below it. */
static void publish_cell(const direct_correction *self, size_t cell)
{
    const tensor_mesh *mesh = self->state->problem.mesh;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double *outflow = self->outflow + 2 * (cell * mesh->dimension + axis);
        double *lower = self->state->flows[axis] + mesh_lower_face(mesh, cell, axis);
        lower[mesh->stride[axis]] = outflow[1];
        if (mesh_neighbour(mesh, cell, axis, -1) == MESH_NONE) {
            lower[0] = -outflow[0];
        }
    }
}

static void for_each_cell(const direct_correction *self,
                          void (*visit)(const direct_correction *, size_t))
{
    for (size_t cell = 0; cell < self->state->problem.mesh->cells; cell++) {
        if (mesh_is_active(self->state->problem.mesh, cell)) {
            visit(self, cell);
        }
    }
}

seam_status direct_correct(const direct_correction *self, seam_error *error)
{
    const steady_state *state = self->state;
    const tensor_mesh *mesh = state->problem.mesh;
    for (size_t face = 0; face < mesh->boundary_faces; face++) {
        const bool met = state->corrections > 0 && state->problem.condition[face] == SEAM_DIRICHLET;
        self->data[face] = met ? 0 : state->data[face];
    }
    memset(self->system.faces, 0, mesh->dimension * self->system.indexing.places * sizeof(double));
    for_each_cell(self, load_cell);
    SEAM_TRY(system_solve(&self->system, self->data, error));
    for_each_cell(self, correct_cell);
    for_each_cell(self, publish_cell);
    steady_impose(state, state->flows);
    return SEAM_OK;
}
