/* The numbers that tune the iteration on each coupled face. */
#ifndef SEAM_COUPLING_TUNING_H
#define SEAM_COUPLING_TUNING_H

#include "interface/layout.h"

typedef struct {
    layout *layout;
    double window;
    const size_t *steps; /* [subdomain] in each window */
} tuning;

/* Fills `alpha`, [coupled face], and the interfaces' means of it: optimised for each overlap, or
 * `given` for the earlier and the later subdomain if that is not zero. Mass is conserved only if
 * each side of a patch has one value, so those faces share one, as do those of a group. */
seam_status tuning_robin(const tuning *self, const double given[2], double *alpha,
                         seam_error *error);

/* The flux with which each side of a patch answers a unit concentration. */
void tuning_stiffness(const tuning *self, const patch *group, double sigma[2]);

#endif
