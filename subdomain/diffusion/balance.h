/* Sources in, and the mass balance of a step.
 *
 * A solve loses a little mass, and loses it the same way at every step, so over a long run it adds
 * up. The loss is measured, and returned to the cells and the boundary fluxes in proportion to
 * their sizes, so that a faint value changes by no greater a share than the peak does. A loss that
 * the solver's precision cannot explain is a fault, and is not returned. */
#ifndef SEAM_DIFFUSION_BALANCE_H
#define SEAM_DIFFUSION_BALANCE_H

#include "diffusion/diffusion.h"
#include "simd/simd.h"

/* Each term of a cell's balance may be wrong by `own` times the term at the cell's value, plus
 * `peak` times the term at the largest value. */
typedef struct {
    double own;
    double peak;
} solve_precision;

/* A sum, and the sum of its terms' sizes. */
typedef struct {
    double net;
    double gross;
} mass_total;

typedef struct mass_balance mass_balance;

/* Adds the source to c, and returns the mass. */
typedef mass_total open_kernel(const mass_balance *balance, const diffusion_fields *fields);
SIMD_DECLARE(open_kernel, balance_open);

/* Makes the new mass and what left add up to `before`, or fails with SEAM_DIVERGED. */
typedef seam_status close_kernel(const mass_balance *balance, const diffusion_fields *fields,
                                 mass_total before, seam_error *error);
SIMD_DECLARE(close_kernel, balance_close);

struct mass_balance {
    size_t cells;
    size_t faces;
    double dt;
    solve_precision precision;
    double *capacity; /* [cell]; 1 where inactive */
    double *turnover; /* [cell] the capacity plus dt times the conductances; 0 where inactive */
    double *exposure; /* [boundary face] dt times the area */
    /* [boundary face] a flux's round-off goes as `free` times its size, plus `conductance` times
     * the size of the face's value. Both are 0 where the flux is given, and there the value moves
     * with c. */
    double *free;
    double *conductance;
    open_kernel *open;
    close_kernel *close;
};

/* The arrays come from `pool`. */
seam_status balance_create(const diffusion_problem *problem, solve_precision precision,
                           seam_pool *pool, mass_balance *balance, seam_error *error);

#endif
