/* Dot products and combinations of vectors, for each instruction set. */
#include <math.h>
#include <stdbool.h>

#include "simd/sums.h"
#include "simd/vector.h"

#define SUMS ((size_t)4)

SIMD_INLINE double add_products(const double *a, const double *b, size_t count, bool sizes)
{
    vector part[SUMS] = {{0}};
    size_t i = 0;
    for (; i + SUMS * WIDTH <= count; i += SUMS * WIDTH) {
        SIMD_UNROLL
        for (size_t v = 0; v < SUMS; v++) {
            const vector term = vector_load(a + i + v * WIDTH) * vector_load(b + i + v * WIDTH);
            part[v] += sizes ? vector_abs(term) : term;
        }
    }
    double sum = vector_sum((part[0] + part[1]) + (part[2] + part[3]));
    for (; i < count; i++) {
        sum += sizes ? fabs(a[i] * b[i]) : a[i] * b[i];
    }
    return sum;
}

double SIMD(sums_dot)(const double *a, const double *b, size_t count)
{
    return add_products(a, b, count, false);
}

double SIMD(sums_size)(const double *a, const double *b, size_t count)
{
    return add_products(a, b, count, true);
}

void SIMD(sums_combine)(double *sum, size_t terms, const double *const *array, const double *share,
                        size_t count)
{
    size_t i = 0;
    for (; i + WIDTH <= count; i += WIDTH) {
        vector total = vector_load(sum + i);
        for (size_t k = 0; k < terms; k++) {
            total += share[k] * vector_load(array[k] + i);
        }
        vector_store(sum + i, total);
    }
    for (; i < count; i++) {
        for (size_t k = 0; k < terms; k++) {
            sum[i] += share[k] * array[k][i];
        }
    }
}
