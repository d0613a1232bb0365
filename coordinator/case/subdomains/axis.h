/* The cell edges of an axis: {from, to, cells, ratio}, or a list of them, checked by the rules. */
#ifndef SEAM_CASE_SUBDOMAINS_AXIS_H
#define SEAM_CASE_SUBDOMAINS_AXIS_H

#include "seam.h"

extern const char *const AXIS_NAMES[3];
extern const char *const SIDE_NAMES[6];

/* 0 for NULL. */
size_t axis_cells(const seam_tree *axis);

/* `edges` is [cells + 1], rising. `spent` counts the cells of the case's axes against a limit. */
seam_status axis_edges(const seam_tree *axis, size_t *spent, seam_pool *pool, const double **edges,
                       seam_error *error);

#endif
