/* The passes of the solver by lines, for each instruction set. */
#include "diffusion/lines/passes.h"

#include <float.h>
#include <string.h>

#include "simd/vector.h"

#define REAL double
#define VECTOR unaligned_vector
#define NAME(x) x##_in_double
#include "diffusion/lines/apply.h"

#define REAL float
#define VECTOR single_vector
#define NAME(x) x##_in_single
#include "diffusion/lines/apply.h"

SIMD_INLINE double largest_lane(vector value)
{
    double most = value[0];
    for (size_t lane = 1; lane < WIDTH; lane++) {
        most = value[lane] > most ? value[lane] : most;
    }
    return most;
}

/* Leaves A x - right in `lack`. */
SIMD_INLINE void apply_exactly(const line_arrays *a, size_t across)
{
    const line_nodes nodes = a->matrix.nodes;
    fill_margin_in_double(&nodes, across, a->x);
    for (size_t node = 0; node < nodes.count; node += nodes.depth * SIMD_LANES) {
        memcpy(a->along + node, a->right_along + node, nodes.depth * SIMD_LANES * sizeof(double));
        const line_in_double line = {a->matrix.coefficient + node * coefficients_with(across),
                                     a->x + node * across, a->lack + node * across,
                                     a->along + node};
        apply_in_double(&nodes, line, (line_form){across, .loaded = true});
    }
    fold_margin_in_double(&nodes, across, a->lack);
    for (size_t i = 0; i < a->matrix.robins; i++) {
        const robin_term *term = &a->matrix.robin[i];
        const size_t at = nodes_index(term->node, across, term->axis);
        a->lack[at] += term->conductance * a->x[at];
    }
}

line_progress SIMD(lines_find_residual)(const line_arrays *arrays, double unit, double length)
{
    const line_arrays a = *arrays;
    const size_t size = a.matrix.nodes.across * a.matrix.nodes.count;
#pragma omp simd
    for (size_t p = 0; p < size; p++) {
        a.x[p] += unit * (a.change[p] + length * a.direction[p]);
        a.lack[p] = -a.right[p];
    }
    if (a.matrix.nodes.across == 1) {
        apply_exactly(arrays, 1);
    } else {
        apply_exactly(arrays, 2);
    }
    vector energy = {0};
    vector largest = {0};
    vector peak = {0};
    for (size_t p = 0; p < size; p += WIDTH) {
        const vector own = vector_load(a.scale + p);
        const vector value = vector_abs(vector_load(a.x + p));
        const vector lack = -vector_load(a.lack + p);
        /* The round-off of large values would hide the errors of faint ones, so it is left alone.
         */
        const vector residual = vector_if_positive(
            vector_abs(own * lack) - 16 * DBL_EPSILON * value, lack, (vector){0});
        vector_store(a.lack + p, residual);
        energy += residual * own * residual;
        largest = vector_max(largest, vector_abs(own * residual));
        peak = vector_max(peak, vector_load(a.importance + p) * value);
    }
    return (line_progress){vector_sum(energy), largest_lane(largest), largest_lane(peak)};
}

/* A value that is passing through 0 is measured against the node's other faces. */
double SIMD(lines_excess)(const line_arrays *arrays, linear_tolerance allowed, double peak)
{
    const line_arrays a = *arrays;
    const size_t across = a.matrix.nodes.across;
    vector worst = {0};
    for (size_t node = 0; node < a.matrix.nodes.count; node += WIDTH) {
        vector size = vector_min(vector_abs(vector_load(a.along + node)), (vector){0} + peak);
        vector correction = {0};
        for (size_t axis = 0; axis < across; axis++) {
            const size_t p = nodes_index(node, across, axis);
            size = vector_max(size, vector_abs(vector_load(a.x + p)));
            correction = vector_max(correction,
                                    vector_abs(vector_load(a.scale + p) * vector_load(a.lack + p)));
        }
        const vector bound = vector_min(allowed.local * (size + allowed.faintest * peak),
                                        allowed.peak * vector_max(size, (vector){0} + peak));
        worst = vector_max(worst, correction / bound);
    }
    return largest_lane(worst);
}

void SIMD(lines_replace)(const line_arrays *arrays, double unit)
{
    const line_arrays a = *arrays;
    const double factor = 1 / unit;
#pragma omp simd
    for (size_t p = 0; p < a.matrix.nodes.across * a.matrix.nodes.count; p++) {
        a.residual[p] = (float)(factor * a.lack[p]);
        a.change[p] = a.image[p] = 0;
    }
}

/* The values from `first` up to `end`. */
SIMD_INLINE void advance(const line_arrays *a, size_t first, size_t end, float length, float kept)
{
#pragma omp simd
    for (size_t p = first; p < end; p++) {
        const float residual = a->residual[p] - length * a->image[p];
        a->change[p] += length * a->direction[p];
        a->direction[p] = a->single_scale[p] * residual + kept * a->direction[p];
        a->residual[p] = residual;
        a->image[p] = 0;
    }
}

/* Single precision is enough for the sums of this many values. */
#define BLOCK ((size_t)2048)

SIMD_INLINE void add_products(const line_arrays *a, size_t first, size_t end, line_products *sums)
{
    for (; first < end; first += BLOCK) {
        single_vector sum[5] = {{0}};
        for (size_t p = first; p < end && p < first + BLOCK; p += SINGLE_WIDTH) {
            const single_vector residual = single_load(a->residual + p);
            const single_vector image = single_load(a->image + p);
            const single_vector correction = single_load(a->single_scale + p) * residual;
            sum[0] += correction * residual;
            sum[1] += single_load(a->direction + p) * image;
            sum[2] += correction * image;
            sum[3] += single_load(a->single_scale + p) * image * image;
            sum[4] += single_load(a->direction + p) * residual;
        }
        sums->residual_residual += single_sum(sum[0]);
        sums->direction_image += single_sum(sum[1]);
        sums->residual_image += single_sum(sum[2]);
        sums->image_image += single_sum(sum[3]);
        sums->direction_residual += single_sum(sum[4]);
    }
}

SIMD_INLINE void add_robin(const line_arrays *a, size_t across, line_products *sums)
{
    for (size_t i = 0; i < a->matrix.robins; i++) {
        const robin_term *term = &a->matrix.robin[i];
        const size_t p = nodes_index(term->node, across, term->axis);
        const double more = term->conductance * a->direction[p];
        sums->direction_image += a->direction[p] * more;
        sums->residual_image += a->single_scale[p] * more * a->residual[p];
        sums->image_image += a->single_scale[p] * more * (more + 2 * a->image[p]);
        a->image[p] += (float)more;
    }
}

/* A line's direction is made when a neighbour first needs it. The first lines get part of their
 * images from the lane before, so their products come last. */
SIMD_INLINE line_products iterate(const line_arrays *arrays, float length, float kept,
                                  size_t across)
{
    const line_arrays a = *arrays;
    const line_nodes nodes = a.matrix.nodes;
    const size_t pitch = nodes.depth * across * SIMD_LANES;
    const size_t size = nodes.count * across;
    const size_t margin = nodes_margin(&nodes, across);
    const size_t early = margin < size ? margin : size;
    line_products sums = {0};
    advance(&a, 0, early, length, kept);
    fill_margin_in_single(&nodes, across, a.direction);
    size_t summed = early;
    for (size_t p = 0; p < size; p += pitch) {
        if (p + margin < size) {
            advance(&a, p + margin, p + margin + pitch, length, kept);
        }
        const line_in_single line = {a.coefficient + p / across * coefficients_with(across),
                                     a.direction + p, a.image + p, a.line};
        apply_in_single(&nodes, line, (line_form){.across = across});
        if (p >= summed + BLOCK / 2) {
            add_products(&a, summed, p + pitch, &sums);
            summed = p + pitch;
        }
    }
    fold_margin_in_single(&nodes, across, a.image);
    add_products(&a, summed, size, &sums);
    add_products(&a, 0, early, &sums);
    add_robin(&a, across, &sums);
    return sums;
}

line_products SIMD(lines_iterate)(const line_arrays *arrays, float length, float kept)
{
    return arrays->matrix.nodes.across == 1 ? iterate(arrays, length, kept, 1)
                                            : iterate(arrays, length, kept, 2);
}
