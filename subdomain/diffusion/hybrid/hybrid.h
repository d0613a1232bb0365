/* A diffusion step through the hybrid system, for any mesh and any coefficients. */
#ifndef SEAM_DIFFUSION_HYBRID_HYBRID_H
#define SEAM_DIFFUSION_HYBRID_HYBRID_H

#include "diffusion/hybrid/system.h"

typedef struct hybrid_solver hybrid_solver;

/* It lives in `pool`, and needs `system` as long. */
seam_status hybrid_create(const diffusion_problem *problem, const hybrid_system *system,
                          seam_pool *pool, hybrid_solver **solver, seam_error *error);

/* As diffusion_step, but with no source. */
seam_status hybrid_step(const hybrid_solver *solver, const diffusion_fields *fields,
                        seam_error *error);

#endif
