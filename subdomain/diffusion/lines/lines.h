/* Conjugate gradients for the hybrid system, by the lines of matrix.h and preconditioned by the
 * diagonal.
 *
 * Their time goes on reading memory, so they run in single precision, and the residual is replaced
 * now and then by the true one (Sleijpen and van der Vorst, Computing 56, 1996). */
#ifndef SEAM_DIFFUSION_LINES_LINES_H
#define SEAM_DIFFUSION_LINES_LINES_H

#include "diffusion/lines/matrix.h"

typedef struct line_solver line_solver;

/* The problem's survey must apply. The solver lives in `pool`. */
seam_status lines_create(const diffusion_problem *problem, seam_pool *pool, line_solver **solver,
                         seam_error *error);

/* `faces` is [position]: what the cells alone send to each face. */
void lines_guess(const line_solver *solver, const double *faces);
/* After a guess: the right side in, and the solution out. */
seam_status lines_solve(const line_solver *solver, double *faces, seam_error *error);

#endif
