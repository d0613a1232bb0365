/* Steady Darcy flow over the whole domain: div u = wells, u = -K grad head, by RT0. */
#ifndef SEAM_FLOW_DARCY_H
#define SEAM_FLOW_DARCY_H

#include "seam.h"

/* `setup` is the `case` of a `flow` request. The answer, which lives in `pool`, is the list of
 * {flows, head} that the reply carries. */
seam_status darcy_solve(const seam_tree *setup, seam_pool *pool, seam_tree **answer,
                        seam_error *error);

#endif
