/* cmocka, and the assertions that numerical tests share. */
#ifndef SEAM_TESTS_CHECK_H
#define SEAM_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "seam.h"

/* cmocka's own float assertions round to single precision. */
#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, __FILE__, __LINE__)

/* Needs a seam_error called `error` in scope. */
#define assert_ok(call) check_ok(call, &error, __FILE__, __LINE__)

static inline void check_near(double actual, double expected, double tolerance, const char *file,
                              int line)
{
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%.17g is not within %g of %.17g\n", actual, tolerance, expected);
        _fail(file, line);
    }
}

static inline void check_ok(seam_status status, const seam_error *error, const char *file, int line)
{
    if (status != SEAM_OK) {
        print_error("status %d: %s: %s\n", (int)status, error->key, error->text);
        _fail(file, line);
        __builtin_unreachable();
    }
}

#endif
