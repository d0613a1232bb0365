/* steps.csv, and the tally of steps: what error control chose, window by window. */
#ifndef SEAM_RESULTS_STEPS_H
#define SEAM_RESULTS_STEPS_H

#include "results/table.h"
#include "simulation/simulation.h"

typedef struct {
    const simulation_info *info;
    seam_pool *pool;
    size_t columns;
    const char **heading; /* time, then steps and error for each controlled subdomain */
    double *row;
    size_t tallies;
    step_tally *tally;
} step_log;

seam_status step_log_create(step_log *self, const simulation_info *info, seam_pool *pool,
                            seam_error *error);
/* Adds steps that were taken earlier. */
seam_status step_log_count(step_log *self, step_tally more, seam_error *error);
seam_status step_log_add(step_log *self, const window_record *record, table *out,
                         seam_error *error);

#endif
