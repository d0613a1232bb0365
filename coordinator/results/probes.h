/* probes.csv: every probe at each step of the finest subdomain that holds one, or under error
 * control of any that does. Between its own steps a probe is interpolated linearly. */
#ifndef SEAM_RESULTS_PROBES_H
#define SEAM_RESULTS_PROBES_H

#include "results/table.h"
#include "simulation/simulation.h"

typedef struct {
    const simulation_info *info;
    size_t count;
    const char **heading; /* time, then [probe] */
    double *row;          /* likewise; the last one written */
    size_t *step;         /* [probe] scratch: the step of its own grid that holds the row's time */
} probes;

seam_status probes_create(probes *self, const case_file *config, const simulation_info *info,
                          seam_pool *pool, seam_error *error);
seam_status probes_add(probes *self, const window_record *record, table *out, seam_error *error);

#endif
