/* The first guess of each window: the last values of the window before, held constant, plus an
 * extrapolation of how the traces have lately departed from such values. */
#ifndef SEAM_COUPLING_GUESS_H
#define SEAM_COUPLING_GUESS_H

#include "coupling/problem.h"
#include "iteration/predictor.h"

typedef struct {
    size_t faces;
    /* [concentration, diffusive flux, inflow][coupled face] at the end of the last window. They
     * mean the same whatever the grids and the Robin parameters. */
    double *last;
    double *row; /* [coupled face] scratch */

    /* For one shape of window. */
    const problem *problem;
    bool extrapolates;
    predictor predictor;
    double *departure; /* [problem.size] */
} guess;

seam_status guess_create(const layout *faces, seam_pool *pool, guess *self, seam_error *error);
/* Forgets all but the last values. What it needs for this problem lives in `pool`. */
seam_status guess_shape(guess *self, const problem *system, bool extrapolates, seam_pool *pool,
                        seam_error *error);

void guess_make(const guess *self, double *x);
/* Moves on past a window, whose answer is `x` and whose last sweep the sweeper still has. */
void guess_advance(guess *self, const double *x);
/* The window will be solved again. */
void guess_retry(guess *self);

seam_array guess_save(const guess *self);
void guess_restore(guess *self, seam_array saved);

#endif
