/* CHOLMOD factors the hybrid system. The solves are ours, on a packed copy of its factor. */
#ifndef SEAM_DIFFUSION_SPARSE_CHOLMOD_H
#define SEAM_DIFFUSION_SPARSE_CHOLMOD_H

#include "diffusion/hybrid/pattern.h"
#include "diffusion/sparse/packed.h"

/* `entry` is [entry of the pattern]. The factor lives in `pool`. */
seam_status factor_by_cholmod(const tensor_mesh *mesh, const face_pattern *pattern,
                              const double *entry, seam_pool *pool, packed_factor *packed,
                              seam_error *error);

#endif
