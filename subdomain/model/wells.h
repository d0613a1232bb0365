/* The cells that wells act on. A well on a face, an edge or a corner is shared equally among the
 * orthants around it that lie in the domain, so its shares do not depend on the decomposition. */
#ifndef SEAM_MODEL_WELLS_H
#define SEAM_MODEL_WELLS_H

#include "model/site.h"

/* One entry for each well and each cell of this mesh that has a share of it. */
typedef struct {
    size_t count;
    size_t *cell;
    double *rate; /* water volume per time; positive injects */
    box *point;   /* where the well is */
    field **concentration;
} well_shares;

seam_status wells_place(site *where, const tensor_mesh *mesh, well_shares *self, seam_error *error);

#endif
