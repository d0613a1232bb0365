/* Assembles and eliminates the fronts.
 *
 * Given the columns' sums, a pivot is minus the sum of the entries below it, the ground's included
 * (Grassmann, Taksar and Heyman, Oper. Res. 33, 1985). In an M-matrix nothing is then subtracted,
 * and each value of a solution is right to round-off, however stiff the matrix. */
#include <math.h>
#include <string.h>

#include "linear/direct/kernels.h"
#include "simd/vector.h"

/* A tile of an update fills three quarters of AVX2's registers. */
#define TILE_COLUMNS ((size_t)4)
#define TILE_VECTORS ((size_t)3)

/* The part of a front that is still to be eliminated. Its rows past the ground hold 0. */
typedef struct {
    double *a;
    size_t pitch;
    size_t size;
    size_t width; /* of the panel */
} remainder_of_front;

SIMD_INLINE void copy(double *to, const double *from, size_t count)
{
    for (size_t i = 0; i < count; i += WIDTH) {
        vector_store(to + i, vector_load(from + i));
    }
}

SIMD_INLINE double sum_of(const double *values, size_t count)
{
    vector sum = {0};
    for (size_t i = 0; i < count; i += WIDTH) {
        sum += vector_load(values + i);
    }
    return vector_sum(sum);
}

/* Gauss-Jordan elimination, which turns the panel [A; C] into [inverse(A); -C inverse(A)]. */
SIMD_INLINE bool invert_panel(remainder_of_front r, bool by_sums)
{
    for (size_t j = 0; j < r.width; j++) {
        double *own = r.a + j * r.pitch;
        const double inverse = 1 / (by_sums ? -sum_of(own + j + 1, r.size - j) : own[j]);
        if (!isfinite(inverse) || inverse == 0) {
            return false;
        }
        /* The pivot's row is cleared first, so that one loop serves it and the other rows. */
        double row[PANEL_WIDTH];
        for (size_t k = 0; k < r.width; k++) {
            row[k] = r.a[k * r.pitch + j];
            r.a[k * r.pitch + j] = 0;
        }
        row[j] = 0;
        own[j] = -1;
        for (size_t i = 0; i <= r.size; i += WIDTH) {
            const vector multiplier = -inverse * vector_load(own + i);
            vector_store(own + i, multiplier);
            for (size_t k = 0; k < r.width; k++) {
                double *to = r.a + k * r.pitch + i;
                vector_store(to, vector_load(to) + row[k] * multiplier);
            }
        }
    }
    return true;
}

/* Adds the panel times `by`, which is [column][width], to a tile of the columns at `to`. */
SIMD_INLINE void update_tile(remainder_of_front r, const double *by, double *to, size_t row,
                             size_t columns, size_t vectors)
{
    vector sum[TILE_COLUMNS][TILE_VECTORS];
    SIMD_UNROLL
    for (size_t c = 0; c < columns; c++) {
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            sum[c][v] = vector_load(to + c * r.pitch + row + v * WIDTH);
        }
    }
    for (size_t k = 0; k < r.width; k++) {
        SIMD_UNROLL
        for (size_t c = 0; c < columns; c++) {
            SIMD_UNROLL
            for (size_t v = 0; v < vectors; v++) {
                sum[c][v] +=
                    by[c * PANEL_WIDTH + k] * vector_load(r.a + k * r.pitch + row + v * WIDTH);
            }
        }
    }
    SIMD_UNROLL
    for (size_t c = 0; c < columns; c++) {
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            vector_store(to + c * r.pitch + row + v * WIDTH, sum[c][v]);
        }
    }
}

/* Turns columns [B; D] into [inverse(A) B; D - C inverse(A) B]. */
SIMD_INLINE void update_columns(remainder_of_front r, double *to, size_t columns)
{
    double by[TILE_COLUMNS * PANEL_WIDTH];
    for (size_t c = 0; c < columns; c++) {
        for (size_t k = 0; k < r.width; k += WIDTH) {
            const vector old = vector_load(to + c * r.pitch + k);
            vector_store(by + c * PANEL_WIDTH + k, old);
            vector_store(
                to + c * r.pitch + k,
                vector_if_positive(vector_lanes() + 1 - (double)(r.width - k), old, (vector){0}));
        }
    }
    size_t row = 0;
    for (; row + (TILE_VECTORS - 1) * WIDTH <= r.size; row += TILE_VECTORS * WIDTH) {
        update_tile(r, by, to, row, columns, TILE_VECTORS);
    }
    if (row + WIDTH <= r.size) {
        update_tile(r, by, to, row, columns, 2);
    } else if (row <= r.size) {
        update_tile(r, by, to, row, columns, 1);
    }
}

SIMD_INLINE void update_rest(remainder_of_front r)
{
    size_t column = r.width;
    for (; column + TILE_COLUMNS <= r.size; column += TILE_COLUMNS) {
        update_columns(r, r.a + column * r.pitch, TILE_COLUMNS);
    }
    for (; column < r.size; column++) {
        update_columns(r, r.a + column * r.pitch, 1);
    }
}

/* Moves both streams of the factor on. The backward pass's is filled from its start too. */
SIMD_INLINE void keep_panel(remainder_of_front r, double **forward, double **backward)
{
    for (size_t k = 0; k < r.width; k++, *forward += r.size - r.width) {
        copy(*forward, r.a + k * r.pitch + r.width, r.size - r.width);
    }
    for (size_t k = 0; k < r.size; k++, *backward += r.width) {
        const double sign = k < r.width ? 1 : -1;
        for (size_t i = 0; i < r.width; i += WIDTH) {
            vector_store(*backward + i, sign * vector_load(r.a + k * r.pitch + i));
        }
    }
}

SIMD_INLINE void add_originals(const front_tree *tree, const front *f, const linear_values *values,
                               double *a)
{
    const size_t pitch = front_pitch(f->size);
    memset(a, 0, f->size * pitch * sizeof *a);
    for (size_t i = f->first_original; i < f[1].first_original; i++) {
        a[tree->originals[i].place] = values->entry[tree->originals[i].entry];
    }
    for (size_t j = 0; values->column_sum && j < f->pivots; j++) {
        a[j * pitch + f->size] = -values->column_sum[tree->order[f->first + j]];
    }
}

SIMD_INLINE void add_update(const front *child, const double *update, double *a, size_t pitch)
{
    const size_t border = child->size - child->pivots;
    const uint32_t *place = child->parent_row;
    size_t j = 0;
    for (; j + 2 <= border; j += 2, update += 2 * (border + 1)) {
        double *first = a + place[j] * pitch;
        double *second = a + place[j + 1] * pitch;
        for (size_t i = 0; i <= border; i++) {
            first[place[i]] += update[i];
            second[place[i]] += update[border + 1 + i];
        }
    }
    for (size_t i = 0; j < border && i <= border; i++) {
        a[place[j] * pitch + place[i]] += update[i];
    }
}

bool SIMD(frontal_eliminate)(const frontal_solver *solver, const linear_values *values,
                             double *factor)
{
    const front_tree *tree = &solver->tree;
    const front **waiting = solver->waiting;
    double *top = solver->stack;
    double *backward = factor + tree->forward_entries + KERNEL_MARGIN;
    for (const front *f = tree->fronts; f < tree->fronts + tree->count; f++) {
        remainder_of_front r = {solver->front, front_pitch(f->size), f->size, 0};
        add_originals(tree, f, values, r.a);
        for (size_t child = 0; child < f->children; child++) {
            top -= update_size(*--waiting);
            add_update(*waiting, top, r.a, r.pitch);
        }
        for (size_t done = 0; done < f->pivots; done += PANEL_WIDTH) {
            r.width = panel_width(f, done);
            if (!invert_panel(r, values->column_sum != NULL)) {
                return false;
            }
            update_rest(r);
            keep_panel(r, &factor, &backward);
            r.a += r.width * (r.pitch + 1);
            r.size -= r.width;
        }
        for (size_t j = 0; j < r.size; j++, top += r.size + 1) {
            copy(top, r.a + j * r.pitch, r.size + 1);
        }
        if (r.size > 0) {
            *waiting++ = f;
        }
    }
    return true;
}
