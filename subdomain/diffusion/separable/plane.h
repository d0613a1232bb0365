/* The separable step on a rectangle: in the terms of line.h, with f summed over both axes,
 *
 *     shift c + f / width = old c.
 *
 * The plain method takes each row to the eigenvectors along x and back, at a cost per cell that
 * grows with the row's length. So a wide rectangle is cut into bands, each with its own small
 * eigenvectors. The values on the joints between bands come from a Schur complement, which the
 * eigenvectors along the other axis make tridiagonal; only the joints are transformed that way. The
 * cost per cell then grows as the square root of the length, on graded meshes too. */
#ifndef SEAM_DIFFUSION_SEPARABLE_PLANE_H
#define SEAM_DIFFUSION_SEPARABLE_PLANE_H

#include "diffusion/separable/line.h"

typedef struct plane_solver plane_solver;

typedef struct {
    size_t band_width;
    double cost;   /* of one layer's step, in nominal nanoseconds */
    double memory; /* bytes */
} plane_estimate;

/* The best bands for `layers` planes that differ only in their shift. */
plane_estimate plane_survey(size_t columns, size_t rows, size_t layers);

/* `shift` is [layer]. The solver lives in `pool`. */
seam_status plane_create(const line_operator *across, const line_operator *down, size_t layers,
                         const double *shift, seam_pool *pool, plane_solver **solver,
                         seam_error *error);

/* `c` is [row][column], old in and new out. `drive` and `potential` are [boundary face] in a 2D
 * mesh's order. */
void plane_step(const plane_solver *solver, size_t layer, double *c, const double *drive,
                double *potential);

#endif
