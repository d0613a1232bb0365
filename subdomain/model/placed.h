/* Data that the entries of a list give to cells of their choice: `sources` and `fixed`. */
#ifndef SEAM_MODEL_PLACED_H
#define SEAM_MODEL_PLACED_H

#include "model/load.h"
#include "model/materials.h"

/* One item for each entry and each of its cells. */
typedef struct {
    size_t count;
    size_t *cell;
    size_t *term; /* in the budget */
    load data;
} placed_data;

/* Mass per time. A source at a point is shared among cells as a well is. */
seam_status placed_sources(const material_map *materials, placed_data *self, seam_error *error);
/* Concentrations. A cell comes once, for the last entry that names it. */
seam_status placed_fixed(const material_map *materials, placed_data *self, seam_error *error);

#endif
