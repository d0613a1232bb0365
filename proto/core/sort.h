/* Sorting numbers. */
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

#endif
