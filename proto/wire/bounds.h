/* The least and the greatest concentration that a window's data allow. On the wire they are an
 * array of these two numbers, and a side with no bound has the largest finite one. */
#ifndef SEAM_WIRE_BOUNDS_H
#define SEAM_WIRE_BOUNDS_H

#include <math.h>

/* The columns of `bounds` in `solved`. In `commit` it has the first two. */
enum { SEAM_LOWEST, SEAM_HIGHEST, SEAM_END_MASS, SEAM_CAPACITY, SEAM_BOUNDS_COLUMNS };

static inline double seam_bounds_clip(const double range[2], double c)
{
    return c < range[SEAM_LOWEST]    ? range[SEAM_LOWEST]
           : c > range[SEAM_HIGHEST] ? range[SEAM_HIGHEST]
                                     : c;
}

/* How far `c` may move to take in mass of this sign. It may at most double its height above the
 * lower bound, so that clean water stays clean. */
static inline double seam_bounds_room(const double range[2], double c, double mass)
{
    const double height = fmax(c - range[SEAM_LOWEST], 0);
    return mass < 0 ? height : fmin(height, fmax(range[SEAM_HIGHEST] - c, 0));
}

#endif
