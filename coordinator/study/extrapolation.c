/* Finds the observed order of a sequence, and its limit. */
#include "study/extrapolation.h"

#include <math.h>

/* Below the first order the limit lies too far beyond the last value to be trusted. No scheme here
 * is better than the second, so a higher one is luck, and is not counted on. */
static const double LEAST_ORDER = 0.5;
static const double MOST_ORDER = 2;

extrapolation extrapolate(const double *value, size_t levels, double noise)
{
    const double finest = value[levels - 1];
    const double last = finest - value[levels - 2];
    const double before = levels > 2 ? value[levels - 2] - value[levels - 3] : NAN;
    if (fabs(last) <= noise && !(fabs(before) > pow(2, MOST_ORDER) * noise)) {
        return (extrapolation){NAN, finest};
    }
    const double order = before * last > 0 ? log2(before / last) : NAN;
    if (order >= LEAST_ORDER) {
        return (extrapolation){order, finest + last / (pow(2, fmin(order, MOST_ORDER)) - 1)};
    }
    /* Swings that die away hold the limit between them. */
    return (extrapolation){order, fabs(before) >= 2 * fabs(last) ? finest : NAN};
}
