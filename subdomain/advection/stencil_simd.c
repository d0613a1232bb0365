/* The upwind and the limited sub-step on a box, for each instruction set. */
#include "advection/stencil.h"
#include "simd/vector.h"

SIMD_INLINE vector carried(vector flow, vector below, vector above)
{
    return flow * vector_if_positive(flow, below, above);
}

/* What a vector of cells gains through its two faces along y or z. */
SIMD_INLINE vector gained(const double *flow, const double *c, vector here, size_t stride)
{
    return carried(vector_load(flow), vector_load(c - stride), here) -
           carried(vector_load(flow + stride), here, vector_load(c + stride));
}

/* Neighbours along x come from shifting registers, since a load that straddles two cache lines
 * costs twice as much, and loads are what limits this loop. */
SIMD_INLINE void upwind(const advection_stencil *stencil, const double *old, double *fresh,
                        size_t begin, size_t end, size_t dimension)
{
    const advection_stencil s = *stencil;
    vector here = vector_load(old + begin);
    vector lower = carried(vector_load(s.flow[0] + begin), vector_load(old + begin - 1), here);
    for (size_t p = begin; p < end; p += WIDTH) {
        const vector next = vector_load(old + p + WIDTH);
        const vector next_lower =
            carried(vector_load(s.flow[0] + p + WIDTH), vector_before(here, next), next);
        vector net = lower - vector_after(lower, next_lower);
        for (size_t axis = 1; axis < dimension; axis++) {
            net += gained(s.flow[axis] + p, old + p, here, s.stride[axis]);
        }
        vector_store(fresh + p, here + vector_load(s.gain + p) * net);
        here = next;
        lower = next_lower;
    }
}

void SIMD(stencil_upwind)(const advection_stencil *stencil, const double *old, double *fresh,
                          size_t begin, size_t end)
{
    if (stencil->dimension == 2) {
        upwind(stencil, old, fresh, begin, end, 2);
    } else {
        upwind(stencil, old, fresh, begin, end, 3);
    }
}

/* The one nearest to 0, or 0 when their signs differ. */
SIMD_INLINE vector minmod(vector a, vector b, vector c)
{
    const vector low = vector_min(vector_min(a, b), c);
    const vector high = vector_max(vector_max(a, b), c);
    return vector_max(low, vector_min(high, (vector){0}));
}

/* Koren's limiter: the face's value moves from its upstream cell's by no more than either rise. */
static void carry_limited(const advection_stencil *stencil, size_t axis, const double *old,
                          size_t begin, size_t end)
{
    const advection_stencil s = *stencil;
    const size_t stride = s.stride[axis];
    for (size_t p = begin; p < end; p += WIDTH) {
        const double *c = old + p;
        const vector flow = vector_load(s.flow[axis] + p);
        const vector below = vector_load(c - stride);
        const vector above = vector_load(c);
        const vector upstream = vector_if_positive(flow, below, above);
        const vector across = vector_if_positive(flow, above, below) - upstream;
        const vector into = upstream - vector_if_positive(flow, vector_load(c - 2 * stride),
                                                          vector_load(c + stride));
        const vector smooth =
            vector_load(s.behind[axis] + p) * into + vector_load(s.ahead[axis] + p) * across;
        vector_store(s.carried[axis] + p, flow * (upstream + minmod(smooth, into, across)));
    }
}

void SIMD(stencil_limited)(const advection_stencil *stencil, const double *old, double *fresh,
                           size_t begin, size_t end)
{
    const advection_stencil s = *stencil;
    for (size_t axis = 0; axis < s.dimension; axis++) {
        carry_limited(stencil, axis, old, begin, end);
    }
    for (size_t p = begin; p < end; p += WIDTH) {
        vector net = {0};
        for (size_t axis = 0; axis < s.dimension; axis++) {
            const double *lower = s.carried[axis] + p;
            net += vector_load(lower) - vector_load(lower + s.stride[axis]);
        }
        vector_store(fresh + p, vector_load(old + p) + vector_load(s.gain + p) * net);
    }
}

void SIMD(stencil_copy_rows)(double *to, size_t to_pitch, const double *from, size_t from_pitch,
                             size_t rows, size_t count)
{
    for (size_t row = 0; row < rows; row++, to += to_pitch, from += from_pitch) {
        if (count < WIDTH) {
            for (size_t i = 0; i < count; i++) {
                to[i] = from[i];
            }
            continue;
        }
        for (size_t i = 0; i + WIDTH < count; i += WIDTH) {
            vector_store(to + i, vector_load(from + i));
        }
        vector_store(to + count - WIDTH, vector_load(from + count - WIDTH));
    }
}
