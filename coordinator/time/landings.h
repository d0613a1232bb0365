/* The times that automatic steps must end on: outputs, and breaks, where data jumps or has a kink.
 */
#ifndef SEAM_TIME_LANDINGS_H
#define SEAM_TIME_LANDINGS_H

#include <stdbool.h>
#include <stddef.h>

/* Times that differ by less than this part of themselves are one. */
static const double SAME_TIME = 1e-12;

typedef struct {
    size_t outputs;
    const double *output; /* ascending */
    void *context;
    /* As timeline_next_break and timeline_longest_step. */
    double (*next_break)(void *context, double after);
    double (*longest_step)(void *context, double from, double to);
} landings;

typedef struct {
    double time;
    bool is_break;
} landing;

/* How many output times there are up to `time`. */
size_t landings_outputs_until(const landings *self, double time);
/* The first after `after`, or `limit` if that comes first. */
landing landings_next(const landings *self, double after, double limit);
/* The last break after `from` and up to `to`, or else `fallback`. */
double landings_last_break(const landings *self, double from, double to, double fallback);

#endif
