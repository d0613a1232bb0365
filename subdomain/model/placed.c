/* Finds the cells of each entry of `sources` and `fixed`. */
#include "model/placed.h"

#include "model/wells.h"

typedef struct {
    const material_map *materials;
    const char *list, *key; /* of the entries in the case, and of their data */
    bool exclusive;         /* later entries win, and a value is not shared */
    placed_data *placed;    /* only counted while it has no arrays */
    bool *taken;            /* [cell] */

    field *data; /* of the entry that is being placed */
    size_t term;
} placement;

static seam_status add(const placement *self, size_t cell, const box *input, double share,
                       seam_error *error)
{
    placed_data *placed = self->placed;
    if (!placed->cell || !self->taken) {
        placed->count++;
        return SEAM_OK;
    }
    if (self->exclusive && self->taken[cell]) {
        return SEAM_OK;
    }
    self->taken[cell] = true;
    placed->cell[placed->count] = cell;
    placed->term[placed->count] = self->term;
    return load_set(&placed->data, placed->count++, self->data, input, self->exclusive ? 1 : share,
                    error);
}

static seam_status add_listed(const placement *self, const seam_tree *cells, seam_error *error)
{
    const double *list = NULL;
    size_t count = 0;
    SEAM_TRY(grid_read_cells(cells, self->materials->cells, &list, &count, error));
    for (size_t i = 0; i < count; i++) {
        const box extent = materials_extent(self->materials, (size_t)list[i]);
        SEAM_TRY(add(self, (size_t)list[i], &extent, 1, error));
    }
    return SEAM_OK;
}

static seam_status add_point(const placement *self, const seam_tree *at, seam_error *error)
{
    point_shares found;
    SEAM_TRY(
        point_place(&self->materials->input->region, self->materials->mesh, at, &found, error));
    for (size_t i = 0; i < found.count; i++) {
        if (found.cell[i] != MESH_NONE) {
            SEAM_TRY(add(self, found.cell[i], &found.point, 1 / (double)found.count, error));
        }
    }
    return SEAM_OK;
}

static seam_status add_box(const placement *self, const box *ranges, seam_error *error)
{
    const material_map *materials = self->materials;
    for (size_t cell = 0; cell < materials->cells; cell++) {
        const box extent = materials_extent(materials, cell);
        if (materials->of_cell[cell] != MESH_NONE &&
            box_holds(ranges, &materials->input->region, box_centre(&extent).low)) {
            SEAM_TRY(add(self, cell, &extent, 1, error));
        }
    }
    return SEAM_OK;
}

static seam_status add_entry(const placement *self, const seam_tree *entry, seam_error *error)
{
    if (seam_tree_bool(seam_tree_get(entry, "idle"), false)) {
        return SEAM_OK;
    }
    if (self->materials->input->grid) {
        return add_listed(self, seam_tree_get(entry, "cells"), error);
    }
    if (seam_tree_get(entry, "at")) {
        return add_point(self, seam_tree_get(entry, "at"), error);
    }
    const box ranges = box_of_ranges(entry);
    return add_box(self, &ranges, error);
}

static size_t term_of(const placement *self, const seam_tree *entry)
{
    return input_term(self->materials->input,
                      seam_tree_text(seam_tree_get(entry, "name"), self->list));
}

static seam_status place_all(placement *self, seam_error *error)
{
    model_input *input = self->materials->input;
    const seam_tree *entries = seam_tree_get(input->setup, self->list);
    placed_data *placed = self->placed;
    *placed = (placed_data){0};
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        term_of(self, seam_tree_at(entries, i)); /* so that the columns are in the case's order */
        SEAM_TRY(add_entry(self, seam_tree_at(entries, i), error));
    }
    const size_t room = placed->count;
    *placed =
        (placed_data){.cell = SEAM_NEW(&input->pool, size_t, room),
                      .term = SEAM_NEW(&input->pool, size_t, room),
                      .data = load_make(&input->pool, SEAM_NEW(&input->pool, double, room), room)};
    self->taken = SEAM_NEW(&input->pool, bool, room > 0 ? self->materials->cells : 0);
    SEAM_TRY(seam_pool_check(&input->pool, error));
    for (size_t i = seam_tree_count(entries); i-- > 0;) {
        const seam_tree *entry = seam_tree_at(entries, i);
        self->term = term_of(self, entry);
        SEAM_TRY(
            field_read(&input->fields, seam_tree_get(entry, self->key), true, &self->data, error));
        SEAM_TRY(add_entry(self, entry, error));
    }
    return SEAM_OK;
}

seam_status placed_sources(const material_map *materials, placed_data *self, seam_error *error)
{
    return place_all(&(placement){materials, "sources", "rate", .placed = self}, error);
}

seam_status placed_fixed(const material_map *materials, placed_data *self, seam_error *error)
{
    return place_all(
        &(placement){materials, "fixed", "concentration", .exclusive = true, .placed = self},
        error);
}
