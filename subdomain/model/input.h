/* What flow and transport both start from: the case's tree, the domain, and the fields read so
 * far. Arrays that the model makes live in its pool. */
#ifndef SEAM_MODEL_INPUT_H
#define SEAM_MODEL_INPUT_H

#include "model/field.h"
#include "model/grid.h"

typedef struct {
    const seam_tree *setup;
    region region;
    layered_grid *grid; /* NULL unless the cells are those of a flow model */
    field_set fields;
    size_t terms;
    const char **term_names; /* [term] of the budget */
    seam_pool pool;
} model_input;

/* The tree must outlive it. Close it even when this fails. */
seam_status input_open(model_input *self, const seam_tree *setup, seam_error *error);
void input_close(model_input *self);

/* The mesh of a subdomain's entry, less the cells that are not `active`, and if it is `masked`,
 * those outside the region. */
seam_status input_mesh(model_input *self, const seam_tree *entry, tensor_mesh **mesh,
                       seam_error *error);

/* The budget's term of that name, which is added if it is new. The caller checks the pool. */
size_t input_term(model_input *self, const char *name);

#endif
