/* A band of a plane: a few columns, in the eigenvectors along x, so that each mode is a
 * tridiagonal system down the rows. In the terms of line.h, for the line of rows,
 *
 *     f / width + shift c = old + the drives at the band's two ends.
 *
 * With c = w - lag f and f = L w - drive, this is tridiagonal in w. */
#ifndef SEAM_DIFFUSION_SEPARABLE_BAND_H
#define SEAM_DIFFUSION_SEPARABLE_BAND_H

#include "simd/simd.h"

/* One row's equation is `below (w - w[-1]) + above (w - w[+1]) + shift w = old`, where the first
 * two coefficients are these times `1 - shift softening`. Beyond the first and the last row, the
 * conductance is 1 and w stands for the drive; the end's own conductance is in the pivot and in
 * `end_conductance`. */
typedef struct {
    double below; /* the conductance over the row's width */
    double above;
    double softening;   /* width times lag */
    double conductance; /* below the row */
    double lag;
} band_row;

typedef struct {
    size_t rows;
    size_t modes;        /* a multiple of SIMD_LANES */
    const band_row *row; /* [rows] */
    double end_conductance[2];
    const double *shift;  /* [mode] */
    const double *pivot;  /* [rows][mode] inverse */
    const double *end[2]; /* [mode] as in line_modes */
    double direct[2][2];
} band_system;

typedef struct {
    /* [rows + 2][mode]. The first and the last row are the drives in `old`, and w in `fresh`. */
    const double *old;
    double *fresh;
    const double *drive[2]; /* [rows] at the band's ends */
    double *potential[2];   /* [rows] out: w at the band's ends; the first NULL to skip both */
} band_fields;

typedef void band_kernel(const band_system *system, const band_fields *fields);
SIMD_DECLARE(band_kernel, band_solve);

/* Solves `columns` symmetric tridiagonal systems in place. All three are [row][column]. `pivot` is
 * inverse, and `ratio` is the entry right of the diagonal times it. */
typedef void joints_kernel(size_t rows, size_t columns, const double *pivot, const double *ratio,
                           double *x);
SIMD_DECLARE(joints_kernel, band_solve_joints);

#endif
