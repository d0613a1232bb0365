/* The numbers with which programs mark a gap in their data. */
#include <float.h>
#include <math.h>

#include "case/files/formats.h"

/* Those of loggers and GIS, of well logs, of 16-bit rasters, of MODFLOW's inactive and dry cells,
 * of NetCDF and Surfer, and the largest floats. */
static const double USUAL[] = {
    -999,   -999.9, -999.99, -9999,      -9999.9,    -9999.99, -99999,   -999999, -999.25, -32767,
    -32768, 1e30,   -1e30,   9.96921e36, 1.70141e38, FLT_MAX,  -FLT_MAX, DBL_MAX, -DBL_MAX};

bool same_marker(double value, double marker)
{
    /* Writers print a huge marker with as few as six digits. */
    const double slack = fabs(marker) >= 1e15 ? 1e-5 : marker == floor(marker) ? 0 : FLT_EPSILON;
    return value == marker || (fabs(marker) <= FLT_MAX && value == (float)marker) ||
           (isfinite(marker) && fabs(value - marker) <= slack * fabs(marker));
}

/* Among heads of -990 and -1010, -999 is a head. */
static bool stands_apart(const double *values, size_t count, double marker)
{
    bool others = false;
    for (size_t i = 0; i < count; i++) {
        const bool other = !same_marker(values[i], marker);
        if (other && values[i] / marker > 0.5 && values[i] / marker < 2) {
            return false;
        }
        others |= other;
    }
    return others;
}

const double *find_marker(const double *values, size_t count)
{
    bool judged[sizeof USUAL / sizeof *USUAL] = {false};
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; fabs(values[i]) >= -USUAL[0] && k < sizeof judged; k++) {
            if (!judged[k] && same_marker(values[i], USUAL[k])) {
                judged[k] = true;
                if (stands_apart(values, count, USUAL[k])) {
                    return &values[i];
                }
            }
        }
    }
    return NULL;
}
