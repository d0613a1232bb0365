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

/* A subdomain whose mean is out of bounds cannot be repaired alone. This adds to `correction` what
 * it must trade with its neighbours, whose faces share that by `claim`. Both are [coupled face]. */
void bounds_trade(const sweeper *sweeps, const double range[2], const double *claim,
                  double *correction);

#endif
