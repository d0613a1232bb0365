/* Stages without advection, by the diffusion kernels of a tensor mesh. */
#ifndef SEAM_TRANSPORT_UNSPLIT_BOX_STAGE_H
#define SEAM_TRANSPORT_UNSPLIT_BOX_STAGE_H

#include "transport/scheme.h"
#include "transport/unsplit/stage.h"

/* The medium and the scheme are borrowed. */
seam_status box_stage_create(const medium *coefficients, const scheme *choices, seam_pool *pool,
                             stage_method *method, seam_error *error);

#endif
