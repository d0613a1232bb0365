/* The cells that wells act on. A well on a face, an edge or a corner is shared equally among the
 * orthants around it that lie in the domain, so its shares do not depend on the decomposition. */
#ifndef SEAM_MODEL_WELLS_H
#define SEAM_MODEL_WELLS_H

#include "model/materials.h"

#define STORED_WATER_TERM "stored water"

typedef struct {
    box point;
    size_t count;
    size_t cell[8]; /* of each orthant that is in the domain; MESH_NONE in another subdomain */
} point_shares;

/* Rejects a point that is outside the domain. */
seam_status point_place(const region *domain, const tensor_mesh *mesh, const seam_tree *at,
                        point_shares *self, seam_error *error);

/* One entry for each well and each cell of this mesh that has a share of it. On a layered grid,
 * boundary packages and storage are wells too. */
typedef struct {
    size_t count;
    size_t *cell;
    double *rate; /* water volume per time; positive injects */
    box *point;   /* where the well is */
    field **concentration;
    double *carried; /* a concentration, where there is no field */
    size_t *term;    /* in the budget */
    bool *stored;    /* it comes from storage, and so has the cell's concentration; may be NULL */
    size_t *parent;  /* in a cropped medium, its share in the whole; otherwise NULL */
} well_shares;

/* Whether its water has a concentration of its own. */
static inline bool well_injects(const well_shares *self, size_t share)
{
    return self->rate[share] > 0 && !(self->stored && self->stored[share]);
}

seam_status wells_place(model_input *input, const tensor_mesh *mesh, well_shares *self,
                        seam_error *error);
/* From a layered grid. */
seam_status wells_of_packages(const material_map *materials, well_shares *self, seam_error *error);

#endif
