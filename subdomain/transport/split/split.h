/* A subdomain with given steps, by the paper's split scheme: its solvers, and the strips that may
 * stand in for them. */
#ifndef SEAM_TRANSPORT_SPLIT_SPLIT_H
#define SEAM_TRANSPORT_SPLIT_SPLIT_H

#include <stdio.h>

#include "transport/watch/watch.h"

typedef struct split split;

/* For one coupling, which `whole` has already taken. It fills in the plan, whose texts last as long
 * as it does. `log` gets a line for each choice of solver. Destroy it even when this fails. */
seam_status split_create(subdomain *whole, const seam_coupling *coupling, FILE *log,
                         seam_plan *plan, split **created, seam_error *error);
void split_destroy(split **self);

seam_status split_solve(split *self, seam_window *window, watch *watcher, seam_error *error);

#endif
