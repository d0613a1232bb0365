/* Which cells matter to the traces of a solve.
 *
 * Data that grows as exp(s t) falls off by a factor exp(-kappa) across each cell, and the scheme's
 * symbol bounds kappa from below. Summed along the cheapest path, that gives how much of the data
 * gets to a cell, and with the flow reversed, how much of it gets back. Within a window of length
 * T the round trip is then at most exp(s T - out - back), for any s above 0. What the cell holds
 * at the start, or is given, has only the way back to go. */
#ifndef SEAM_TRANSPORT_SPLIT_REACH_H
#define SEAM_TRANSPORT_SPLIT_REACH_H

#include "transport/split/stepper.h"

/* Sets `matters`, which is [cell], where a cell's part in the traces of a window like this one may
 * exceed its accuracy. That includes every cell on a coupled face. */
seam_status reach_select(const stepper_problem *problem, const seam_window *window, bool *matters,
                         seam_error *error);

#endif
