/* Finds the widest instruction set that the processor has. */
#include "simd/simd.h"

#ifdef __x86_64__

#include <stdlib.h>
#include <string.h>
#include <xmmintrin.h>

enum { FLUSH_RESULTS = 1 << 15, FLUSH_OPERANDS = 1 << 6 };

simd_level simd_widest(void)
{
    const char *limit = getenv("SEAM_SIMD");
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        (limit && strcmp(limit, "base") == 0)) {
        return SIMD_BASE;
    }
    if (!__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl") ||
        (limit && strcmp(limit, "avx2") == 0)) {
        return SIMD_AVX2;
    }
    return SIMD_AVX512;
}

uint64_t simd_flush_subnormals(void)
{
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | FLUSH_RESULTS | FLUSH_OPERANDS);
    return mode;
}

void simd_restore(uint64_t mode)
{
    _mm_setcsr((unsigned)mode);
}

#else /* 64-bit ARM, the other processor that matters, takes subnormals at full speed. */

simd_level simd_widest(void)
{
    return SIMD_BASE;
}

uint64_t simd_flush_subnormals(void)
{
    return 0;
}

void simd_restore(uint64_t mode)
{
    (void)mode;
}

#endif
