/* The factors that were used last, so that a step length or a window that comes again costs no new
 * factorisation. What it holds changes no answer. */
#ifndef SEAM_TRANSPORT_UNSPLIT_FACTORS_H
#define SEAM_TRANSPORT_UNSPLIT_FACTORS_H

#include "transport/unsplit/stage.h"

enum { MOST_FACTORS = 32 };

typedef struct {
    stage_method method;
    void *factor; /* NULL while the place is free */
    double bytes;
    size_t used; /* when it last was */

    double step;
    seam_condition *condition; /* [boundary face] */
    double *alpha;             /* [boundary face] */
} kept_factor;

/* Start from {.faces = ...}, the number of boundary faces. */
typedef struct {
    size_t faces;
    size_t clock;
    kept_factor kept[MOST_FACTORS];
    seam_pool pool;
} factor_cache;

/* `*factor` is good until the next call. `bytes` is what a new one would take. */
seam_status factors_find(factor_cache *self, stage_method method, const stage_problem *problem,
                         double bytes, void **factor, seam_error *error);
void factors_release(factor_cache *self);

/* How many factors of a size it may hold at once. */
double factors_room(double bytes);

#endif
