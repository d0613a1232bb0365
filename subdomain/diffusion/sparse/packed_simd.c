/* The solve with a packed factor, for each instruction set. */
#include <string.h>

#include "diffusion/sparse/packed.h"
#include "simd/vector.h"

/* SIMD_LANES doubles in registers. */
typedef struct {
    vector part[PARTS];
} lanes;

static const lanes ZERO;

SIMD_INLINE lanes load(const double *from)
{
    lanes result;
    for (size_t v = 0; v < PARTS; v++) {
        result.part[v] = vector_load(from + v * WIDTH);
    }
    return result;
}

SIMD_INLINE void store(double *to, lanes value)
{
    for (size_t v = 0; v < PARTS; v++) {
        vector_store(to + v * WIDTH, value.part[v]);
    }
}

/* sum + sign a b */
SIMD_INLINE lanes add_product(lanes sum, double sign, lanes a, lanes b)
{
    for (size_t v = 0; v < PARTS; v++) {
        sum.part[v] += sign * a.part[v] * b.part[v];
    }
    return sum;
}

/* sum + sign block x, for a block stored by columns */
SIMD_INLINE lanes add_block_product(lanes sum, double sign, const double *block, const double *x)
{
    SIMD_UNROLL
    for (size_t k = 0; k < SIMD_LANES; k++) {
        for (size_t v = 0; v < PARTS; v++) {
            sum.part[v] += sign * x[k] * vector_load(block + k * SIMD_LANES + v * WIDTH);
        }
    }
    return sum;
}

SIMD_INLINE lanes stream(const double *value, ptrdiff_t ahead)
{
    __builtin_prefetch(value + ahead);
    return load(value);
}

/* Where a pass through the panels has got to. */
typedef struct {
    double *x;
    const uint32_t *row;
    const double *value;
} cursor;

SIMD_INLINE void forward_panel(double *x, cursor *at, size_t rows, size_t width)
{
    lanes known[PACKED_WIDEST];
    SIMD_UNROLL
    for (size_t j = 0; j < width; j++, at->x += SIMD_LANES) {
        known[j] = load(at->x);
        SIMD_UNROLL
        for (size_t k = 0; k < j; k++, at->value += SIMD_LANES) {
            known[j] = add_product(known[j], -1, stream(at->value, PACKED_AHEAD), known[k]);
        }
        store(at->x, add_product(ZERO, 1, stream(at->value, PACKED_AHEAD), known[j]));
        at->value += SIMD_LANES;
    }
    for (const uint32_t *end = at->row + rows; at->row < end; at->row++) {
        lanes sum = load(x + *at->row);
        SIMD_UNROLL
        for (size_t j = 0; j < width; j++, at->value += SIMD_LANES) {
            sum = add_product(sum, -1, stream(at->value, PACKED_AHEAD), known[j]);
        }
        store(x + *at->row, sum);
    }
}

SIMD_INLINE void backward_panel(const double *x, cursor *at, size_t rows, size_t width)
{
    lanes sum[PACKED_WIDEST];
    at->x -= width * SIMD_LANES;
    SIMD_UNROLL
    for (size_t j = 0; j < width; j++) {
        sum[j] = load(at->x + j * SIMD_LANES);
    }
    for (const uint32_t *end = at->row - rows; at->row > end;) {
        const lanes known = load(x + *--at->row);
        SIMD_UNROLL
        for (size_t j = width; j > 0; j--) {
            at->value -= SIMD_LANES;
            sum[j - 1] = add_product(sum[j - 1], -1, stream(at->value, -PACKED_AHEAD), known);
        }
    }
    SIMD_UNROLL
    for (size_t j = width; j > 0; j--) {
        at->value -= j * SIMD_LANES;
        __builtin_prefetch(at->value + (j - 1) * SIMD_LANES - PACKED_AHEAD);
        store(at->x + (j - 1) * SIMD_LANES, sum[j - 1]);
        SIMD_UNROLL
        for (size_t k = 0; k + 1 < j; k++) {
            sum[k] = add_product(sum[k], -1, stream(at->value + k * SIMD_LANES, -PACKED_AHEAD),
                                 sum[j - 1]);
        }
    }
}

static void forward_tiles(const packed_factor *packed)
{
    const packed_factor p = *packed;
    cursor at = {p.x, p.row, p.value};
    for (const packed_panel *panel = p.panel; panel < p.panel + p.panels; panel++) {
        if (panel->width == 1) {
            forward_panel(p.x, &at, panel->rows, 1);
        } else if (panel->width == 2) {
            forward_panel(p.x, &at, panel->rows, 2);
        } else if (panel->width == 3) {
            forward_panel(p.x, &at, panel->rows, 3);
        } else {
            forward_panel(p.x, &at, panel->rows, 4);
        }
    }
}

static void backward_tiles(const packed_factor *packed)
{
    const packed_factor p = *packed;
    cursor at = {p.x + p.columns * SIMD_LANES, p.row + p.rows, p.value + p.entries * SIMD_LANES};
    for (size_t i = p.panels; i > 0; i--) {
        const packed_panel panel = p.panel[i - 1];
        if (panel.width == 1) {
            backward_panel(p.x, &at, panel.rows, 1);
        } else if (panel.width == 2) {
            backward_panel(p.x, &at, panel.rows, 2);
        } else if (panel.width == 3) {
            backward_panel(p.x, &at, panel.rows, 3);
        } else {
            backward_panel(p.x, &at, panel.rows, 4);
        }
    }
}

static void forward_shared(const packed_factor *packed)
{
    const packed_factor p = *packed;
    for (size_t column = 0; column < p.block_columns; column++) {
        double *x = p.shared + column * SIMD_LANES;
        double known[SIMD_LANES];
        store(known, add_block_product(ZERO, 1, p.block_inverse + 2 * column * PACKED_BLOCK, x));
        store(x, load(known));
        for (size_t b = p.block_start[column]; b < p.block_start[column + 1]; b++) {
            double *below = p.shared + p.block_row[b];
            store(below, add_block_product(load(below), -1, p.block + b * PACKED_BLOCK, known));
        }
    }
}

static void backward_shared(const packed_factor *packed)
{
    const packed_factor p = *packed;
    for (size_t column = p.block_columns; column-- > 0;) {
        vector sum[SIMD_LANES] = {{0}};
        for (size_t b = p.block_start[column + 1]; b-- > p.block_start[column];) {
            const lanes known = load(p.shared + p.block_row[b]);
            const double *block = p.block + b * PACKED_BLOCK;
            SIMD_UNROLL
            for (size_t k = SIMD_LANES; k-- > 0;) {
                for (size_t v = 0; v < PARTS; v++) {
                    sum[k] += known.part[v] * vector_load(block + k * SIMD_LANES + v * WIDTH);
                }
            }
        }
        double *x = p.shared + column * SIMD_LANES;
        double rest[SIMD_LANES];
        SIMD_UNROLL
        for (size_t k = 0; k < SIMD_LANES; k++) {
            rest[k] = x[k] - vector_sum(sum[k]);
        }
        const double *transposed = p.block_inverse + (2 * column + 1) * PACKED_BLOCK;
        store(x, add_block_product(ZERO, 1, transposed, rest));
    }
}

static void gather(double *to, const double *from, const uint32_t *index, size_t count)
{
    SIMD_UNROLL
    for (size_t i = 0; i < count; i++) {
        to[i] = from[index[i]];
    }
}

static void scatter(double *to, const double *from, const uint32_t *index, size_t count)
{
    SIMD_UNROLL
    for (size_t i = 0; i < count; i++) {
        to[index[i]] = from[i];
    }
}

void SIMD(packed_solve)(const packed_factor *p, double *faces)
{
    const size_t inside = p->columns * SIMD_LANES;
    const size_t around = p->rim * SIMD_LANES;
    const size_t shared = p->block_columns * SIMD_LANES;
    double *rim = p->x + inside;

    gather(p->x, faces, p->position, inside);
    memset(rim, 0, around * sizeof *rim);
    forward_tiles(p);

    gather(p->shared, faces, p->shared_position, shared);
    for (size_t i = 0; i < around; i++) {
        if (p->target[i] < shared) {
            p->shared[p->target[i]] += rim[i];
        }
    }
    forward_shared(p);
    backward_shared(p);
    scatter(faces, p->shared, p->shared_position, shared);

    gather(rim, p->shared, p->target, around);
    backward_tiles(p);
    scatter(faces, p->x, p->position, inside);
}
