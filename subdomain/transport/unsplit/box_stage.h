/* Stages without advection, by the diffusion kernels of a tensor mesh. */
#ifndef SEAM_TRANSPORT_UNSPLIT_BOX_STAGE_H
#define SEAM_TRANSPORT_UNSPLIT_BOX_STAGE_H

#include "transport/scheme.h"
#include "transport/unsplit/stage.h"

/* Whether the kernels beat a matrix on the graph. They have an unknown on each face, where
 * two-point fluxes need only one in each cell. */
bool box_stage_pays(const medium *coefficients, bool two_point);

/* The medium and the scheme are borrowed. A factor serves about `solves` stages. */
seam_status box_stage_create(const medium *coefficients, const scheme *choices, double solves,
                             seam_pool *pool, stage_method *method, seam_error *error);

#endif
