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
    bool accelerated; /* the iteration is not plain Jacobi */
    double window;
    size_t *steps; /* [subdomain] */
    bool *unsplit; /* [subdomain] */
    optima *past;
} tuning;

seam_status tuning_create(layout *faces, bool accelerated, seam_pool *pool, tuning *self,
                          seam_error *error);
/* Says whether the outline differs from the last. */
bool tuning_set(tuning *self, const window_outline *window);

/* Fills `alpha`, [coupled face], and the interfaces' means of it: optimised for each overlap, or
 * `given` for the earlier and the later subdomain if that is not zero. The faces of a group share
 * one value. */
seam_status tuning_robin(const tuning *self, const double given[2], double *alpha,
                         seam_error *error);

/* The flux with which a face's own side answers a unit concentration, at a typical frequency. */
double tuning_admittance(const tuning *self, size_t face);

#endif
