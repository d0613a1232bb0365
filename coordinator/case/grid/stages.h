/* The stages of case_read for a case with `flow.modflow6`, in order. */
#ifndef SEAM_CASE_GRID_STAGES_H
#define SEAM_CASE_GRID_STAGES_H

#include "case/grid.h"
#include "case/stages.h"

/* Rejects the keys that are only for the other kind of case, whichever this is. */
seam_status check_grid_keys(const case_file *self, seam_error *error);
/* Reads the flow model, and leaves only its checksum in the tree. */
seam_status open_grid(case_file *self, seam_error *error);
/* Once the data is loaded: makes every entry's `cells` an array of ascending nodes, and finds the
 * probes and the packages. */
seam_status select_cells(case_file *self, seam_error *error);
seam_status read_grid_subdomains(case_file *self, seam_error *error);

/* Puts `packages` into a subdomain's setup. */
void add_packages(const case_file *config, const flow_water *water, size_t subdomain,
                  seam_tree *setup, seam_pool *pool);
seam_status check_packages(case_file *self, seam_error *error);

#endif
