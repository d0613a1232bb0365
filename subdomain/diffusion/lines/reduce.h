/* The hybrid matrix with the faces normal to z eliminated, applied layer by layer. This is included
 * once for each precision, with REAL its type, PART its member of line_arrays, and NAME(x) a name.
 */

/* Eliminates a layer's lower faces, and starts the right side of its upper ones. */
SIMD_INLINE void NAME(ascend)(const line_arrays *arrays, size_t first, const REAL *right)
{
    const size_t row = arrays->indexing.stride[1];
    const size_t layer = arrays->indexing.stride[2];
    const size_t n = arrays->indexing.places;
    const REAL *a = arrays->PART.coefficient;
    const REAL *x = arrays->PART.faces;
    const REAL *y = x + n;
    REAL *z = arrays->PART.vertical;
#pragma omp simd
    for (size_t p = first; p < first + layer; p++) {
        const REAL sum =
            a[SLOPE_X * n + p] * (x[p + 1] + x[p]) + a[SLOPE_Y * n + p] * (y[p + row] + y[p]);
        const REAL both = a[SLOPE_Z * n + p] * a[INVERSE * n + p] * sum;
        const REAL through =
            a[MEAN_XZ * n + p] * (x[p + 1] - x[p]) + a[MEAN_YZ * n + p] * (y[p + row] - y[p]);
        const REAL lower = z[p] + both + through;
        z[p] = lower;
        z[p + layer] =
            both - through + a[LINE_RATIO * n + p] * lower + (right ? right[p + layer] : 0);
    }
}

/* Finds a layer's lower faces from its upper ones, and what each cell sends to its other faces. */
SIMD_INLINE void NAME(descend)(const line_arrays *arrays, size_t first)
{
    const size_t row = arrays->indexing.stride[1];
    const size_t layer = arrays->indexing.stride[2];
    const size_t n = arrays->indexing.places;
    const REAL *a = arrays->PART.coefficient + first;
    const REAL *x = arrays->PART.faces + first;
    const REAL *y = x + n;
    REAL *z = arrays->PART.vertical + first;
    REAL *lower = arrays->PART.image + first;
    REAL *upper = arrays->PART.upper;
#pragma omp simd
    for (size_t p = 0; p < layer; p++) {
        const REAL above = z[p + layer];
        const REAL below = a[LINE_PIVOT * n + p] * z[p] + a[LINE_RATIO * n + p] * above;
        const REAL sum[3] = {x[p + 1] + x[p], y[p + row] + y[p], above + below};
        const REAL rise[3] = {x[p + 1] - x[p], y[p + row] - y[p], above - below};
        const REAL c =
            a[INVERSE * n + p] * (a[SLOPE_X * n + p] * sum[0] + a[SLOPE_Y * n + p] * sum[1] +
                                  a[SLOPE_Z * n + p] * sum[2]);
        const REAL both_x = a[SLOPE_X * n + p] * (sum[0] / 2 - c);
        const REAL both_y = a[SLOPE_Y * n + p] * (sum[1] / 2 - c);
        const REAL through_x = a[MEAN_XX * n + p] * rise[0] + a[MEAN_XY * n + p] * rise[1] +
                               a[MEAN_XZ * n + p] * rise[2];
        const REAL through_y = a[MEAN_XY * n + p] * rise[0] + a[MEAN_YY * n + p] * rise[1] +
                               a[MEAN_YZ * n + p] * rise[2];
        z[p] = below;
        lower[p] = both_x - through_x;
        lower[n + p] = both_y - through_y;
        upper[layer + p] = both_x + through_x;
        upper[3 * layer + p] = both_y + through_y;
    }
}

/* Completes a layer's image, and returns its product with the faces. */
SIMD_INLINE double NAME(gather)(const line_arrays *arrays, size_t first)
{
    const size_t layer = arrays->indexing.stride[2];
    const size_t n = arrays->indexing.places;
    const REAL *faces = arrays->PART.faces + first;
    const REAL *from_x = arrays->PART.upper + layer - 1;
    const REAL *from_y = arrays->PART.upper + 3 * layer - arrays->indexing.stride[1];
    REAL *image = arrays->PART.image + first;
    REAL product = 0;
#pragma omp simd reduction(+ : product)
    for (size_t p = 0; p < layer; p++) {
        image[p] += from_x[p];
        image[n + p] += from_y[p];
        product += faces[p] * image[p] + faces[n + p] * image[n + p];
    }
    return product;
}

/* Sets `vertical` so that its rows of the matrix give `right`, or 0 if that is NULL, and puts the
 * other rows in `image`. Returns faces . image. */
SIMD_INLINE double NAME(reduce)(const line_arrays *arrays, const REAL *right)
{
    const size_t layer = arrays->indexing.stride[2];
    const size_t bottom = arrays->indexing.first;
    const size_t top = bottom + arrays->layers * layer;
    const REAL *pivot = arrays->PART.coefficient + LINE_PIVOT * arrays->indexing.places;
    REAL *z = arrays->PART.vertical;
    for (size_t p = bottom; p < bottom + layer; p++) {
        z[p] = right ? right[p] : 0;
    }
    for (size_t first = bottom; first < top; first += layer) {
        NAME(ascend)(arrays, first, right);
    }
    for (size_t p = top; p < top + layer; p++) {
        z[p] *= pivot[p];
    }
    double product = 0;
    for (size_t first = top; first > bottom; first -= layer) {
        NAME(descend)(arrays, first - layer);
        product += NAME(gather)(arrays, first - layer);
    }
    for (const robin_term *term = arrays->robin; term < arrays->robin + arrays->robins; term++) {
        const double value = arrays->PART.faces[term->position];
        arrays->PART.image[term->position] += (REAL)(term->conductance * value);
        product += term->conductance * value * value;
    }
    return product;
}

#undef REAL
#undef PART
#undef NAME
