/* Looks at a full solve's concentrations for undershoots and blow-ups. */
#ifndef SEAM_TRANSPORT_WATCH_H
#define SEAM_TRANSPORT_WATCH_H

#include "model/extremes.h"
#include "transport/scheme.h"

typedef struct {
    const medium *medium;
    const scheme *scheme;
    data_extremes data;
} watch;

/* Call after each step `n` of a window; it looks at only a few. A negative value becomes the
 * window's warning, and a blow-up SEAM_DIVERGED. */
seam_status watch_step(const watch *self, seam_window *window, size_t n, const double *c,
                       seam_error *error);

#endif
