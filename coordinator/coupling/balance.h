/* The mass that crosses the interfaces in a window.
 *
 * An iteration that stops early leaves the two sides of an interface disagreeing about it. The
 * difference is known exactly from the traces, so it can be put back into the adjacent cells. */
#ifndef SEAM_COUPLING_BALANCE_H
#define SEAM_COUPLING_BALANCE_H

#include "coupling/bounds.h"

typedef struct {
    const sweeper *sweeper;
    double window;
    const double *claim;               /* [coupled face] on its interface's correction */
    struct interface_account *account; /* [interface] */
    double *missing;                   /* [interface] */
    double *lost;                      /* [coupled face] mass that has left by it */
    double *correction;                /* [coupled face] mass to add to its cell */
    double *sum;                       /* [coupled face] scratch */
    double bounds[2];                  /* for the subdomains' repair, */
    bool repairs;                      /* if they are to make one */
    trades trades;
    double returned; /* the sum of the sizes of what is given back */
} balance;

seam_status balance_create(const sweeper *sweeps, double window, const double *claim,
                           seam_pool *pool, balance *self, seam_error *error);

/* Counts what the last sweep, a full one, moved up to `fraction` of the window. At the window's
 * end, finds the corrections and counts them in. Fills `crossed`, [interface], and returns the mass
 * that is in no subdomain. */
double balance_count(balance *self, double fraction, double *crossed);

/* [interface] the size of the last sweep's imbalance, less what may be due to the two sides'
 * disagreeing about the water, which no iteration can mend. */
const double *balance_missing(balance *self);

#endif
