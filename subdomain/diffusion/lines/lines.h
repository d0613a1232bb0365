/* An iterative solver for the hybrid system in 3D that stores no matrix.
 *
 * The faces normal to z are joined to each other only along vertical lines, so they are eliminated
 * exactly, however thin the layers. Conjugate gradients solve for the other faces, preconditioned
 * by the diagonal. The iterations grow as the square root of the stiffness along x and y.
 *
 * Their time goes on reading memory, so they run in single precision, and the residual is replaced
 * now and then by the true one (Sleijpen and van der Vorst, Computing 56, 1996). */
#ifndef SEAM_DIFFUSION_LINES_LINES_H
#define SEAM_DIFFUSION_LINES_LINES_H

#include "diffusion/diffusion.h"

typedef struct line_solver line_solver;

typedef struct {
    bool applies;     /* the mesh is 3D, and single precision can hold the problem */
    double stiffness; /* about the condition number that the iteration sees */
    double largest;   /* conductance */
} line_survey;

line_survey lines_survey(const diffusion_problem *problem);

/* `unknown` is [position]. The solver lives in `pool`. */
seam_status lines_create(const diffusion_problem *problem, const bool *unknown, seam_pool *pool,
                         line_solver **solver, seam_error *error);

/* `faces` is [position]: what the cells alone send to each face. */
void lines_guess(const line_solver *solver, const double *faces);
/* After a guess: the right side in, and the solution out. */
seam_status lines_solve(const line_solver *solver, double *faces, seam_error *error);

#endif
