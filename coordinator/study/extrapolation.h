/* Richardson extrapolation of a value on meshes that halve, with the observed order (Roache,
 * J. Fluids Eng. 116, 1994). */
#ifndef SEAM_STUDY_EXTRAPOLATION_H
#define SEAM_STUDY_EXTRAPOLATION_H

#include <stddef.h>

typedef struct {
    double order; /* of the last three values; NaN when they show none */
    double limit; /* NaN when they do not converge */
} extrapolation;

/* `value` is [levels], from the coarsest. Values that change by no more than `noise` have settled.
 */
extrapolation extrapolate(const double *value, size_t levels, double noise);

#endif
