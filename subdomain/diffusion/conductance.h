/* The conductance, per unit area, from the centre of a boundary cell to where its condition holds.
 * In two-point form the outward flux is this times the cell's value, less a multiple of the data.
 */
#ifndef SEAM_DIFFUSION_CONDUCTANCE_H
#define SEAM_DIFFUSION_CONDUCTANCE_H

#include "diffusion/diffusion.h"

/* To the face itself, whatever its condition. */
static inline double conductance_to_face(const diffusion_problem *problem, size_t index)
{
    const tensor_mesh *mesh = problem->mesh;
    const boundary_face *face = &mesh->boundary[index];
    return 2 * problem->diagonal[face->cell * mesh->dimension + face->axis] /
           mesh_width(mesh, face->cell, face->axis);
}

static inline double conductance_to_data(const diffusion_problem *problem, size_t index)
{
    const double inner = conductance_to_face(problem, index);
    if (problem->condition[index] == SEAM_ROBIN) {
        return inner * (problem->alpha[index] / (inner + problem->alpha[index]));
    }
    return problem->condition[index] == SEAM_DIRICHLET ? inner : 0;
}

#endif
