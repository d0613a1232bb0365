/* The bounds of a window's data, for the subdomains to repair their concentrations to at commit.
 *
 * Unmatched faces and unequal steps may take from a cell what it does not have, even where every
 * subdomain's own scheme keeps bounds. */
#ifndef SEAM_COUPLING_BOUNDS_H
#define SEAM_COUPLING_BOUNDS_H

#include "coupling/sweeper.h"

/* Fills `range` from the last sweep, a full one. Returns false if some subdomain has none, or the
 * coupling keeps them by itself. */
bool bounds_find(const sweeper *sweeps, double range[2]);

/* A subdomain whose mean is out of bounds cannot be repaired alone, and trades with its neighbours.
 */
typedef struct {
    const sweeper *sweeper;
    const double *claim; /* [coupled face] by which the neighbours' faces share a trade */
    double *correction;  /* [coupled face] */
    double *mass;        /* [subdomain] with the corrections */
    size_t *queue;       /* [subdomain] which trade from the last to the first */
    bool *waits;         /* [subdomain] for its turn */
    double *share;       /* [overlap] scratch */
} trades;

seam_status trades_create(const sweeper *sweeps, const double *claim, double *correction,
                          seam_pool *pool, trades *self, seam_error *error);
/* Adds them to the corrections. */
void trades_make(trades *self, const double range[2]);

#endif
