/* How well equal steps, sampled at their middles, stand for an expression. */
#ifndef SEAM_CASE_TIMELINE_SAMPLING_H
#define SEAM_CASE_TIMELINE_SAMPLING_H

#include "case/timeline/enclosure.h"

/* Integrals in time at the place of the expression's peak, from 0 to `until`. */
typedef struct {
    double total;     /* of its absolute value */
    double misplaced; /* the sum of each step's absolute error */
    double until;     /* the end, unless it has too many features to follow that far */
} sampling_error;

sampling_error sampling_measure(const timed_expression *data, double step);

#endif
