#include <string.h>

#include "diffusion/sparse/packed.h"
#include "simd/vector.h"

/* SIMD_LANES doubles in registers. */
typedef struct {
    vector part[PARTS];
} lanes;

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

static void forward_tiles(const packed_factor *packed)
{
    const packed_factor p = *packed;
    const uint32_t *row = p.row;
    const double *value = p.value;
    for (size_t column = 0; column < p.columns; column++) {
        const lanes known = load(p.x + column * SIMD_LANES);
        for (const uint32_t *end = row + p.length[column]; row < end; row++, value += SIMD_LANES) {
            store(p.x + *row, add_product(load(p.x + *row), -1, load(value), known));
        }
    }
}

static void backward_tiles(const packed_factor *packed)
{
    const packed_factor p = *packed;
    const uint32_t *row = p.row + p.entries;
    const double *value = p.value + p.entries * SIMD_LANES;
    const lanes zero = {{{0}}};
    for (size_t column = p.columns; column-- > 0;) {
        const size_t at = column * SIMD_LANES;
        /* Two sums, so that one need not wait for the other. */
        lanes sum = add_product(zero, 1, load(p.x + at), load(p.inverse + at));
        lanes other = zero;
        for (size_t pairs = p.length[column] / 2; pairs > 0; pairs--) {
            row -= 2;
            value -= 2 * SIMD_LANES;
            other = add_product(other, -1, load(value + SIMD_LANES), load(p.x + row[1]));
            sum = add_product(sum, -1, load(value), load(p.x + row[0]));
        }
        if (p.length[column] % 2) {
            value -= SIMD_LANES;
            other = add_product(other, -1, load(value), load(p.x + *--row));
        }
        for (size_t v = 0; v < PARTS; v++) {
            vector_store(p.x + at + v * WIDTH, sum.part[v] + other.part[v]);
        }
    }
}

static void forward_shared(const packed_factor *packed)
{
    const packed_factor p = *packed;
    for (size_t column = 0; column < p.block_columns; column++) {
        double *x = p.shared + column * SIMD_LANES;
        double known[SIMD_LANES];
        store(known,
              add_block_product((lanes){{{0}}}, 1, p.block_inverse + 2 * column * PACKED_BLOCK, x));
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
        store(x, add_block_product((lanes){{{0}}}, 1, transposed, rest));
    }
}

static void gather(double *to, const double *from, const uint32_t *index, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = from[index[i]];
    }
}

static void scatter(double *to, const double *from, const uint32_t *index, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        to[index[i]] = from[i];
    }
}

void SIMD(packed_solve)(void *self, double *faces)
{
    const packed_factor *p = self;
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
