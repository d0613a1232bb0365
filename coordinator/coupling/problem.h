/* The space-time interface problem of one window, as an operator on one vector.
 *
 * The vector holds the method's unknowns for diffusion, and then the concentration of the water
 * that enters each subdomain. Every entry is a concentration, times the square root of its face's
 * share of the interfaces and of its interval's share of the window. Its Euclidean norm is thus a
 * root mean square, whatever the user's units and however the meshes are graded. */
#ifndef SEAM_COUPLING_PROBLEM_H
#define SEAM_COUPLING_PROBLEM_H

#include "coupling/sweeper.h"
#include "coupling/tuning.h"
#include "iteration/iteration.h"

typedef struct {
    sweeper *sweeper;
    seam_pool *pool;
    size_t size;
    double (*stiffness)[2]; /* [patch][side]; see tuning_stiffness */
    double *weight;         /* [coupled face] in the diffusion part */
    transfer_term *term;    /* scratch, with room for one per face and two per overlap */
    double *row;            /* [coupled face] scratch */
    transfer *to_inflow, *from_outflow;
    double *inflow_weight; /* [coupled face] */

    /* Filled in by schwarz_define or schur_define. */
    seam_condition condition;
    const double *alpha; /* [coupled face]; NULL under Schur */
    trace_space unknowns;
    transfer *to_data;    /* from the vector */
    transfer *from_trace; /* to the residual */
    transfer *from_data;  /* Schwarz only, where the residual also has minus the vector */
    transfer *to_neumann, *from_neumann; /* the preconditioner, if any */

    /* The caller may set these. */
    bool errors_only; /* drop all data, so that the answer is zero and an iterate is its error */
    seam_measure measure; /* for the sweeps that take residuals */

    double level; /* of the concentrations in the last residual's sweep */
} problem;

/* Follow it with schwarz_define or schur_define. It lives in `pool`. */
seam_status problem_begin(sweeper *sweeps, const tuning *scales, seam_pool *pool, problem *self,
                          seam_error *error);

/* GTO-Schwarz, with a Robin parameter for each coupled face. */
seam_status schwarz_define(problem *self, const double *alpha, seam_error *error);
/* GTP-Schur, with or without the Neumann-Neumann preconditioner. */
seam_status schur_define(problem *self, bool preconditioned, seam_error *error);

iteration_operator problem_operator(problem *self);

/* One sweep from `x`, for what it measures. */
seam_status problem_sweep(problem *self, const double *x, seam_error *error);

/* Turns plain concentrations into a vector. */
void problem_weigh(const problem *self, double *x);

#endif
