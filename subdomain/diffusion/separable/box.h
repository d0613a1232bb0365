/* The separable step on a whole mesh with one conductance on each side. In 2D it is one plane. In
 * 3D, the eigenvectors along the shorter of y and z make it a stack of planes that do not interact.
 */
#ifndef SEAM_DIFFUSION_SEPARABLE_BOX_H
#define SEAM_DIFFUSION_SEPARABLE_BOX_H

#include "diffusion/separable/plane.h"
#include "mesh/mesh.h"

typedef struct box_solver box_solver;

/* The cost and memory of the whole mesh. */
plane_estimate box_survey(const tensor_mesh *mesh);

/* `lines` is [dimension]. The solver lives in `pool`. */
seam_status box_create(const tensor_mesh *mesh, const line_operator *lines, seam_pool *pool,
                       box_solver **solver, seam_error *error);

/* `c` is [cell], old in and new out. `drive` and `potential` are [boundary face]; see line.h. */
void box_step(const box_solver *solver, double *c, const double *drive, double *potential);

#endif
