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

SIMD_INLINE void panel(const matrix_product *p, size_t first, size_t vectors)
{
    const size_t aligned = first + (vectors - 1) * WIDTH;
    const size_t last = aligned + WIDTH <= p->columns ? aligned : p->columns - WIDTH;
    size_t row = 0;
    for (; row + TILE_ROWS <= p->rows; row += TILE_ROWS) {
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

static void multiply_narrow(const matrix_product *p)
{
    for (size_t row = 0; row < p->rows; row++) {
        for (size_t column = 0; column < p->columns; column++) {
            double sum = 0;
            for (size_t k = 0; k < p->depth; k++) {
                sum += p->a[row * p->a_pitch + k] * p->b[k * p->b_pitch + column];
            }
            p->c[row * p->c_pitch + column] = sum;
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
