/* The passes over the mesh that make up conjugate gradients by lines. */
#ifndef SEAM_DIFFUSION_LINES_PASSES_H
#define SEAM_DIFFUSION_LINES_PASSES_H

#include "diffusion/lines/matrix.h"

/* Arrays have a value for each face across the lines, and a margin after them, unless they say
 * otherwise. */
typedef struct {
    line_matrix matrix;
    double *right;
    double *right_along; /* one value a node */
    double *x;
    double *along; /* one value a node: the rest of the solution */
    double *lack;  /* the true residual */
    double *scale;
    double *importance;

    /* The iteration's. */
    float *coefficient;
    float *single_scale;
    float *residual;
    float *direction;
    float *image;
    float *change; /* of the solution since the last true residual */
    float *line;   /* scratch for one line's own faces */
} line_arrays;

typedef struct {
    double energy;  /* of the true residual */
    double largest; /* correction */
    double peak;    /* of the solution, as far as it counts */
} line_progress;

/* Adds to the solution `unit` times the change, and times `length` of the direction. Then finds
 * `along` and `lack`. */
typedef line_progress residual_kernel(const line_arrays *arrays, double unit, double length);
SIMD_DECLARE(residual_kernel, lines_find_residual);

/* The largest ratio of a correction to what the tolerance allows there. */
typedef double excess_kernel(const line_arrays *arrays, linear_tolerance allowed, double peak);
SIMD_DECLARE(excess_kernel, lines_excess);

/* Takes the true residual, over `unit`, as the iteration's, and clears the change. */
typedef void replace_kernel(const line_arrays *arrays, double unit);
SIMD_DECLARE(replace_kernel, lines_replace);

/* Inner products. Those without the direction are weighted by the scale. */
typedef struct {
    double residual_residual;
    double direction_residual;
    double direction_image;
    double residual_image;
    double image_image;
} line_products;

/* Goes `length` along the last direction, makes a new one that keeps a share of it, and finds its
 * image. All that is one pass, since the time goes on reading memory. */
typedef line_products iteration_kernel(const line_arrays *arrays, float length, float kept);
SIMD_DECLARE(iteration_kernel, lines_iterate);

#endif
