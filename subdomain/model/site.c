#include "model/site.h"

seam_status site_open(site *self, const seam_tree *setup, seam_error *error)
{
    *self = (site){.setup = setup};
    SEAM_TRY(region_read(setup, &self->pool, &self->region, error));
    self->fields.dimension = self->region.dimension;
    return SEAM_OK;
}

void site_close(site *self)
{
    field_set_release(&self->fields);
    seam_pool_release(&self->pool);
}
