/* A subdomain's part of the grid and of its water, in the form of the `setup` message. */
#include <math.h>
#include <string.h>

#include "case/grid/stages.h"
#include "case/paths.h"

/* The saturation that a dry cell is given. Water that passes through it is then mixed at once, and
 * the cell keeps an equation of its own. */
static const double LEAST_SATURATION = 1e-6;
/* Of the largest flow through a cell. A dry cell that passes less has only the solver's noise. */
static const double TRICKLE = 1e-8;

typedef struct {
    const case_grid *cells;
    const flow_grid *grid;
    const grid_water *shared;
    size_t subdomain, count;
    const uint32_t *node; /* [count] */
    seam_pool *pool;
    seam_tree *map; /* that arrays are added to */
} part;

/* NULL once the pool has failed. */
static double *add_array(const part *self, const char *key, size_t count)
{
    double *values = SEAM_NEW(self->pool, double, count);
    seam_tree_put(self->pool, self->map, key, seam_tree_new_array(self->pool, values, count));
    return self->pool->failed ? NULL : values;
}

/* `all` is [node][components], or NULL to add nothing. */
static void add_own(const part *self, const char *key, const double *all, size_t components)
{
    double *own = all ? add_array(self, key, components * self->count) : NULL;
    for (size_t i = 0; own && i < self->count; i++) {
        memcpy(&own[components * i], &all[components * self->node[i]], components * sizeof *own);
    }
}

static bool owns(const part *self, uint32_t node)
{
    return node != NO_NODE && self->cells->part[node] == self->subdomain;
}

static void add_cells(const part *self)
{
    const flow_grid *grid = self->grid;
    const flow_water *water = &self->shared->water;
    double *centre = add_array(self, "centre", 3 * self->count);
    double *position = add_array(self, "position", 3 * self->count);
    double *area = add_array(self, "plan_area", self->count);
    double *whole = add_array(self, "whole_thickness", self->count);
    double *thickness = add_array(self, "thickness", self->count);
    for (size_t i = 0; thickness && i < self->count; i++) {
        const size_t node = self->node[i];
        const size_t layer = node / grid->per_layer;
        grid_world_centre(grid, node, &centre[3 * i]);
        memcpy(&position[3 * i], grid->centre[node % grid->per_layer], 2 * sizeof *position);
        position[3 * i + 2] = -(double)layer;
        area[i] = grid->area[node % grid->per_layer];
        whole[i] = grid_thickness(grid, node);
        thickness[i] = whole[i] * fmax(water->saturation[node], LEAST_SATURATION);
    }
    add_own(self, "velocity", self->shared->velocity, 3);
    add_own(self, "released", water->released, 1);
    add_own(self, "saturation", water->saturation, 1);
    seam_tree_put(self->pool, self->map, "angle", seam_tree_new_number(self->pool, grid->angle));
    seam_tree_put(self->pool, self->map, "duration",
                  seam_tree_new_number(self->pool, water->duration));
}

static void add_wetted(const part *self)
{
    const bool *wetted = self->shared->wetted;
    double *cell = wetted ? SEAM_NEW(self->pool, double, self->count) : NULL;
    size_t count = 0;
    for (size_t i = 0; cell && i < self->count; i++) {
        cell[count] = (double)i;
        count += wetted[self->node[i]];
    }
    if (count > 0) {
        seam_tree_put(self->pool, self->map, "wetted",
                      seam_tree_new_array(self->pool, cell, count));
    }
}

static void add_probes(const part *self, size_t probes)
{
    double *cell = add_array(self, "probe_cells", probes);
    for (size_t i = 0; cell && i < probes; i++) {
        const uint32_t node = self->cells->probe[i];
        cell[i] = owns(self, node) ? (double)self->cells->place[node] : -1;
    }
}

/* ---- Faces ---- */

typedef enum { FACE_BOUNDARY, FACE_INNER, FACE_WALL, FACE_FOREIGN } face_kind;

static face_kind kind_of(const part *self, const grid_face *face)
{
    const int own = owns(self, face->node[0]) + owns(self, face->node[1]);
    return own == 0                   ? FACE_FOREIGN
           : face->node[1] == NO_NODE ? FACE_WALL
           : own == 2                 ? FACE_INNER
                                      : FACE_BOUNDARY;
}

/* As in docs/protocol.md. */
typedef struct {
    double *cells, *middle, *normal, *breadth, *area, *flow, *contact, *id, *corners;
} face_arrays;

/* A rectangle that both sides agree on, whatever their own corners: over the edge and between the
 * mean levels, or else a square with the column's area. Returns its area. */
static double find_corners(const flow_grid *grid, const grid_face *face, double corners[4][3])
{
    const face_outline outline = grid_outline(grid, face);
    const uint32_t *node = face->node;
    const double area = grid->area[node[0] % grid->per_layer];
    const double level[2] = {(grid_bottom(grid, node[0]) + grid_bottom(grid, node[1])) / 2,
                             (grid_top(grid, node[0]) + grid_top(grid, node[1])) / 2};
    for (size_t k = 0; k < 4; k++) {
        const bool far[2] = {k == 1 || k == 2, k >= 2};
        for (size_t axis = 0; axis < 2; axis++) {
            corners[k][axis] = outline.end[far[0]][axis] +
                               (face_is_flat(face) ? (far[axis] - 0.5) * sqrt(area) : 0);
        }
        corners[k][2] = face_is_flat(face) ? grid_bottom(grid, node[0]) : level[far[1]];
    }
    return face_is_flat(face) ? area : outline.breadth * (level[1] - level[0]);
}

/* Fills in the subdomain's face `own` from the grid's face `f`. */
static void fill_face(const part *self, size_t f, face_kind kind, const face_arrays *to, size_t own)
{
    const grid_face *face = &self->grid->face[f];
    const face_outline outline = grid_outline(self->grid, face);
    const bool turned = !owns(self, face->node[0]);
    const double sign = turned ? -1 : 1;
    to->cells[2 * own] = self->cells->place[face->node[turned]];
    to->cells[2 * own + 1] = kind == FACE_INNER ? (double)self->cells->place[face->node[1]] : -1;
    for (size_t axis = 0; axis < 3; axis++) {
        to->normal[3 * own + axis] = sign * outline.normal[axis];
    }
    for (size_t axis = 0; axis < 2; axis++) {
        to->middle[2 * own + axis] = (outline.end[0][axis] + outline.end[1][axis]) / 2;
    }
    to->breadth[own] = outline.breadth;
    if (kind == FACE_WALL) {
        return;
    }
    double corners[4][3];
    to->area[own] = find_corners(self->grid, face, corners);
    to->flow[own] = sign * self->shared->water.flow[f];
    to->contact[own] = water_touches(&self->shared->water, face);
    if (kind == FACE_BOUNDARY) {
        to->id[own] = (double)f;
        memcpy(&to->corners[12 * own], corners, sizeof corners);
    }
}

static void add_faces(const part *self)
{
    const flow_grid *grid = self->grid;
    size_t count[FACE_FOREIGN + 1] = {0};
    for (size_t f = 0; f < grid->faces; f++) {
        count[kind_of(self, &grid->face[f])]++;
    }
    const size_t open = count[FACE_BOUNDARY] + count[FACE_INNER];
    const size_t all = open + count[FACE_WALL];
    face_arrays arrays;
    arrays.cells = add_array(self, "face_cells", 2 * all);
    arrays.middle = add_array(self, "middle", 2 * all);
    arrays.normal = add_array(self, "normal", 3 * all);
    arrays.breadth = add_array(self, "breadth", all);
    arrays.area = add_array(self, "area", open);
    arrays.flow = add_array(self, "flow", open);
    arrays.contact = add_array(self, "contact", open);
    arrays.id = add_array(self, "face_id", count[FACE_BOUNDARY]);
    arrays.corners = add_array(self, "corners", 12 * count[FACE_BOUNDARY]);
    size_t next[FACE_FOREIGN] = {0, count[FACE_BOUNDARY], open};
    for (size_t f = 0; arrays.corners && f < grid->faces; f++) {
        const face_kind kind = kind_of(self, &grid->face[f]);
        if (kind != FACE_FOREIGN) {
            fill_face(self, f, kind, &arrays, next[kind]++);
        }
    }
}

/* ---- The case's data ---- */

static void crop_values(const part *self, seam_tree *node)
{
    if (!seam_tree_bool(seam_tree_get(node, "by_cell"), false)) {
        for (size_t i = 0; i < seam_tree_count(node); i++) {
            crop_values(self, node->children[i]);
        }
        return;
    }
    part field = *self;
    size_t count = 0;
    field.map = node;
    add_own(&field, "values", seam_tree_array(seam_tree_get(node, "values"), &count), 1);
    add_own(&field, "missing", seam_tree_array(seam_tree_get(node, "missing"), &count), 1);
}

/* `left_out` is [node], or NULL. */
static void crop_entries(const part *self, const seam_tree *entries, const bool *left_out)
{
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        size_t count = 0;
        const double *node = seam_tree_array(seam_tree_get(entries->children[i], "cells"), &count);
        double *cell = SEAM_NEW(self->pool, double, count);
        size_t kept = 0;
        for (size_t k = 0; cell && k < count; k++) {
            cell[kept] = self->cells->place[(size_t)node[k]];
            kept += owns(self, (uint32_t)node[k]) && !(left_out && left_out[(size_t)node[k]]);
        }
        seam_tree_put(self->pool, entries->children[i], "cells",
                      seam_tree_new_array(self->pool, cell, kept));
    }
}

void case_grid_setup(const case_file *config, const grid_water *shared, size_t subdomain,
                     seam_tree *setup, seam_pool *pool)
{
    const case_grid *cells = config->grid;
    part self = {cells,
                 &cells->model.grid,
                 shared,
                 subdomain,
                 case_grid_cells(cells, subdomain),
                 cells->node + cells->first[subdomain],
                 pool,
                 child_in_any_case(setup, "subdomain")};
    for (size_t i = 0; i < seam_tree_count(setup); i++) {
        if (setup->children[i] != self.map) {
            crop_values(&self, setup->children[i]);
        }
    }
    crop_entries(&self, seam_tree_get(setup, "zones"), NULL);
    crop_entries(&self, seam_tree_get(setup, "fixed"), NULL);
    crop_entries(&self, seam_tree_get(setup, "sources"), shared->empty);
    add_packages(config, &shared->water, subdomain, setup, pool);
    seam_tree_put(pool, setup, "region", seam_tree_copy(pool, config->region));
    detach(child_in_any_case(setup, "partial_region"));
    add_own(&self, "head", shared->water.head, 1);
    self.map = seam_tree_put(pool, self.map, "grid", seam_tree_new(pool, SEAM_MAP));
    seam_tree_put(pool, self.map, "mirrored",
                  seam_tree_copy(pool, seam_tree_find(config->tree, "flow.mirrored_dispersion")));
    add_cells(&self);
    add_wetted(&self);
    add_faces(&self);
    add_probes(&self, config->probes);
}

/* ---- The water ---- */

static seam_status find_wetted(flow_model *model, size_t before, seam_pool *pool, grid_water *self,
                               seam_error *error)
{
    bool *was_dry = self->wetted = SEAM_NEW(pool, bool, model->grid.nodes);
    SEAM_TRY(seam_pool_check(pool, error));
    SEAM_TRY(flow_model_dry(model, before, was_dry, error));
    for (size_t node = 0; node < model->grid.nodes; node++) {
        self->wetted[node] = was_dry[node] && !water_left(&self->water, node);
    }
    return SEAM_OK;
}

static bool *find_empty(const flow_grid *grid, const flow_water *water, seam_pool *pool)
{
    bool *empty = SEAM_NEW(pool, bool, grid->nodes);
    double *passing = SEAM_NEW(pool, double, grid->nodes);
    if (empty && passing) {
        water_throughput(grid, water, passing);
        double most = 0;
        for (size_t node = 0; node < grid->nodes; node++) {
            most = fmax(most, passing[node]);
        }
        for (size_t node = 0; node < grid->nodes; node++) {
            empty[node] = water->saturation[node] == 0 && passing[node] <= TRICKLE * most;
        }
    }
    return empty;
}

static seam_status find_water(const case_file *config, size_t period, seam_pool *pool,
                              grid_water *self, seam_error *error)
{
    flow_model *model = &config->grid->model;
    const size_t now = flow_model_span(model, case_period_middle(config, period));
    const size_t before =
        period > 0 ? flow_model_span(model, case_period_middle(config, period - 1)) : now;
    *self = (grid_water){0};
    SEAM_TRY(flow_model_water(model, now, pool, &self->water, error));
    self->velocity = water_velocities(&model->grid, &self->water, pool);
    self->empty = find_empty(&model->grid, &self->water, pool);
    SEAM_TRY(seam_pool_check(pool, error));
    return before != now ? find_wetted(model, before, pool, self, error) : SEAM_OK;
}

seam_status case_grid_water(const case_file *config, size_t period, seam_pool *pool,
                            grid_water *self, seam_error *error)
{
    const seam_status status = find_water(config, period, pool, self, error);
    if (status == SEAM_BAD_INPUT) {
        case_blame(config, "flow.modflow6", error);
    }
    return status;
}
