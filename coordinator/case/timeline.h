/* Where a case's data in time jumps, and how fast it changes in between: every source, boundary
 * value, flux and inflow, and well concentration. Answers depend only on the case and the
 * arguments, and are worked out when they are asked for. */
#ifndef SEAM_CASE_TIMELINE_H
#define SEAM_CASE_TIMELINE_H

#include "case/case.h"

typedef struct timeline timeline;

/* It lives in the pool, and must not outlive the case. */
seam_status timeline_create(const case_file *source, seam_pool *pool, timeline **created,
                            seam_error *error);

/* The first time after `after`, by more than round-off, at which a period starts or some data jumps
 * or has a kink; or infinity if there is none before the end. Where an expression is too tangled to
 * search to the end at once, it is the time up to which there is none. */
double timeline_next_break(timeline *self, double after);

/* For a span with no break inside: the longest equal step at which three Gauss points notice every
 * smooth pulse and oscillation, which is about a pulse's width or a quarter of a period; or
 * infinity. Parts below 1e-12 of the data's own peak are ignored, and so is a singularity at either
 * end, which is noticed at any step. */
double timeline_longest_step(timeline *self, double from, double to);

/* A warning, with its key, if given steps misrepresent an expression; or else NULL. They sample
 * inflows and wells once in each `substep`, and the other data once in each `step`. */
const char *timeline_unresolved(timeline *self, double step, double substep, seam_pool *pool);

#endif
