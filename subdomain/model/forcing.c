#include "model/forcing.h"

#include "model/water.h"

static void total_source(forcing *self)
{
    double total = 0;
    const double *source = self->source.values;
#pragma omp simd reduction(+ : total)
    for (size_t cell = 0; cell < self->medium->mesh->cells; cell++) {
        total += source[cell];
    }
    self->source_total = total;
}

static seam_status read_cells(const material_map *materials, forcing *self, double *initial,
                              seam_error *error)
{
    const tensor_mesh *mesh = materials->mesh;
    const seam_tree *setup = materials->site->setup;
    field **start = NULL;
    field **source = NULL;
    SEAM_TRY(materials_fields(materials, "initial", seam_tree_get(setup, "initial"), false, &start,
                              error));
    SEAM_TRY(materials_fields(materials, "source", seam_tree_get(setup, "source"), true, &source,
                              error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        const size_t material = materials->of_cell[cell];
        if (material != MESH_NONE && (start[material] || source[material])) {
            const box extent = box_of_cell(mesh, cell);
            SEAM_TRY(field_mean(start[material], &extent, 0, &initial[cell], error));
            SEAM_TRY(load_set(&self->source, cell, source[material], &extent, mesh->volume[cell],
                              error));
            self->has_source = self->has_source || self->source.values[cell] != 0;
        }
    }
    self->has_source = self->has_source || self->source.changing > 0;
    total_source(self);
    return SEAM_OK;
}

seam_status forcing_read(const material_map *materials, const medium *coefficients, forcing *self,
                         double *initial, seam_error *error)
{
    site *where = materials->site;
    seam_pool *pool = &where->pool;
    const tensor_mesh *mesh = materials->mesh;
    const well_shares *wells = &coefficients->wells;
    const size_t faces = mesh->boundary_faces;
    double *data = SEAM_NEW(pool, double, faces);
    *self = (forcing){
        .medium = coefficients,
        .source = load_make(pool, SEAM_NEW(pool, double, mesh->cells), mesh->cells),
        .value = load_make(pool, data, faces),
        .flux = load_make(pool, data, faces),
        .inflow = load_make(pool, SEAM_NEW(pool, double, faces), faces),
        .well = load_make(pool, SEAM_NEW(pool, double, wells->count), wells->count),
    };
    SEAM_TRY(seam_pool_check(pool, error));
    SEAM_TRY(read_cells(materials, self, initial, error));
    for (size_t i = 0; i < wells->count; i++) {
        if (wells->rate[i] > 0) {
            SEAM_TRY(load_set(&self->well, i, wells->concentration[i], &wells->point[i], 1, error));
        }
    }
    return sides_read(where, mesh, seam_tree_get(where->setup, "boundary"), "value", true,
                      &self->rules, error);
}

seam_status forcing_bound(forcing *self, const bool *coupled, seam_error *error)
{
    const tensor_mesh *mesh = self->medium->mesh;
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        if (coupled[f]) {
            continue;
        }
        const boundary_face *face = &mesh->boundary[f];
        const side_rule *rule = &self->rules[f];
        const box patch = box_of_face(mesh, face->cell, face->axis, face->sign);
        SEAM_TRY(load_set(rule->condition == SEAM_DIRICHLET ? &self->value : &self->flux, f,
                          rule->data, &patch, 1, error));
        if (water_outflow(self->medium->flows, face) < 0) {
            SEAM_TRY(load_set(&self->inflow, f, rule->inflow, &patch, 1, error));
        }
    }
    return SEAM_OK;
}

seam_status forcing_for_advection(forcing *self, double from, double to, seam_error *error)
{
    const time_span middle = {from, to, (from + to) / 2};
    SEAM_TRY(load_update(&self->inflow, &middle, error));
    return load_update(&self->well, &middle, error);
}

seam_status forcing_for_diffusion(forcing *self, double from, double to, seam_error *error)
{
    const time_span middle = {from, to, (from + to) / 2};
    if (self->source.changing > 0) {
        SEAM_TRY(load_update(&self->source, &middle, error));
        total_source(self);
    }
    SEAM_TRY(load_update(&self->flux, &middle, error));
    return load_update(&self->value, &(time_span){from, to, to}, error);
}

seam_status forcing_project(forcing *self, double from, double to, seam_error *error)
{
    SEAM_TRY(load_project(&self->source, from, to, error));
    SEAM_TRY(load_project(&self->value, from, to, error));
    SEAM_TRY(load_project(&self->flux, from, to, error));
    SEAM_TRY(load_project(&self->inflow, from, to, error));
    return load_project(&self->well, from, to, error);
}

void forcing_at(forcing *self, double fraction)
{
    if (self->source.changing > 0) {
        load_at(&self->source, fraction);
        total_source(self);
    }
    load_at(&self->value, fraction);
    load_at(&self->flux, fraction);
    load_at(&self->inflow, fraction);
    load_at(&self->well, fraction);
}
