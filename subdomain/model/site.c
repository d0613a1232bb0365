#include "model/site.h"

#include <string.h>

seam_status site_open(site *self, const seam_tree *setup, seam_error *error)
{
    *self = (site){.setup = setup};
    SEAM_TRY(region_read(setup, &self->pool, &self->region, error));
    self->fields.dimension = self->region.dimension;
    const seam_tree *grid = seam_tree_find(setup, "subdomain.grid");
    if (!grid) {
        return SEAM_OK;
    }
    self->grid = SEAM_NEW(&self->pool, layered_grid, 1);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    return grid_read(grid, &self->pool, self->grid, error);
}

size_t site_term(site *self, const char *name)
{
    const size_t count = self->terms;
    for (size_t term = 0; term < count; term++) {
        if (strcmp(self->term_names[term], name) == 0) {
            return term;
        }
    }
    if ((count & (count - 1)) == 0) { /* it doubles at each power of two */
        const char **grown = SEAM_NEW(&self->pool, const char *, 2 * count + 1);
        if (!grown) {
            return 0;
        }
        for (size_t term = 0; term < count; term++) {
            grown[term] = self->term_names[term];
        }
        self->term_names = grown;
    }
    self->term_names[count] = name;
    return self->terms++;
}

void site_close(site *self)
{
    field_set_release(&self->fields);
    seam_pool_release(&self->pool);
}
