/* Shares each well among its cells. */
#include "model/wells.h"

#include <math.h>

static bool mesh_spans(const tensor_mesh *mesh, const double point[3])
{
    bool spans = true;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double *edges = mesh->edges[axis];
        spans &= point[axis] > edges[0] && point[axis] < edges[mesh->count[axis]];
    }
    return spans;
}

seam_status point_place(const region *domain, const tensor_mesh *mesh, const seam_tree *at,
                        point_shares *self, seam_error *error)
{
    *self = (point_shares){0};
    for (size_t axis = 0; axis < domain->dimension; axis++) {
        self->point.low[axis] = self->point.high[axis] =
            seam_tree_number(seam_tree_at(at, axis), INFINITY);
    }
    for (unsigned orthant = 0; orthant < 1U << domain->dimension; orthant++) {
        double point[3] = {0};
        for (size_t axis = 0; axis < domain->dimension; axis++) {
            point[axis] =
                self->point.low[axis] + (orthant >> axis & 1 ? 8 : -8) * domain->slack[axis];
        }
        if (!region_holds(domain, point)) {
            continue;
        }
        self->cell[self->count] = cell_at(mesh, point);
        if (self->cell[self->count++] == MESH_NONE && mesh_spans(mesh, point)) {
            return SEAM_REJECT(error, at, "%s touches a cell that is not active; move it",
                               place_of(&self->point, domain->dimension).text);
        }
    }
    if (self->count == 0 && !domain->partial) {
        return SEAM_REJECT(error, at, "%s is outside the domain; move it into a subdomain",
                           place_of(&self->point, domain->dimension).text);
    }
    return SEAM_OK;
}

static seam_status place_well(model_input *input, const tensor_mesh *mesh, const seam_tree *well,
                              well_shares *self, seam_error *error)
{
    const double rate = seam_tree_number(seam_tree_get(well, "rate"), 0);
    const size_t term = input_term(input, seam_tree_text(seam_tree_get(well, "name"), "wells"));
    point_shares found;
    SEAM_TRY(point_place(&input->region, mesh, seam_tree_get(well, "at"), &found, error));
    field *concentration = NULL;
    SEAM_TRY(field_read(&input->fields, seam_tree_get(well, "concentration"), true, &concentration,
                        error));
    const size_t first = self->count;
    for (size_t i = 0; i < found.count; i++) {
        if (found.cell[i] == MESH_NONE || rate == 0) {
            continue;
        }
        size_t share = first;
        while (share < self->count && self->cell[share] != found.cell[i]) {
            share++;
        }
        self->count += share == self->count;
        self->cell[share] = found.cell[i];
        self->rate[share] += rate / (double)found.count;
        self->point[share] = found.point;
        self->term[share] = term;
        self->concentration[share] = concentration;
    }
    return SEAM_OK;
}

static well_shares make_room(seam_pool *pool, size_t room)
{
    return (well_shares){.cell = SEAM_NEW(pool, size_t, room),
                         .rate = SEAM_NEW(pool, double, room),
                         .point = SEAM_NEW(pool, box, room),
                         .concentration = SEAM_NEW(pool, field *, room),
                         .carried = SEAM_NEW(pool, double, room),
                         .term = SEAM_NEW(pool, size_t, room),
                         .stored = SEAM_NEW(pool, bool, room)};
}

seam_status wells_place(model_input *input, const tensor_mesh *mesh, well_shares *self,
                        seam_error *error)
{
    const seam_tree *wells = seam_tree_get(input->setup, "wells");
    *self = make_room(&input->pool, 8 * seam_tree_count(wells));
    SEAM_TRY(seam_pool_check(&input->pool, error));
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        SEAM_TRY(place_well(input, mesh, seam_tree_at(wells, i), self, error));
    }
    return SEAM_OK;
}

static size_t add_share(well_shares *self, size_t cell, double rate, size_t term)
{
    self->cell[self->count] = cell;
    self->rate[self->count] = rate;
    self->term[self->count] = term;
    return self->count++;
}

static seam_status add_exchange(const material_map *materials, const seam_tree *exchange,
                                size_t term, well_shares *self, seam_error *error)
{
    model_input *input = materials->input;
    const double *cells = NULL;
    size_t count = 0;
    size_t rates = 0;
    size_t carrieds = 0;
    SEAM_TRY(
        grid_read_cells(seam_tree_get(exchange, "cells"), materials->cells, &cells, &count, error));
    const double *rate = seam_tree_array(seam_tree_get(exchange, "rates"), &rates);
    const double *carried = seam_tree_array(seam_tree_get(exchange, "carried"), &carrieds);
    field *concentration = NULL;
    SEAM_TRY(field_read(&input->fields, seam_tree_get(exchange, "concentration"), true,
                        &concentration, error));
    for (size_t i = 0; i < count && i < rates; i++) {
        const size_t share = add_share(self, (size_t)cells[i], rate[i], term);
        self->point[share] = materials_extent(materials, self->cell[share]);
        self->carried[share] = i < carrieds ? carried[i] : 0;
        self->concentration[share] = concentration;
    }
    return SEAM_OK;
}

static size_t count_shares(const seam_tree *packages, const layered_grid *grid)
{
    size_t shares = 0;
    for (size_t p = 0; p < seam_tree_count(packages); p++) {
        const seam_tree *package = seam_tree_at(packages, p);
        for (size_t i = 0; i < seam_tree_count(package); i++) {
            size_t count = 0;
            seam_tree_array(seam_tree_get(seam_tree_at(package, i), "cells"), &count);
            shares += count;
        }
    }
    for (size_t cell = 0; cell < grid->cells; cell++) {
        shares += grid->released[cell] != 0;
    }
    return shares;
}

seam_status wells_of_packages(const material_map *materials, well_shares *self, seam_error *error)
{
    model_input *input = materials->input;
    const layered_grid *grid = input->grid;
    const seam_tree *packages = seam_tree_get(input->setup, "packages");
    *self = make_room(&input->pool, count_shares(packages, grid));
    SEAM_TRY(seam_pool_check(&input->pool, error));
    for (size_t p = 0; p < seam_tree_count(packages); p++) {
        const seam_tree *package = seam_tree_at(packages, p);
        const size_t term = input_term(input, seam_tree_key(package));
        for (size_t i = 0; i < seam_tree_count(package); i++) {
            SEAM_TRY(add_exchange(materials, seam_tree_at(package, i), term, self, error));
        }
    }
    const size_t term = input_term(input, STORED_WATER_TERM);
    for (size_t cell = 0; cell < grid->cells; cell++) {
        if (grid->released[cell] != 0) {
            self->stored[add_share(self, cell, grid->released[cell], term)] = true;
        }
    }
    return SEAM_OK;
}
