/* Checks an array's length, signs and whole numbers. */
#include "wire/shape.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

size_t seam_product(size_t a, size_t b, size_t c)
{
    size_t product = 0;
    if (c > 0 &&
        (__builtin_mul_overflow(a, b, &product) || __builtin_mul_overflow(product, c, &product))) {
        return SIZE_MAX;
    }
    return product;
}

/* Adding 1 to an exponent of all ones carries into the top bit. Unlike isfinite, this vectorises.
 */
static uint64_t exponent_carry(const void *values, size_t index)
{
    uint64_t bits;
    memcpy(&bits, (const char *)values + index * sizeof bits, sizeof bits);
    return (bits & UINT64_C(0x7ff) << 52) + (UINT64_C(1) << 52);
}

size_t seam_first_not_finite(const void *values, size_t count)
{
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++) {
        any |= exponent_carry(values, i);
    }
    size_t first = any >> 63 ? 0 : count;
    while (first < count && !(exponent_carry(values, first) >> 63)) {
        first++;
    }
    return first;
}

seam_status seam_expect_finite(const char *key, const void *values, size_t count, seam_error *error)
{
    const size_t first = seam_first_not_finite(values, count);
    if (first < count) {
        return SEAM_FAIL(error, SEAM_DIVERGED, "\"%s\" is not finite at index %zu", key, first);
    }
    return SEAM_OK;
}

seam_status seam_expect_count(const char *key, const char *shape, size_t found, size_t expected,
                              seam_error *error)
{
    if (found != expected) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"%s\" has %zu value%s, but its shape %s needs %zu",
                         key, found, found == 1 ? "" : "s", shape, expected);
    }
    return SEAM_OK;
}

seam_status seam_expect_sign(const char *key, const double *values, size_t count, seam_sign sign,
                             seam_error *error)
{
    if (!values && count > 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"%s\" is missing, but needs %zu values", key, count);
    }
    static const char *const wanted[] = {[SEAM_ANY_SIGN] = "finite",
                                         [SEAM_NOT_NEGATIVE] = "finite and at least 0",
                                         [SEAM_POSITIVE] = "finite and above 0"};
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i]) || (sign != SEAM_ANY_SIGN && values[i] < 0) ||
            (sign == SEAM_POSITIVE && values[i] == 0)) {
            return SEAM_FAIL(error, SEAM_FAILED, "\"%s\" is %g at index %zu, but must be %s", key,
                             values[i], i, wanted[sign]);
        }
    }
    return SEAM_OK;
}

seam_status seam_expect_whole(const char *key, const double *values, size_t count, double low,
                              double high, seam_error *error)
{
    SEAM_TRY(seam_expect_sign(key, values, count, SEAM_ANY_SIGN, error));
    for (size_t i = 0; i < count; i++) {
        if (values[i] < low || values[i] > high || values[i] != floor(values[i])) {
            return SEAM_FAIL(error, SEAM_FAILED,
                             "\"%s\" is %.15g at index %zu, but must be a whole number from %.15g "
                             "to %.15g",
                             key, values[i], i, low, high);
        }
    }
    return SEAM_OK;
}

seam_status seam_expect_ascending(const char *key, const double *values, size_t count,
                                  seam_error *error)
{
    SEAM_TRY(seam_expect_sign(key, values, count, SEAM_ANY_SIGN, error));
    for (size_t i = 1; i < count; i++) {
        if (values[i] <= values[i - 1]) {
            return SEAM_FAIL(error, SEAM_FAILED,
                             "\"%s\" must be ascending, but has %.15g after %.15g at index %zu",
                             key, values[i], values[i - 1], i);
        }
    }
    return SEAM_OK;
}
