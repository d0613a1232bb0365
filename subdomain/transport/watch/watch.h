/* Looks at a full solve's concentrations for what the user should be told: a blow-up, negative
 * values that show in the results, a mesh that is too coarse, and given steps that are too long to
 * be split. It looks closely only where results are read: at output times, and as a plume passes a
 * probe. Figures are the worst of the run, and come with its last window. */
#ifndef SEAM_TRANSPORT_WATCH_WATCH_H
#define SEAM_TRANSPORT_WATCH_WATCH_H

#include "transport/subdomain.h"

typedef struct watch watch;

/* All of it is borrowed. */
typedef struct {
    const subdomain *whole;
    const seam_description *description;
    const cell_graph *graph; /* of the unsplit scheme; NULL under the split one */
} watch_problem;

seam_status watch_create(const watch_problem *problem, seam_pool *pool, watch **created,
                         seam_error *error);

/* Call these around each step `n` of a window, and between its advection and its diffusion if it is
 * split. Findings become the window's warning, and a blow-up SEAM_DIVERGED. They ignore homogeneous
 * and trial solves. */
void watch_before(watch *self, const seam_window *window, size_t n);
void watch_between(const watch *self);
seam_status watch_after(watch *self, seam_window *window, size_t n, seam_error *error);

#endif
