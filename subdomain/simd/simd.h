/* One binary for every processor. The build compiles each *_simd.c once for each instruction set,
 * and a solver picks the widest that the processor has when it is made:
 *
 *     typedef void scale_kernel(double *x, size_t count);      in a header
 *     SIMD_DECLARE(scale_kernel, scale);
 *     void SIMD(scale)(double *x, size_t count) { ... }        in scale_simd.c
 *     scale_kernel *scale = SIMD_PICK(scale);                  at set-up
 *
 * Arrays are the same for all: they are padded to SIMD_LANES. */
#ifndef SEAM_SIMD_SIMD_H
#define SEAM_SIMD_SIMD_H

#include <stddef.h>
#include <stdint.h>

#define SIMD_LANES ((size_t)8)

typedef enum { SIMD_BASE, SIMD_AVX2, SIMD_AVX512 } simd_level;

/* The widest that the processor has. The environment variable SEAM_SIMD, `base` or `avx2`, lowers
 * it, so that unlike machines can give the same digits. */
simd_level simd_widest(void);

#ifdef __x86_64__
#define SIMD_DECLARE(type, name) type name##_base, name##_avx2, name##_avx512
#define SIMD_PICK(name)                                                                            \
    (simd_widest() == SIMD_AVX512 ? name##_avx512                                                  \
     : simd_widest() == SIMD_AVX2 ? name##_avx2                                                    \
                                  : name##_base)
#else
#define SIMD_DECLARE(type, name) type name##_base
#define SIMD_PICK(name) (name##_base)
#endif

static inline size_t simd_round_up(size_t count)
{
    return (count + SIMD_LANES - 1) / SIMD_LANES * SIMD_LANES;
}

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

/* A plume's tail underflows, and many processors are a hundred times slower on subnormal numbers.
 * This makes the thread treat them as 0, and returns the mode to give back to simd_restore. */
uint64_t simd_flush_subnormals(void);
void simd_restore(uint64_t mode);

#endif
