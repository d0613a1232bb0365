/* The passes over the mesh that make up the line solver's iteration.
 *
 * Arrays are [place], or for the faces normal to x and y [2][place]. They hold 0 where there is no
 * active cell or no unknown. */
#ifndef SEAM_DIFFUSION_LINES_PASSES_H
#define SEAM_DIFFUSION_LINES_PASSES_H

#include "diffusion/sparse/order.h"
#include "linear/linear.h"

/* The rows of one block of coefficients. The first nine are as in rt0_element. */
enum {
    MEAN_XX,
    MEAN_XY,
    MEAN_YY,
    MEAN_XZ,
    MEAN_YZ,
    SLOPE_X,
    SLOPE_Y,
    SLOPE_Z,
    INVERSE,
    LINE_PIVOT, /* of the lines' L D L': the inverse of D */
    LINE_RATIO, /* and minus L, to the face above */
    SCALE_X,    /* the inverse of the matrix's diagonal */
    SCALE_Y,
    COEFFICIENTS
};

typedef struct {
    size_t position;
    double conductance;
} robin_term;

/* What reduce.h works on. `upper` is scratch: for x and for y, a margin and then a layer. */
typedef struct {
    double *coefficient; /* [COEFFICIENTS][place] */
    double *faces;       /* [2][place] the solution */
    double *image;       /* [2][place] */
    double *vertical;    /* the values on the faces normal to z */
    double *upper;       /* [2][2][layer] */
} exact_operator;

/* The same in single precision, where `faces` is the search direction. */
typedef struct {
    float *coefficient, *faces, *image, *vertical, *upper;
} quick_operator;

typedef struct {
    face_indexing indexing;
    size_t layers;
    size_t robins;
    robin_term *robin; /* on faces normal to x and y */
    exact_operator exact;
    quick_operator quick;
    double *importance; /* [2][place] */
    float *residual;    /* [2][place] */
    float *change;      /* [2][place] of the solution since the last true residual */
} line_arrays;

typedef struct {
    double energy;  /* of the true residual */
    double largest; /* correction */
    double peak;    /* of the solution, as far as it counts */
} line_progress;

/* Adds `unit` times the change to the solution. Leaves its residual in exact.image, and the values
 * that go with it in exact.vertical. `right` is [position]. */
typedef line_progress residual_kernel(const line_arrays *arrays, const double *right, double unit);
SIMD_DECLARE(residual_kernel, lines_find_residual);

/* The largest ratio of a correction to what the tolerance allows there. */
typedef double excess_kernel(const line_arrays *arrays, linear_tolerance allowed, double peak);
SIMD_DECLARE(excess_kernel, lines_excess);

/* Takes the true residual, over `unit`, as the iteration's, and clears the change. */
typedef void replace_kernel(const line_arrays *arrays, double unit);
SIMD_DECLARE(replace_kernel, lines_replace);

/* One step of conjugate gradients, from a residual with this energy and a direction that keeps a
 * share of the last one. Returns the new energy. */
typedef double iteration_kernel(const line_arrays *arrays, double energy, double kept);
SIMD_DECLARE(iteration_kernel, lines_iterate);

#endif
