#include "model/wells.h"

#include <math.h>

/* Fills `cells` with the cell of each orthant in the domain, and returns their number. */
static size_t orthants(const region *domain, const tensor_mesh *mesh, const double at[3],
                       size_t cells[8])
{
    size_t count = 0;
    for (unsigned orthant = 0; orthant < 1U << domain->dimension; orthant++) {
        double point[3] = {0};
        for (size_t axis = 0; axis < domain->dimension; axis++) {
            point[axis] = at[axis] + (orthant >> axis & 1 ? 8 : -8) * domain->slack[axis];
        }
        if (region_holds(domain, point)) {
            cells[count++] = cell_at(mesh, point);
        }
    }
    return count;
}

static seam_status place_well(site *where, const tensor_mesh *mesh, const seam_tree *well,
                              well_shares *self, seam_error *error)
{
    const region *domain = &where->region;
    const seam_tree *at = seam_tree_get(well, "at");
    const double rate = seam_tree_number(seam_tree_get(well, "rate"), 0);
    box point = {0};
    for (size_t axis = 0; axis < domain->dimension; axis++) {
        point.low[axis] = point.high[axis] = seam_tree_number(seam_tree_at(at, axis), INFINITY);
    }
    size_t cells[8];
    const size_t count = orthants(domain, mesh, point.low, cells);
    if (count == 0 && !domain->partial) {
        return SEAM_REJECT(error, at, "%s is outside the domain; move the well into a subdomain",
                           place_of(&point, domain->dimension).text);
    }
    field *concentration = NULL;
    SEAM_TRY(field_read(&where->fields, seam_tree_get(well, "concentration"), true, &concentration,
                        error));
    const size_t first = self->count;
    for (size_t i = 0; i < count; i++) {
        if (cells[i] == MESH_NONE || rate == 0) {
            continue;
        }
        size_t share = first;
        while (share < self->count && self->cell[share] != cells[i]) {
            share++;
        }
        self->count += share == self->count;
        self->cell[share] = cells[i];
        self->rate[share] += rate / (double)count;
        self->point[share] = point;
        self->concentration[share] = concentration;
    }
    return SEAM_OK;
}

seam_status wells_place(site *where, const tensor_mesh *mesh, well_shares *self, seam_error *error)
{
    const seam_tree *wells = seam_tree_get(where->setup, "wells");
    const size_t room = 8 * seam_tree_count(wells);
    *self = (well_shares){.cell = SEAM_NEW(&where->pool, size_t, room),
                          .rate = SEAM_NEW(&where->pool, double, room),
                          .point = SEAM_NEW(&where->pool, box, room),
                          .concentration = SEAM_NEW(&where->pool, field *, room)};
    SEAM_TRY(seam_pool_check(&where->pool, error));
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        SEAM_TRY(place_well(where, mesh, seam_tree_at(wells, i), self, error));
    }
    return SEAM_OK;
}
