/* A diffusion step on a box with constant capacity per volume and a constant diagonal D.
 *
 * The operator is then a Kronecker sum, as long as all the faces of a side have the same
 * conductance (see conductance.h). The odd faces that do not are corrected for by a capacitance
 * matrix: a first solve tells which extra drives make the side's common conductance act as each odd
 * face's own. */
#ifndef SEAM_DIFFUSION_SEPARABLE_SEPARABLE_H
#define SEAM_DIFFUSION_SEPARABLE_SEPARABLE_H

#include "diffusion/diffusion.h"

typedef struct separable_solver separable_solver;

typedef struct {
    size_t odd_faces;
    double cost; /* as in diffusion_plan */
    double memory;
} separable_estimate;

separable_estimate separable_survey(const diffusion_problem *problem);

/* The solver lives in `pool`. */
seam_status separable_create(const diffusion_problem *problem, seam_pool *pool,
                             separable_solver **solver, seam_error *error);

/* As diffusion_step, but with no source. */
void separable_step(const separable_solver *solver, const diffusion_fields *fields);

#endif
