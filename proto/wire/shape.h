/* The protocol's limits, and the checks of an array that the codec and the conversation share. */
#ifndef SEAM_WIRE_SHAPE_H
#define SEAM_WIRE_SHAPE_H

#include "wire/message.h"

enum {
    SEAM_MAX_BYTES = 2000000000, /* in one message */
    SEAM_MAX_VALUES = 2000000,   /* MessagePack values in one message; an array is one value */
    SEAM_MAX_DEPTH = 32,         /* lists and maps inside one another, the message included */
    SEAM_MAX_SLOTS = 100000000   /* steps times slots in one window */
};
#define SEAM_MAX_COUNT 1e12

/* The product, or SIZE_MAX when it overflows. */
size_t seam_product(size_t a, size_t b, size_t c);

/* The index of the first value that is not finite, or `count`. `values` need not be aligned. */
size_t seam_first_not_finite(const void *values, size_t count);

/* Each fails with a text that names the key. The first is SEAM_DIVERGED, the others SEAM_FAILED. */
seam_status seam_expect_finite(const char *key, const void *values, size_t count,
                               seam_error *error);
seam_status seam_expect_count(const char *key, const char *shape, size_t found, size_t expected,
                              seam_error *error);

typedef enum { SEAM_ANY_SIGN, SEAM_NOT_NEGATIVE, SEAM_POSITIVE } seam_sign;
/* Also fails when `values` is NULL and `count` is not 0. */
seam_status seam_expect_sign(const char *key, const double *values, size_t count, seam_sign sign,
                             seam_error *error);
/* Whole numbers from `low` to `high`, both included. */
seam_status seam_expect_whole(const char *key, const double *values, size_t count, double low,
                              double high, seam_error *error);
seam_status seam_expect_ascending(const char *key, const double *values, size_t count,
                                  seam_error *error);

#endif
