/* The water that crosses each face: from seam-flow, or from the materials' given velocities. */
#ifndef SEAM_MODEL_WATER_H
#define SEAM_MODEL_WATER_H

#include "model/materials.h"

/* `flows` is [axis][face] out: volume per time along the axis, 0 between inactive cells. A given
 * velocity is integrated over each face, and rejected unless every cell's water balances. */
seam_status water_read(const material_map *materials, const double *flows[3], seam_error *error);

/* The mean Darcy velocity of a cell along an axis. */
double water_velocity(const tensor_mesh *mesh, const double *const flows[3], size_t cell,
                      size_t axis);

static inline double water_outflow(const double *const flows[3], const boundary_face *face)
{
    return face->sign * flows[face->axis][face->face];
}

#endif
