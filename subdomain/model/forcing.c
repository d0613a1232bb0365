/* Reads the initial state and the data, and brings the data to each step. */
#include "model/forcing.h"

#include "model/water.h"

/* The source's field and its points share one array, so the points are taken out while the field
 * is brought to a new time. */
static void lift_points(const forcing *self)
{
    for (size_t i = 0; i < self->points.count; i++) {
        self->source.values[self->points.cell[i]] = self->under[i];
    }
}

static void total_source(forcing *self)
{
    double total = 0;
    double *source = self->source.values;
#pragma omp simd reduction(+ : total)
    for (size_t cell = 0; cell < self->cells; cell++) {
        total += source[cell];
    }
    self->spread_total = total;
    for (size_t i = 0; i < self->points.count; i++) {
        source[self->points.cell[i]] += self->points.data.values[i];
    }
}

void forcing_book_sources(const forcing *self, double time, double *term)
{
    term[self->source_term] += time * self->spread_total;
    for (size_t i = 0; i < self->points.count; i++) {
        term[self->points.term[i]] += time * self->points.data.values[i];
    }
}

static seam_status read_points(const material_map *materials, forcing *self, seam_error *error)
{
    SEAM_TRY(placed_sources(materials, &self->points, error));
    self->under = SEAM_NEW(&materials->input->pool, double, self->points.count);
    SEAM_TRY(seam_pool_check(&materials->input->pool, error));
    for (size_t i = 0; i < self->points.count; i++) {
        self->under[i] = self->source.values[self->points.cell[i]];
    }
    self->has_source = self->has_source || self->source.changing + self->points.count > 0;
    total_source(self);
    return SEAM_OK;
}

static seam_status read_cells(const material_map *materials, forcing *self, double *initial,
                              seam_error *error)
{
    const seam_tree *setup = materials->input->setup;
    field **start = NULL;
    field **source = NULL;
    SEAM_TRY(materials_fields(materials, "initial", seam_tree_get(setup, "initial"), false, &start,
                              error));
    SEAM_TRY(materials_fields(materials, "source", seam_tree_get(setup, "source"), true, &source,
                              error));
    for (size_t cell = 0; cell < self->cells; cell++) {
        const size_t material = materials->of_cell[cell];
        if (material != MESH_NONE && (start[material] || source[material])) {
            const box extent = materials_extent(materials, cell);
            SEAM_TRY(field_mean(start[material], &extent, 0, &initial[cell], error));
            SEAM_TRY(load_set(&self->source, cell, source[material], &extent,
                              materials->volume[cell], error));
            self->has_source = self->has_source || self->source.values[cell] != 0;
        }
    }
    load_keep_lines(&self->source, &materials->input->pool);
    return read_points(materials, self, error);
}

seam_status forcing_read(const material_map *materials, const medium *coefficients, forcing *self,
                         double *initial, seam_error *error)
{
    model_input *input = materials->input;
    seam_pool *pool = &input->pool;
    const tensor_mesh *mesh = materials->mesh;
    const well_shares *wells = &coefficients->wells;
    const size_t faces = mesh ? mesh->boundary_faces : input->grid->boundary_faces;
    double *data = SEAM_NEW(pool, double, faces);
    *self = (forcing){
        .medium = coefficients,
        .cells = materials->cells,
        .source = load_make(pool, SEAM_NEW(pool, double, materials->cells), materials->cells),
        .value = load_make(pool, data, faces),
        .flux = load_make(pool, data, faces),
        .inflow = load_make(pool, SEAM_NEW(pool, double, faces), faces),
        .well = load_make(pool, SEAM_NEW(pool, double, wells->count), wells->count),
    };
    self->source_term = input_term(input, "sources");
    self->decay_term = input_term(input, "decay");
    self->ingrowth_term =
        input_term(input, seam_tree_get(input->setup, "species") ? "ingrowth" : "sources");
    SEAM_TRY(seam_pool_check(pool, error));
    SEAM_TRY(read_cells(materials, self, initial, error));
    SEAM_TRY(placed_fixed(materials, &self->fixed, error));
    for (size_t i = 0; i < wells->count; i++) {
        if (well_injects(wells, i)) {
            self->well.values[i] = wells->carried[i];
            SEAM_TRY(load_set(&self->well, i, wells->concentration[i], &wells->point[i], 1, error));
        }
    }
    if (!mesh) {
        self->rules = SEAM_NEW(pool, side_rule, faces); /* every one is on an interface */
        return seam_pool_check(pool, error);
    }
    return sides_read(input, mesh, seam_tree_get(input->setup, "boundary"), "value", true,
                      &self->rules, error);
}

seam_status forcing_bound(forcing *self, const bool *coupled, seam_error *error)
{
    const tensor_mesh *mesh = self->medium->mesh;
    for (size_t f = 0; mesh && f < mesh->boundary_faces; f++) {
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
    if (forcing_source_changes(self)) {
        lift_points(self);
        SEAM_TRY(load_update(&self->points.data, &middle, error));
        SEAM_TRY(load_update(&self->source, &middle, error));
        total_source(self);
    }
    SEAM_TRY(load_update(&self->flux, &middle, error));
    return load_update(&self->value, &(time_span){from, to, to}, error);
}

seam_status forcing_project(forcing *self, size_t step, double from, double to, seam_error *error)
{
    SEAM_TRY(load_project(&self->source, step, from, to, error));
    SEAM_TRY(load_project(&self->points.data, step, from, to, error));
    SEAM_TRY(load_project(&self->fixed.data, step, from, to, error));
    SEAM_TRY(load_project(&self->value, step, from, to, error));
    SEAM_TRY(load_project(&self->flux, step, from, to, error));
    SEAM_TRY(load_project(&self->inflow, step, from, to, error));
    return load_project(&self->well, step, from, to, error);
}

void forcing_at(forcing *self, double fraction)
{
    if (forcing_source_changes(self)) {
        lift_points(self);
        load_at(&self->points.data, fraction);
        load_at(&self->source, fraction);
        total_source(self);
    }
    load_at(&self->fixed.data, fraction);
    load_at(&self->value, fraction);
    load_at(&self->flux, fraction);
    load_at(&self->inflow, fraction);
    load_at(&self->well, fraction);
}
