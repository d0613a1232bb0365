/* Automatic steps inside a window that a neighbour's given steps have fixed. They end on every
 * landing, start short after a break, and double as the time since then doubles. */
#ifndef SEAM_TIME_GRADED_H
#define SEAM_TIME_GRADED_H

#include "seam.h"
#include "time/landings.h"

typedef struct {
    double start, length;
    double last_break; /* up to `start` */
    /* A power of two. No step is longer than the window over this. Nor is it longer than twice the
     * time since the last break over this, down to the window over its cube. */
    double fineness;
} graded_window;

/* The steps come in equal pairs. `*ticks` is in `pool`, or NULL if all are equal. */
seam_status graded_steps(const landings *stops, const graded_window *window, seam_pool *pool,
                         size_t *steps, const double **ticks, seam_error *error);

#endif
