/* One sweep: every subdomain solves the window at once, from the traces held here. */
#ifndef SEAM_COUPLING_SWEEPER_H
#define SEAM_COUPLING_SWEEPER_H

#include "interface/transfer.h"
#include "launch/team.h"

typedef struct {
    seam_condition condition;
    bool homogeneous;
    double accuracy;
    /* A subdomain that cannot switch its sources off answers a homogeneous sweep by the difference
     * of two full solves. Its data is multiplied by this, to stand clear of their round-off. */
    double boost;
    seam_measure measure;
} sweep_order;

typedef struct baseline baseline;

typedef struct {
    team *team;
    const layout *layout;
    trace_space faces, entering, leaving;

    /* Set these before a sweep. */
    size_t window;
    seam_array outputs;
    double *data;   /* in `faces` */
    double *inflow; /* in `entering` */

    /* What the last sweep found. A NULL block is zero. */
    const double **trace;   /* [subdomain] its block of `faces` */
    const double **outflow; /* [subdomain] its block of `leaving` */
    double peak;
    double norms[2];
    size_t culprit; /* who made it fail, or SIZE_MAX */

    /* Running totals. */
    size_t sweeps;
    double *seconds; /* [subdomain] */

    size_t *order;       /* [subdomain] the most work first */
    baseline *baselines; /* [subdomain][condition] */
    seam_pool replies;
} sweeper;

/* `steps` and `slots` are each subdomain's grids for diffusion and for advection. It lives in
 * `pool`, apart from its replies, which sweeper_release frees. */
seam_status sweeper_create(team *members, const layout *faces, const time_grid *steps,
                           const time_grid *slots, seam_pool *pool, sweeper *self,
                           seam_error *error);
void sweeper_release(sweeper *self);

seam_status sweeper_run(sweeper *self, sweep_order order, seam_error *error);

#endif
