/* The passes of the solver by lines, for each instruction set. */
#include "diffusion/lines/passes.h"

#include <float.h>

#include "simd/vector.h"

#define REAL double
#define PART exact
#define NAME(x) x##_exactly
#include "diffusion/lines/reduce.h"

#define REAL float
#define PART quick
#define NAME(x) x##_quickly
#include "diffusion/lines/reduce.h"

/* Terms that are summed in single precision. */
#define BLOCK ((size_t)4096)

SIMD_INLINE double largest_lane(vector value)
{
    double most = value[0];
    for (size_t lane = 1; lane < WIDTH; lane++) {
        most = value[lane] > most ? value[lane] : most;
    }
    return most;
}

__attribute__((nonnull)) line_progress SIMD(lines_find_residual)(const line_arrays *arrays,
                                                                 const double *right, double unit)
{
    const size_t size = 2 * arrays->indexing.places;
    const double *scale = arrays->exact.coefficient + SCALE_X * arrays->indexing.places;
    const float *change = arrays->change;
    double *x = arrays->exact.faces;
    double *image = arrays->exact.image;
    if (unit > 0) {
#pragma omp simd
        for (size_t p = 0; p < size; p++) {
            x[p] += unit * change[p];
        }
    }
    reduce_exactly(arrays, right + size);
    vector energy = {0};
    vector largest = {0};
    vector peak = {0};
    for (size_t p = 0; p < size; p += WIDTH) {
        const vector own = vector_load(scale + p);
        const vector value = vector_abs(vector_load(x + p));
        const vector lack = vector_load(right + p) - vector_load(image + p);
        /* The round-off of large values would hide the errors of faint ones, so it is left alone.
         */
        const vector residual = vector_if_positive(
            vector_abs(own * lack) - 16 * DBL_EPSILON * value, lack, (vector){0});
        vector_store(image + p, residual);
        energy += residual * own * residual;
        largest = vector_max(largest, vector_abs(own * residual));
        peak = vector_max(peak, vector_load(arrays->importance + p) * value);
    }
    return (line_progress){vector_sum(energy), largest_lane(largest), largest_lane(peak)};
}

double SIMD(lines_excess)(const line_arrays *arrays, linear_tolerance allowed, double peak)
{
    const size_t n = arrays->indexing.places;
    const double *scale = arrays->exact.coefficient + SCALE_X * n;
    const double *x = arrays->exact.faces;
    const double *residual = arrays->exact.image;
    vector worst = {0};
    for (size_t p = 0; p < n; p += WIDTH) {
        const vector size =
            vector_max(vector_abs(vector_load(x + p)), vector_abs(vector_load(x + n + p)));
        const vector correction =
            vector_max(vector_abs(vector_load(scale + p) * vector_load(residual + p)),
                       vector_abs(vector_load(scale + n + p) * vector_load(residual + n + p)));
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
    for (size_t p = 0; p < 2 * a.indexing.places; p++) {
        a.residual[p] = (float)(factor * a.exact.image[p]);
        a.change[p] = 0;
    }
}

double SIMD(lines_iterate)(const line_arrays *arrays, double energy, double kept)
{
    const line_arrays a = *arrays;
    const size_t size = 2 * a.indexing.places;
    const float *scale = a.quick.coefficient + SCALE_X * a.indexing.places;
    const float share = (float)kept;
    float *direction = a.quick.faces;
#pragma omp simd
    for (size_t p = 0; p < size; p++) {
        direction[p] = scale[p] * a.residual[p] + share * direction[p];
    }
    const float length = (float)(energy / reduce_quickly(arrays, NULL));
    double total = 0;
    for (size_t first = 0; first < size; first += BLOCK) {
        const size_t end = first + BLOCK < size ? first + BLOCK : size;
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t p = first; p < end; p++) {
            a.change[p] += length * direction[p];
            a.residual[p] -= length * a.quick.image[p];
            sum += a.residual[p] * scale[p] * a.residual[p];
        }
        total += sum;
    }
    return total;
}
