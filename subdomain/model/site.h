/* What flow and transport both start from: the case's tree, the domain, and the fields read so
 * far. Arrays that the model makes live in its pool. */
#ifndef SEAM_MODEL_SITE_H
#define SEAM_MODEL_SITE_H

#include "model/field.h"

typedef struct {
    const seam_tree *setup;
    region region;
    field_set fields;
    seam_pool pool;
} site;

/* The tree must outlive the site. Close it even when this fails. */
seam_status site_open(site *self, const seam_tree *setup, seam_error *error);
void site_close(site *self);

#endif
