/* The hybridised RT0 system. Each cell's c and fluxes are eliminated, which leaves a symmetric
 * positive definite matrix for the values on the faces: what leaves one cell enters the next. */
#ifndef SEAM_DIFFUSION_HYBRID_SYSTEM_H
#define SEAM_DIFFUSION_HYBRID_SYSTEM_H

#include "diffusion/diffusion.h"
#include "diffusion/sparse/factor.h"

/* A boundary face's data, times `weight`, goes to a position. */
typedef struct {
    uint32_t position;
    uint32_t face;
    double weight;
} boundary_term;

typedef struct {
    face_layout layout;
    double *faces; /* [position] */
    size_t loads;
    boundary_term *load; /* added to the right side */
    size_t givens;
    boundary_term *given; /* face values that are not unknowns */
    sparse_factor factor;
} hybrid_system;

/* The system starts zeroed. Release it before `pool`, even after a failure. A face with no
 * diffusion across it has no unknown. */
seam_status system_build(const diffusion_problem *problem, factor_method *factorise,
                         seam_pool *pool, hybrid_system *system, seam_error *error);
void system_release(hybrid_system *system);

/* `system->faces` holds the flow that the cells would send to each face if all faces were at 0.
 * This replaces it by the faces' values. `data` is [boundary face]. */
void system_solve(const hybrid_system *system, const double *data);

#endif
