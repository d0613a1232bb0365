/* Mechanical dispersion, from the materials' dispersivities and the Darcy velocity. */
#ifndef SEAM_MODEL_DISPERSION_H
#define SEAM_MODEL_DISPERSION_H

#include "model/materials.h"

/* `velocity` is [cell][dimension]. The tensor must have its cross terms. */
seam_status dispersion_add(const material_map *materials, const double *velocity,
                           cell_tensor *tensor, seam_error *error);

/* Whether the layered grid asks for a mirrored tensor, and that changes it in some cell. `tensor`
 * is the finished one. */
bool dispersion_is_mirrored(const layered_grid *grid, const cell_tensor *tensor);

#endif
