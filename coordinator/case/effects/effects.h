/* The checks for input that has no effect, or not the one meant, as far as the case alone shows it.
 * simulation/inputs.h has those that need the flow or the results. */
#ifndef SEAM_CASE_EFFECTS_EFFECTS_H
#define SEAM_CASE_EFFECTS_EFFECTS_H

#include "case/stages.h"

/* The cells of a tensor mesh from `first` up to, but not including, `stop`. */
typedef struct {
    size_t first[3], stop[3];
} cell_range;

static inline bool range_is_empty(const cell_range *self)
{
    return self->first[0] >= self->stop[0] || self->first[1] >= self->stop[1] ||
           self->first[2] >= self->stop[2];
}

/* The cells whose centres lie between `low` and `high`. */
cell_range cells_between(const case_subdomain *part, size_t dimension, const double low[3],
                         const double high[3]);

/* Each needs every subdomain to have axes. */
seam_status warn_of_zones(case_file *self, seam_pool *scratch, seam_error *error);
seam_status warn_of_expression(case_file *self, const seam_tree *node, seam_pool *scratch,
                               seam_error *error);

#endif
