/* The product of two matrices, for each instruction set. */
#include "simd/product.h"
#include "simd/vector.h"

/* A tile of the result fills three quarters of the vector registers. */
#define TILE_ROWS ((size_t)(VECTOR_BYTES == 64 ? 8 : 4))
#define TILE_VECTORS ((size_t)3)

/* The tile's last vector starts at `last`, and may overlap the one before. */
SIMD_INLINE void tile(const matrix_product *p, size_t row, size_t first, size_t last, size_t rows,
                      size_t vectors)
{
    vector sum[TILE_ROWS][TILE_VECTORS] = {{{0}}};
    const double *a = p->a + row * p->a_pitch;
    const double *b = p->b;
    for (size_t k = 0; k < p->depth; k++, b += p->b_pitch) {
        vector factor[TILE_VECTORS];
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            factor[v] = vector_load(b + (v + 1 < vectors ? first + v * WIDTH : last));
        }
        SIMD_UNROLL
        for (size_t r = 0; r < rows; r++) {
            SIMD_UNROLL
            for (size_t v = 0; v < vectors; v++) {
                sum[r][v] += a[r * p->a_pitch + k] * factor[v];
            }
        }
    }
    SIMD_UNROLL
    for (size_t r = 0; r < rows; r++) {
        double *c = p->c + (row + r) * p->c_pitch;
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            vector_store(c + (v + 1 < vectors ? first + v * WIDTH : last), sum[r][v]);
        }
    }
}

/* Prefetches a tile's rows if they are short and far apart, as the processor would not. */
SIMD_INLINE void foresee(const double *start, size_t pitch, size_t length)
{
    if (length > 0 && pitch > 12 * length) {
        for (size_t r = 0; r < TILE_ROWS; r++, start += pitch) {
            for (size_t i = 0; i < length; i += SIMD_LANES) {
                __builtin_prefetch(start + i);
            }
            __builtin_prefetch(start + length - 1);
        }
    }
}

SIMD_INLINE void panel(const matrix_product *p, size_t first, size_t vectors)
{
    const size_t aligned = first + (vectors - 1) * WIDTH;
    const size_t last = aligned + WIDTH <= p->columns ? aligned : p->columns - WIDTH;
    size_t row = 0;
    for (; row + TILE_ROWS <= p->rows; row += TILE_ROWS) {
        if (row + 2 * TILE_ROWS <= p->rows) {
            foresee(p->a + (row + TILE_ROWS) * p->a_pitch, p->a_pitch, first == 0 ? p->depth : 0);
            foresee(p->c + (row + TILE_ROWS) * p->c_pitch + first, p->c_pitch,
                    last + WIDTH - first);
        }
        tile(p, row, first, last, TILE_ROWS, vectors);
    }
    SIMD_UNROLL
    for (size_t rows = TILE_ROWS / 2; rows > 0; rows /= 2) {
        if (row + rows <= p->rows) {
            tile(p, row, first, last, rows, vectors);
            row += rows;
        }
    }
}

/* For fewer columns than a vector has lanes. Rows past the end repeat the last. */
static void multiply_narrow(const matrix_product *product)
{
    const matrix_product p = *product;
    for (size_t first = 0; first < p.rows; first += TILE_ROWS) {
        size_t row[TILE_ROWS];
        vector sum[TILE_ROWS] = {{0}};
        for (size_t r = 0; r < TILE_ROWS; r++) {
            row[r] = first + r < p.rows ? first + r : p.rows - 1;
        }
        for (size_t k = 0; k < p.depth; k++) {
            const vector factor = vector_load_first(p.b + k * p.b_pitch, p.columns);
            SIMD_UNROLL
            for (size_t r = 0; r < TILE_ROWS; r++) {
                sum[r] += p.a[row[r] * p.a_pitch + k] * factor;
            }
        }
        SIMD_UNROLL
        for (size_t r = 0; r < TILE_ROWS; r++) {
            vector_store_first(p.c + row[r] * p.c_pitch, sum[r], p.columns);
        }
    }
}

void SIMD(multiply_matrices)(const matrix_product *product)
{
    const matrix_product p = *product;
    if (p.columns < WIDTH) {
        multiply_narrow(&p);
        return;
    }
    for (size_t first = 0; first < p.columns;) {
        const size_t left = (p.columns - first + WIDTH - 1) / WIDTH;
        if (left == 1) {
            panel(&p, first, 1);
            first += WIDTH;
        } else if (left == 2 || left == 4) {
            panel(&p, first, 2);
            first += 2 * WIDTH;
        } else {
            panel(&p, first, 3);
            first += 3 * WIDTH;
        }
    }
}
