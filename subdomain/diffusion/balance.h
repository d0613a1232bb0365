/* Sources in, and the mass balance of a step.
 *
 * A direct solve loses a little mass to round-off, and loses it the same way at every step, so over
 * a long run it adds up. The loss is measured and returned to the cells and the boundary fluxes, to
 * each in proportion to its own round-off. */
#ifndef SEAM_DIFFUSION_BALANCE_H
#define SEAM_DIFFUSION_BALANCE_H

#include "diffusion/diffusion.h"
#include "simd/simd.h"

typedef struct {
    size_t cells;
    size_t faces;
    double dt;
    double *capacity; /* [cell]; 1 where inactive */
    double *exposure; /* [boundary face] dt times the area */
    /* [boundary face] a flux's round-off goes as `free` times its size, plus `link` times the size
     * of the face's value. Both are 0 where the flux is given, and there the value moves with c. */
    double *free;
    double *link;
} mass_balance;

/* Adds the source to c, and returns the mass. */
typedef double open_kernel(const mass_balance *balance, const diffusion_fields *fields);
SIMD_DECLARE(open_kernel, balance_open);

/* Makes the new mass and what left add up to `mass`. */
typedef void close_kernel(const mass_balance *balance, const diffusion_fields *fields, double mass);
SIMD_DECLARE(close_kernel, balance_close);

#endif
