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

#endif
