/* What each method for the hybrid system costs, from the mesh's shape and the step's stiffness. */
#ifndef SEAM_DIFFUSION_ESTIMATE_H
#define SEAM_DIFFUSION_ESTIMATE_H

#include "diffusion/diffusion.h"

typedef struct {
    diffusion_method method;
    double memory; /* bytes, at the peak */
    double setup;  /* nominal nanoseconds */
    double step;
} hybrid_estimate;

/* DIFFUSION_ITERATIVE becomes DIFFUSION_LINES where that applies. */
hybrid_estimate estimate_hybrid(const diffusion_problem *problem, diffusion_method method);

/* The steps that a solver will take, and the cost of one with its share of the set-up. */
double estimate_steps(const diffusion_problem *problem);
double estimate_total(const diffusion_problem *problem, hybrid_estimate estimate);

/* Whether the solver of lines/advective.h beats those for any matrix, when water of this Courant
 * number is added to the step. Its solves take a `share` of the steps to full precision. `*memory`
 * gets its bytes. */
bool estimate_advective(const diffusion_problem *problem, double courant, double share,
                        double *memory);

#endif
