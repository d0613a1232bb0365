/* The breaks and the smooth features of one expression, found by bisection on its enclosures. */
#ifndef SEAM_CASE_TIMELINE_FEATURES_H
#define SEAM_CASE_TIMELINE_FEATURES_H

#include "case/timeline/enclosure.h"

/* Times that differ by less than this share are the same time. It is 450 units in the last place,
 * which covers the round-off of a condition such as t - 365*floor(t/365) < 1. */
#define SAME_TIME 1e-13

/* As timeline_next_break and timeline_longest_step. The break is looked for up to `before`. */
double features_next_break(timed_expression *self, double after, double before);
double features_longest_step(timed_expression *self, double from, double to);

#endif
