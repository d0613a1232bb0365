/* The loops of one advection sub-step.
 *
 * They run over a flat copy of the mesh with a layer of ghost cells around it, and treat all cells
 * alike. A ghost behind an inflow face has a gain of 0, so it keeps the value of the entering
 * water. One behind an outflow face has a gain of 1 / flow, so it adds up the values that leave. */
#ifndef SEAM_ADVECTION_STENCIL_H
#define SEAM_ADVECTION_STENCIL_H

#include "simd/simd.h"

/* Each array is [place], and may be read for two strides and SIMD_LANES beyond either end. */
typedef struct {
    size_t dimension;
    size_t stride[3];
    double *gain;    /* the sub-step over the capacity */
    double *flow[3]; /* through the lower face, along the axis */

    /* TVD only. Before it is limited, a face's value is its upstream cell's, plus `behind` times
     * the rise into that cell, plus `ahead` times the rise across the face. */
    double *behind[3];
    double *ahead[3];
    double *carried[3]; /* scratch: flow times the face's value */
} advection_stencil;

/* One forward Euler sub-step from `old` to `fresh`, for the places from `begin` up to `end`, both
 * multiples of SIMD_LANES. */
typedef void stencil_kernel(const advection_stencil *stencil, const double *old, double *fresh,
                            size_t begin, size_t end);
SIMD_DECLARE(stencil_kernel, stencil_upwind);
SIMD_DECLARE(stencil_kernel, stencil_limited);

/* Copies rows of `count` doubles between arrays of different pitch. */
typedef void rows_kernel(double *to, size_t to_pitch, const double *from, size_t from_pitch,
                         size_t rows, size_t count);
SIMD_DECLARE(rows_kernel, stencil_copy_rows);

#endif
