/* Sorting numbers, and searching sorted ones. */
#ifndef SEAM_CORE_SORT_H
#define SEAM_CORE_SORT_H

#include <stdlib.h>

static inline int seam_ascending(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* With a count of 0, `values` may be NULL. */
static inline void seam_sort(double *values, size_t count)
{
    if (count > 0) {
        qsort(values, count, sizeof *values, seam_ascending);
    }
}

/* How many of the ascending values are at most `x`. */
static inline size_t seam_count_up_to(const double *values, size_t count, double x)
{
    size_t low = 0;
    while (low < count) {
        const size_t middle = (low + count) / 2;
        if (values[middle] <= x) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

/* Which of the intervals that have these ascending starts holds `x`. The first and the last reach
 * out without end. */
static inline size_t seam_interval_at(const double *start, size_t intervals, double x)
{
    return intervals > 1 ? seam_count_up_to(start + 1, intervals - 1, x) : 0;
}

#endif
