/* A Cholesky factor laid out for solving with it thousands of times: read once forward and once
 * backward, all in whole vectors. See face_order for tiles, labels and shared faces. */
#ifndef SEAM_DIFFUSION_SPARSE_PACKED_H
#define SEAM_DIFFUSION_SPARSE_PACKED_H

#include "diffusion/sparse/order.h"

#define PACKED_BLOCK (SIMD_LANES * SIMD_LANES)
#define PACKED_WIDEST ((size_t)4)
/* Doubles to prefetch ahead: the factor streams faster than the processor foresees. */
#define PACKED_AHEAD ((ptrdiff_t)512)

/* One column of L in A = L L', from its diagonal down. It may hold zeros. */
typedef struct {
    size_t count;
    const long *row;
    const double *value;
} factor_column;

/* Neighbouring columns that have the same rows. Its values are, each as [lane]: for each column the
 * entries left of the diagonal and then the inverse of D; then the rows below, each in full. */
typedef struct {
    uint32_t width; /* at most PACKED_WIDEST */
    uint32_t rows;  /* below it */
} packed_panel;

typedef struct {
    /* The tiles' columns as L D L' with a unit diagonal, one tile to a lane. A lane that lacks a
     * label or an entry holds 0. The rim is the labels of the shared faces. */
    size_t columns;
    size_t rim;
    uint32_t *position; /* [column][lane]; 0 where a lane has none */
    uint32_t *target;   /* [rim][lane] the index in `shared`; its spare last one for none */
    size_t panels;
    packed_panel *panel;
    size_t rows;
    uint32_t *row; /* [row of a panel] an index in `x` */
    size_t entries;
    double *value; /* [entry][lane] */
    double *x;     /* [column + rim][lane] */

    /* The shared faces' columns as L L', in square blocks of SIMD_LANES, each stored by columns. */
    size_t block_columns;
    uint32_t *shared_position; /* [block column][lane] */
    size_t *block_start;       /* [block column + 1] */
    uint32_t *block_row;       /* [block] an index in `shared` */
    double *block;             /* [block][PACKED_BLOCK], below the diagonal */
    double *block_inverse; /* [block column][2][PACKED_BLOCK] of the diagonal, then transposed */
    double *shared;        /* [block column][lane], and a spare */
} packed_factor;

/* `columns` is [unknown]. What the factor keeps comes from `pool`, and the rest from `scratch`. */
seam_status packed_build(const factor_column *columns, const face_order *order, seam_pool *pool,
                         seam_pool *scratch, packed_factor *packed, seam_error *error);

/* `faces` is [position], with 0 at position 0: the right side in, the solution out. */
typedef void packed_kernel(const packed_factor *p, double *faces);
SIMD_DECLARE(packed_kernel, packed_solve);

#endif
