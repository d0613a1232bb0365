/* The preconditioner of the interface problem: the coarse correction, and then Neumann-Neumann if
 * the problem has that. It watches the residual fall, and builds only what promises to pay. */
#ifndef SEAM_COUPLING_PRECONDITIONER_H
#define SEAM_COUPLING_PRECONDITIONER_H

#include "coupling/coarse/coarse.h"

enum { WATCHED = 3 }; /* iterations that a rate of convergence is taken over */

typedef struct {
    problem *problem;
    coarse *coarse;            /* NULL if there may be none */
    double *correction, *rest; /* [problem.size] */

    double credit; /* sweeps that probing may take beyond those of iterating */
    double probed; /* sweeps, in all solves */

    /* Of the solve under way. */
    size_t calls;  /* since the coarse space last grew */
    size_t probes; /* sweeps spent on that space */
    struct {
        double norm;
        size_t sweeps;
    } past[WATCHED]; /* a ring */
    bool skips_neumann;
} preconditioner;

/* `self` is zeroed, or what is left of the last problem's preconditioner.
 * It lives in `pool`, apart from what preconditioner_release frees. */
seam_status preconditioner_create(problem *system, bool may_be_coarse, seam_pool *pool,
                                  preconditioner *self, seam_error *error);
void preconditioner_release(preconditioner *self);

/* Comes before each solve. */
void preconditioner_begin(preconditioner *self);
iteration_preconditioner preconditioner_operations(preconditioner *self);

#endif
