/* RT0 diffusion along one line of cells, and its eigenvectors.
 *
 * Let f be each cell's net outflow, and `lag` its width over 6 D, or 0 when lumped. In terms of the
 * potential w = c + lag f, the RT0 fluxes are exactly two-point fluxes: a face's `conductance`
 * times the fall in w across it. Out of an end flows its conductance times w, less that end's
 * `drive`, which is how the boundary data enters. So f = L w - drive with L tridiagonal, and
 *
 *     (1 - lag L) w = c - lag drive.
 *
 * D here is the diffusion times dt over the capacity per volume. */
#ifndef SEAM_DIFFUSION_SEPARABLE_LINE_H
#define SEAM_DIFFUSION_SEPARABLE_LINE_H

#include "seam.h"

typedef struct {
    size_t count;
    const double *width; /* [count] */
    double diffusion;
    bool lumped;
    double end_conductance[2];
} line_shape;

typedef struct {
    line_shape shape;
    double *conductance; /* [count + 1] */
    double *lag;         /* [count] */
    double *pivot;       /* [count] inverse pivots of 1 - lag L */
} line_operator;

seam_status line_build(const line_shape *shape, seam_pool *pool, line_operator *line,
                       seam_error *error);

/* Replaces `x` by the solution w of (1 - lag L) w = x. */
void line_potential(const line_operator *line, double *x);

/* The solutions of f = value width c with no drive, orthonormal under the widths.
 *
 * With amplitudes a, w at an end e is the sum of end[e][mode] a[mode], less the sum over both ends
 * of direct[e][other] drive[other]. By symmetry, a drive feeds each mode by the same `end`. */
typedef struct {
    double *value;  /* [mode], padded with 0 to SIMD_LANES, as is `end` */
    double *vector; /* [mode][count] */
    double *end[2];
    double direct[2][2];
} line_modes;

seam_status line_diagonalise(const line_operator *line, seam_pool *pool, line_modes *modes,
                             seam_error *error);

#endif
