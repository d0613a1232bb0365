/* Imposes the steady problem's conditions, and takes its residual. */
#include "diffusion/steady/state.h"

#include <math.h>

double steady_residual(const steady_state *state, size_t cell, double *gross)
{
    const tensor_mesh *mesh = state->problem.mesh;
    double net = state->source ? state->source[cell] : 0;
    *gross = fabs(net);
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double *lower = state->flows[axis] + mesh_lower_face(mesh, cell, axis);
        net += lower[0] - lower[mesh->stride[axis]];
        *gross += fabs(lower[0]) + fabs(lower[mesh->stride[axis]]);
    }
    return net;
}

void steady_impose(const steady_state *state, double *const *flows)
{
    const tensor_mesh *mesh = state->problem.mesh;
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        const boundary_face *face = &mesh->boundary[index];
        if (state->problem.condition[index] == SEAM_NEUMANN) {
            flows[face->axis][face->face] = face->sign * face->area * state->data[index];
        }
    }
}
