/* A clock that never goes back. */
#ifndef SEAM_CORE_CLOCK_H
#define SEAM_CORE_CLOCK_H

#include <time.h>

/* Seconds from some fixed moment, on a clock that nobody sets. */
static inline double seam_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
