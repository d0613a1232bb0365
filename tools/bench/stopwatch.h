/* The benchmarks' clock. */
#ifndef SEAM_BENCH_STOPWATCH_H
#define SEAM_BENCH_STOPWATCH_H

#include <time.h>

/* Seconds of this thread's processor time. */
static inline double stopwatch(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

#endif
