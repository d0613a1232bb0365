/* The numbers that tune the iteration on each coupled face. */
#ifndef SEAM_COUPLING_TUNING_H
#define SEAM_COUPLING_TUNING_H

#include "interface/layout.h"

/* What is known of a window before the subdomains have planned it. */
typedef struct {
    double length;
    const size_t *steps; /* [subdomain] */
    /* [subdomain] or NULL for none: it takes advection and diffusion in one second-order step */
    const bool *unsplit;
} window_outline;

typedef struct optima optima;

typedef struct {
    layout *layout;
    double window;
    size_t *steps; /* [subdomain] */
    bool *unsplit; /* [subdomain] */
    optima *past;
} tuning;

seam_status tuning_create(layout *faces, seam_pool *pool, tuning *self, seam_error *error);
/* Says whether the outline differs from the last. */
bool tuning_set(tuning *self, const window_outline *window);

/* Fills `alpha`, [coupled face], and the interfaces' means of it: optimised for each overlap, or
 * `given` for the earlier and the later subdomain if that is not zero. Mass is conserved only if
 * each side of a patch has one value, so those faces share one, as do those of a group. */
seam_status tuning_robin(const tuning *self, const double given[2], double *alpha,
                         seam_error *error);

/* The flux with which each side of a patch answers a unit concentration. */
void tuning_stiffness(const tuning *self, const patch *group, double sigma[2]);

#endif
