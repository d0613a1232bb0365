/* Derives an iterative solve's tolerance. */
#include "linear/tolerance.h"

#include <math.h>

/* By default a value at 1e-9 of the peak keeps five digits, and one at 1e-12 keeps two. Round-off
 * sets the least tolerance. */
linear_tolerance linear_tolerance_for(double tolerance)
{
    const double peak = tolerance > 0 ? fmax(fmin(tolerance, 1e-7), 1e-13) : 1e-9;
    return (linear_tolerance){.peak = peak, .local = 1e4 * peak, .faintest = 1e-9};
}
