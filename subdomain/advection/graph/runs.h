/* The loops over the faces between cells through which water moves.
 *
 * The faces are held in runs, along which the numbers of the cells go up by one from each face to
 * the next. A structured grid has long runs, and so gets vector loops without a word of its axes.
 */
#ifndef SEAM_ADVECTION_GRAPH_RUNS_H
#define SEAM_ADVECTION_GRAPH_RUNS_H

#include <math.h>
#include <stdbool.h>

#include "simd/simd.h"

enum { LONGEST_RUN = 256 };

/* The nodes of its first face, in the order in which water passes them. */
typedef struct {
    uint32_t behind; /* only if it is limited */
    uint32_t up;
    uint32_t down;
    uint32_t count;
    uint32_t first; /* its place in the arrays */
} face_run;

/* Before it is limited, a face's value exceeds its upstream cell's by `into` times the rise into
 * that cell, plus `across` times the rise across the face. */
typedef struct {
    double into;
    double across;
    double reach; /* the most that it may exceed it by, as a multiple of the rise into the cell */
} limiter_weights;

/* The limited runs come first, and their faces too. */
typedef struct {
    size_t runs;
    size_t limited_runs;
    face_run *run;

    size_t faces;
    double *flow;   /* [face] above 0 */
    double *weight; /* [face] of the rise across it, in the linear scheme */

    size_t limited_faces;
    double *into; /* [limited face] as in limiter_weights, as are the next two */
    double *across;
    double *reach;
} face_runs;

/* Koren lets a face take all of the rise across it. A cell's outflow then no longer depends on the
 * cell, so steady states are not unique and are approached by endless oscillation, which steps
 * would have to follow. Stopping short of that lowers the peak of a barely resolved plume by 0.5%.
 */
static const double ACROSS_REACH = 0.8;

/* Koren's limiter: of the smooth value and its two bounds the nearest to 0, or 0 when their signs
 * differ. */
static inline double limited_rise(limiter_weights weights, double into, double across)
{
    const double smooth = weights.into * into + weights.across * across;
    const double low = lesser(lesser(smooth, weights.reach * into), ACROSS_REACH * across);
    const double high = greater(greater(smooth, weights.reach * into), ACROSS_REACH * across);
    return greater(low, lesser(high, 0));
}

/* `c` is [node], `rate` [cell] and `remainder` [limited face]. See carrier.h. */
typedef void carry_kernel(const face_runs *faces, const double *c, bool limited, double *rate);
SIMD_DECLARE(carry_kernel, runs_carry);
typedef void remainder_kernel(const face_runs *faces, const double *c, double *remainder);
SIMD_DECLARE(remainder_kernel, runs_remainder);
typedef void spread_kernel(const face_runs *faces, const double *remainder, double *rate);
SIMD_DECLARE(spread_kernel, runs_spread);

#endif
