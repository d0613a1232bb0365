/* Opens a setup, and builds its mesh and the names of its budget terms. */
#include "model/input.h"

#include <string.h>

seam_status input_open(model_input *self, const seam_tree *setup, seam_error *error)
{
    *self = (model_input){.setup = setup};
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

/* `active` is [cell] out, and `*count` their number. */
static seam_status find_active(model_input *self, const tensor_mesh *mesh, bool masked,
                               bool *active, size_t *count, seam_error *error)
{
    const seam_tree *node = seam_tree_get(self->setup, "active");
    field *given = NULL;
    value_grid file = {0};
    SEAM_TRY(seam_tree_get(node, "edges") ? value_grid_read(node, mesh->dimension, &file, error)
                                          : field_read(&self->fields, node, false, &given, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        const box extent = box_of_cell(mesh, cell);
        const box centre = box_centre(&extent);
        double value = file.values ? value_grid_at(&file, centre.low) : 1;
        SEAM_TRY(given ? field_mean(given, &centre, 0, &value, error) : SEAM_OK);
        active[cell] = value > 0 && (!masked || region_holds(&self->region, centre.low));
        *count += active[cell];
    }
    return *count > 0 ? SEAM_OK
                      : SEAM_REJECT(error, node,
                                    "is above 0 in no cell of a subdomain; correct it, or leave "
                                    "that subdomain out");
}

seam_status input_mesh(model_input *self, const seam_tree *entry, tensor_mesh **mesh,
                       seam_error *error)
{
    const bool masked = seam_tree_bool(seam_tree_get(entry, "masked"), false);
    SEAM_TRY(region_mesh(&self->region, seam_tree_get(entry, "edges"), mesh, error));
    if (!masked && !seam_tree_get(self->setup, "active")) {
        return SEAM_OK;
    }
    tensor_mesh *whole = *mesh;
    seam_pool scratch = {0};
    bool *active = SEAM_NEW(&scratch, bool, whole->cells);
    size_t count = 0;
    seam_status status = active ? find_active(self, whole, masked, active, &count, error)
                                : seam_pool_check(&scratch, error);
    if (status == SEAM_OK && count < whole->cells) {
        *mesh = NULL;
        status = mesh_create(whole->dimension, whole->count, whole->edges, active, mesh, error);
        mesh_destroy(&whole);
    }
    seam_pool_release(&scratch);
    return status;
}

size_t input_term(model_input *self, const char *name)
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

void input_close(model_input *self)
{
    field_set_release(&self->fields);
    seam_pool_release(&self->pool);
}
