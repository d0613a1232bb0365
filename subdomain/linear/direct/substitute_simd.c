/* The forward and backward passes of a solve. Vectors run past the end of a column into the next,
 * and those lanes are dropped. */
#include "linear/direct/kernels.h"
#include "simd/vector.h"

/* Doubles to prefetch ahead: the factor streams faster than the processor foresees. */
#define AHEAD ((ptrdiff_t)256)

/* sum[rows] = a[width][rows] x[width], for `vectors` of the rows. */
SIMD_INLINE void multiply_rows(const double *a, size_t rows, size_t width, const double *x,
                               double *sum, size_t vectors)
{
    vector total[4] = {{0}};
    for (size_t k = 0; k < width; k++, a += rows) {
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            total[v] += x[k] * vector_load(a + v * WIDTH);
        }
    }
    SIMD_UNROLL
    for (size_t v = 0; v < vectors; v++) {
        vector_store(sum + v * WIDTH, total[v]);
    }
}

SIMD_INLINE void pass_forward(const double *a, const uint32_t *row, size_t width, size_t rows,
                              double *x, double *sum)
{
    const double *known = x + row[0];
    size_t i = 0;
    for (; i + 2 * WIDTH < rows; i += 4 * WIDTH) {
        multiply_rows(a + i, rows, width, known, sum + i, 4);
    }
    if (i < rows) {
        multiply_rows(a + i, rows, width, known, sum + i, 2);
    }
    for (i = 0; i < rows; i++) {
        x[row[width + i]] += sum[i];
    }
}

/* Even and odd columns have their own sums, so that an addition need not wait for the last. */
SIMD_INLINE void multiply_columns(const double *a, const uint32_t *row, size_t width,
                                  size_t columns, double *x, size_t vectors)
{
    vector sum[2][PANEL_WIDTH / WIDTH] = {{{0}}};
    size_t k = columns;
    for (; k >= 2; k -= 2) {
        __builtin_prefetch(a + k * width - AHEAD);
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            sum[0][v] += x[row[k - 1]] * vector_load(a + (k - 1) * width + v * WIDTH);
            sum[1][v] += x[row[k - 2]] * vector_load(a + (k - 2) * width + v * WIDTH);
        }
    }
    const double first = k > 0 ? x[row[0]] : 0;
    double *to = x + row[0];
    SIMD_UNROLL
    for (size_t v = 0; v < vectors; v++) {
        const size_t before = v * WIDTH;
        const vector total = sum[0][v] + (sum[1][v] + first * vector_load(a + v * WIDTH));
        vector_store(to + v * WIDTH,
                     vector_if_positive((double)width - (vector_lanes() + (double)before), total,
                                        vector_load(to + v * WIDTH)));
    }
}

SIMD_INLINE void pass_backward(const double *a, const uint32_t *row, size_t width, size_t columns,
                               double *x)
{
    if (width <= WIDTH) {
        multiply_columns(a, row, width, columns, x, 1);
    } else if (width <= 2 * WIDTH) {
        multiply_columns(a, row, width, columns, x, 2);
    } else {
        multiply_columns(a, row, width, columns, x, PANEL_WIDTH / WIDTH);
    }
}

void SIMD(frontal_substitute)(const frontal_solver *solver, const double *factor,
                              const double *right, double *x)
{
    const front_tree *tree = &solver->tree;
    const front *end = tree->fronts + tree->count;
    double *ordered = solver->x;
    for (size_t i = 0; i < tree->unknowns; i++) {
        ordered[i] = right[tree->order[i]];
    }
    const double *a = factor;
    for (const front *f = tree->fronts; f < end; f++) {
        for (size_t done = 0; done < f->pivots; done += PANEL_WIDTH) {
            const size_t width = panel_width(f, done);
            const size_t rows = f->size - done - width;
            for (size_t i = 0; i < width * rows; i += SIMD_LANES) {
                __builtin_prefetch(a + i + AHEAD);
            }
            pass_forward(a, f->row + done, width, rows, ordered, solver->front);
            a += width * rows;
        }
    }
    a = factor + tree->entries + KERNEL_MARGIN;
    for (const front *f = end; f-- > tree->fronts;) {
        for (size_t panel = (f->pivots + PANEL_WIDTH - 1) / PANEL_WIDTH; panel-- > 0;) {
            const size_t done = panel * PANEL_WIDTH;
            const size_t width = panel_width(f, done);
            a -= width * (f->size - done);
            pass_backward(a, f->row + done, width, f->size - done, ordered);
        }
    }
    for (size_t i = 0; i < tree->unknowns; i++) {
        x[tree->order[i]] = ordered[i];
    }
}
