/* One sweep: every subdomain solves the window, from the traces held here. */
#ifndef SEAM_COUPLING_SWEEPER_H
#define SEAM_COUPLING_SWEEPER_H

#include "interface/transfer.h"
#include "wire/message.h"

/* How the subdomains are reached. Each has at most one solve open, and they answer in any order. */
typedef struct {
    void *context;
    /* The request's memory is the caller's again on return. */
    seam_status (*send)(void *context, size_t subdomain, const seam_solve_message *request,
                        seam_error *error);
    /* The reply lives in `pool`. `subdomain` is set on failure too, when one is at fault. */
    seam_status (*receive)(void *context, seam_pool *pool, size_t *subdomain,
                           seam_solved_message *reply, seam_error *error);
} subdomain_calls;

typedef struct {
    seam_condition condition;
    bool homogeneous;
    double accuracy; /* above 0 in a sweep that is not homogeneous, it asks for a preview */
    /* A subdomain that cannot switch its sources off answers a homogeneous sweep by the difference
     * of two full solves. Its data is multiplied by this, to stand clear of their round-off. */
    double boost;
    seam_measure measure;
} sweep_order;

typedef struct baseline baseline;

typedef struct {
    subdomain_calls calls;
    const layout *layout;
    trace_space faces, entering, leaving;

    size_t window;
    seam_array outputs;

    /* Set these before a sweep. */
    const double *preview_cost; /* [subdomain] as in seam_plan; or NULL for none */
    double *data;               /* in `faces` */
    double *inflow;             /* in `entering` */

    /* What the last sweep found. A NULL block is zero. */
    const double **trace;   /* [subdomain] its block of `faces` */
    const double **outflow; /* [subdomain] its block of `leaving` */
    const double **bounds;  /* [subdomain] see wire/bounds.h; NULL if it gave none */
    double peak;
    double norms[2];
    size_t culprit; /* who made it fail, or SIZE_MAX */

    size_t sweeps;   /* since sweeper_open */
    double *seconds; /* [subdomain] running totals */

    size_t *order;       /* [subdomain] the most work first */
    baseline *baselines; /* [subdomain][condition] */
    seam_pool replies;
} sweeper;

/* `steps` and `slots` are each subdomain's grids for diffusion and for advection. It lives in
 * `pool`, apart from its replies, which sweeper_release frees. */
seam_status sweeper_create(subdomain_calls calls, const layout *faces, const time_grid *steps,
                           const time_grid *slots, double *seconds, seam_pool *pool, sweeper *self,
                           seam_error *error);
void sweeper_release(sweeper *self);

/* Cells times steps. */
double sweeper_work(const sweeper *self, size_t subdomain);

/* The work of a preview over that of a full sweep. */
double sweeper_preview_cost(const sweeper *self);

/* Starts on a window, or on the same one afresh. */
void sweeper_open(sweeper *self, size_t window, seam_array outputs);
/* All solve at once. */
seam_status sweeper_run(sweeper *self, sweep_order order, seam_error *error);
/* Or they take turns, between which the data may change. `who` is [subdomain], or NULL for all. */
seam_status sweeper_begin(sweeper *self, sweep_order order, seam_error *error);
seam_status sweeper_turn(sweeper *self, sweep_order order, const bool *who, seam_error *error);

#endif
