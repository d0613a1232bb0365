/* Turns each {file: ...} and {times: ...} of the case into its form in the `setup` message. */
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "case/bounds.h"
#include "case/files/formats.h"
#include "case/files/number.h"
#include "case/grid.h"
#include "case/paths.h"
#include "case/stages.h"
#include "case/subdomains/axis.h"

typedef struct {
    case_file *config;
    const calendar *dates;
    size_t *axis_cells;
    size_t values;     /* read so far */
    seam_pool *pool;   /* the case's */
    seam_pool scratch; /* one file's bytes */
    seam_error *error;
} loader;

typedef struct {
    size_t axes;
    grid_shape shape;
    const double *edges[3]; /* [axis][cells + 1] */
    double *values;         /* [z][y][x] */
    bool reversed[3];       /* the file starts at that axis's high end */
    bool by_cell;           /* it has no axes, but the cells of the flow model's grid */
} grid;

/* Only `keys` mean something for this kind of data. */
static seam_status allow_only(const seam_tree *map, const char *keys, const char *kind,
                              seam_error *error)
{
    for (size_t i = 0; i < map->size; i++) {
        if (!span_is_among(span_of(map->children[i]->key), keys)) {
            return SEAM_REJECT(error, map->children[i], "does not apply to %s; remove it", kind);
        }
    }
    return SEAM_OK;
}

static char decimal_mark(const seam_tree *map)
{
    const char *word = seam_tree_text(seam_tree_get(map, "decimal"), NULL);
    if (!word) {
        return '\0';
    }
    return strcmp(word, "comma") == 0 ? (char)',' : (char)'.';
}

static seam_status spend(loader *self, double values)
{
    if ((double)self->values + values > MAX_DATA_VALUES) {
        return SEAM_REJECT(self->error, NULL,
                           "its %.3g values take the case's data over the limit of %d; use a "
                           "coarser grid",
                           values, MAX_DATA_VALUES);
    }
    self->values += (size_t)values;
    return SEAM_OK;
}

static seam_status scale(const seam_tree *map, double *values, size_t count, seam_error *error)
{
    const double factor = seam_tree_number(seam_tree_get(map, "scale"), 1);
    for (size_t i = 0; i < count; i++) {
        values[i] *= factor;
        if (isinf(values[i])) {
            return SEAM_REJECT(error, NULL, "value number %zu is infinite; give a finite number",
                               i + 1);
        }
    }
    return SEAM_OK;
}

/* Puts a new child under `key`, on the line of what it replaces. */
static void put(loader *self, seam_tree *map, const char *key, seam_tree *child)
{
    const seam_tree *old = seam_tree_get(map, key);
    if (seam_tree_put(self->pool, map, key, child)) {
        child->line = old ? old->line : map->line;
    }
}

static void put_series(loader *self, seam_tree *map, time_series series)
{
    const char *keyword = seam_tree_text(seam_tree_get(map, "interpolation"),
                                         series.interpolation ? series.interpolation : "step");
    map->size = 0;
    put(self, map, "times", seam_tree_new_array(self->pool, series.times, series.count));
    put(self, map, "values", seam_tree_new_array(self->pool, series.values, series.count));
    put(self, map, "interpolation", seam_tree_new_text(self->pool, keyword));
}

static seam_status load_written_series(loader *self, seam_tree *map)
{
    const seam_tree *times = seam_tree_get(map, "times");
    const seam_tree *values = seam_tree_get(map, "values");
    if (!times || !values) {
        return SEAM_REJECT(self->error, map,
                           "has no data; write {file: PATH} or {times: [...], values: [...]}");
    }
    SEAM_TRY(allow_only(map, "times values interpolation scale", "listed times", self->error));
    if (times->size != values->size) {
        return SEAM_REJECT(self->error, values, "has %zu for %zu times; give one value for each",
                           values->size, times->size);
    }
    const time_series series = {.count = times->size,
                                .times = SEAM_NEW(self->pool, double, times->size),
                                .values = SEAM_NEW(self->pool, double, times->size)};
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    for (size_t i = 0; i < series.count; i++) {
        series.times[i] = times->children[i]->number;
        series.values[i] = values->children[i]->number;
    }
    SEAM_TRY(scale(map, series.values, series.count, self->error));
    put_series(self, map, series);
    return SEAM_OK;
}

static date_order order_of_dates(const seam_tree *map)
{
    const char *word = seam_tree_text(seam_tree_get(map, "dates"), "");
    return *word == 'd' ? ORDER_DMY : *word == 'm' ? ORDER_MDY : *word ? ORDER_YMD : ORDER_UNKNOWN;
}

static seam_status load_series(loader *self, const data_map *from, const char *text)
{
    seam_tree *map = from->node;
    SEAM_TRY(allow_only(map, "file column time_column dates interpolation scale decimal no_data",
                        "a time table, which a file with no axes is", self->error));
    const series_options options = {.column = seam_tree_get(map, "column"),
                                    .time_column = seam_tree_get(map, "time_column"),
                                    .probe = from->kind == RULE_MEASURED ? map->key : NULL,
                                    .no_data = seam_tree_text(seam_tree_get(map, "no_data"), NULL),
                                    .mark = decimal_mark(map),
                                    .order = order_of_dates(map),
                                    .dates = *self->dates,
                                    .pool = self->pool,
                                    .scratch = &self->scratch};
    time_series series;
    SEAM_TRY(series_read(text, &options, &series, self->error));
    const seam_tree *given = seam_tree_get(map, "interpolation");
    if (given && series.interpolation && strcmp(given->data, series.interpolation) != 0) {
        return SEAM_REJECT(self->error, given, "contradicts the file's METHOD; remove it");
    }
    if (series.warning) {
        case_warn(self->config, seam_tree_get(map, "file"), "%s", series.warning);
    }
    SEAM_TRY(spend(self, (double)series.count));
    SEAM_TRY(scale(map, series.values, series.count, self->error));
    put_series(self, map, series);
    return SEAM_OK;
}

/* The axes that the case gives. Along one that it skips, a single cell has no bounds. */
static seam_status read_axes(loader *self, const seam_tree *map, grid *field)
{
    static const double UNBOUNDED[2] = {-1e300, 1e300};
    *field = (grid){.shape = {{1, 1, 1}}, .edges = {UNBOUNDED, UNBOUNDED, UNBOUNDED}};
    double values = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        const seam_tree *node = seam_tree_get(map, AXIS_NAMES[axis]);
        if (node) {
            field->axes = axis + 1;
            field->shape.cells[axis] = axis_cells(node);
            values *= (double)field->shape.cells[axis];
            SEAM_TRY(
                axis_edges(node, self->axis_cells, self->pool, &field->edges[axis], self->error));
        }
    }
    if (seam_tree_get(map, "order")) {
        field->reversed[1] = field->reversed[2] = true;
    } else if (field->axes > 0) {
        field->reversed[field->axes - 1] = seam_tree_bool(seam_tree_get(map, "top_first"), false);
    }
    return spend(self, field->axes > 0 ? values : 0);
}

/* The case need not repeat an ESRI grid's axes, but what it does say must agree. */
static seam_status use_esri_axis(loader *self, const seam_tree *map, const esri_header *header,
                                 size_t axis, grid *field)
{
    const seam_tree *given = seam_tree_get(map, AXIS_NAMES[axis]);
    const size_t cells = header->shape.cells[axis];
    double *edges = SEAM_NEW(self->pool, double, cells + 1);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    bool agrees = field->shape.cells[axis] == cells;
    for (size_t i = 0; i <= cells; i++) {
        edges[i] = header->corner[axis] + (double)i * header->width[axis];
        if (!isfinite(edges[i]) || (i > 0 && edges[i] <= edges[i - 1])) {
            return SEAM_REJECT(self->error, NULL,
                               "cells of %g cannot start at %g; correct its header",
                               header->width[axis], header->corner[axis]);
        }
        agrees = agrees && fabs(field->edges[axis][i] - edges[i]) <= 1e-6 * header->width[axis];
    }
    if (given && !agrees) {
        return SEAM_REJECT(self->error, given,
                           "the ESRI grid has its own axis, {from: %.12g, to: %.12g, cells: %zu}; "
                           "remove this one",
                           edges[0], edges[cells], cells);
    }
    field->shape.cells[axis] = cells;
    field->edges[axis] = edges;
    return SEAM_OK;
}

static seam_status read_esri(loader *self, const seam_tree *map, const char *text, grid *field)
{
    SEAM_TRY(allow_only(map, "file x y scale decimal no_data", "an ESRI grid", self->error));
    esri_header header;
    SEAM_TRY(esri_read_header(text, &header, self->error));
    SEAM_TRY(spend(self, (double)grid_size(header.shape)));
    SEAM_TRY(use_esri_axis(self, map, &header, 0, field));
    SEAM_TRY(use_esri_axis(self, map, &header, 1, field));
    field->axes = 2;
    field->reversed[1] = true;
    return esri_read(&header, decimal_mark(map), self->pool, &field->values, self->error);
}

static void reverse(const grid *field, size_t axis)
{
    const size_t *cells = field->shape.cells;
    const size_t stride = (axis > 0 ? cells[0] : 1) * (axis > 1 ? cells[1] : 1);
    for (size_t i = 0; i < grid_size(field->shape); i++) {
        const size_t place = i / stride % cells[axis];
        if (2 * place + 1 < cells[axis]) {
            double *mirrored = &field->values[i + (cells[axis] - 1 - 2 * place) * stride];
            const double kept = field->values[i];
            field->values[i] = *mirrored;
            *mirrored = kept;
        }
    }
}

static void blank_out(double *values, size_t count, double marker)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = same_marker(values[i], marker) ? NAN : values[i];
    }
}

/* Makes NaN of the marker that the case names, or else of the usual ones. */
static void mark_gaps(loader *self, const seam_tree *map, double *values, size_t count)
{
    const seam_tree *given = seam_tree_get(map, "no_data");
    const number_reading named =
        given ? number_read(given->data, given->size, '.') : (number_reading){0};
    blank_out(values, count, named.plain ? named.value : -INFINITY);
    for (const double *marker; !given && (marker = find_marker(values, count));) {
        case_warn(self->config, seam_tree_get(map, "file"),
                  "%g is taken as a marker for no data; add \"no_data: %g\" beside \"file\" if it "
                  "is one, or \"no_data: none\" if it is a value",
                  *marker, *marker);
        blank_out(values, count, *marker);
    }
}

static seam_status put_grid(loader *self, seam_tree *map, const grid *field)
{
    const size_t count = grid_size(field->shape);
    if (seam_tree_get(map, "file")) {
        mark_gaps(self, map, field->values, count);
    }
    SEAM_TRY(scale(map, field->values, count, self->error));
    for (size_t axis = 0; axis < 3; axis++) {
        if (field->reversed[axis]) {
            reverse(field, axis);
        }
    }
    double *missing = NULL;
    for (size_t i = 0; i < count; i++) {
        if (isnan(field->values[i])) {
            missing = missing ? missing : SEAM_NEW(self->pool, double, count);
            SEAM_TRY(seam_pool_check(self->pool, self->error));
            missing[i] = 1;
            field->values[i] = 0;
        }
    }
    seam_tree *edges = seam_tree_new(self->pool, SEAM_LIST);
    for (size_t axis = 0; axis < field->axes; axis++) {
        seam_tree_add(
            self->pool, edges, NULL,
            seam_tree_new_array(self->pool, field->edges[axis], field->shape.cells[axis] + 1));
    }
    map->children[0] = child_in_any_case(map, "file");
    map->size = map->children[0] != NULL;
    put(self, map, field->by_cell ? "by_cell" : "edges",
        field->by_cell ? seam_tree_new_bool(self->pool, true) : edges);
    put(self, map, "values", seam_tree_new_array(self->pool, field->values, count));
    if (missing) {
        put(self, map, "missing", seam_tree_new_array(self->pool, missing, count));
    }
    return SEAM_OK;
}

static seam_status read_file(loader *self, const char *name, file_bytes *bytes)
{
    char *path =
        seam_pool_format(&self->scratch, "%s/%s", name[0] == '/' ? "" : self->config->folder, name);
    SEAM_TRY(seam_pool_check(&self->scratch, self->error));
    if (access(path, F_OK) != 0) { /* it may have been written on Windows */
        for (char *slash = strchr(path, '\\'); slash; slash = strchr(slash, '\\')) {
            *slash = '/';
        }
    }
    if (access(path, F_OK) != 0) {
        return SEAM_REJECT(
            self->error, NULL,
            "there is no such file; check its letter case, and give the path from %s",
            self->config->folder);
    }
    return file_read(path, MAX_DATA_BYTES, false, &self->scratch, bytes, self->error);
}

static seam_status read_table(loader *self, const seam_tree *map, const char *text, grid *field)
{
    SEAM_TRY(allow_only(map, "file x y z scale top_first order block decimal no_data", "a grid",
                        self->error));
    const table_options options = {field->shape,
                                   seam_tree_text(seam_tree_get(map, "block"), NULL),
                                   {.mark = decimal_mark(map)},
                                   self->pool};
    if (!is_modflow_array(text)) {
        return table_read((row_cursor){.rest = text}, options, &field->values, self->error);
    }
    const size_t *cells = field->shape.cells;
    const seam_tree *top_first = seam_tree_get(map, "top_first");
    const bool said = seam_tree_get(map, "order") ||
                      (top_first && (top_first->number == 0 || cells[1] == 1 || cells[2] == 1));
    if (!said && cells[1] * cells[2] > 1) {
        case_warn(self->config, seam_tree_get(map, "file"),
                  "this is an array of MODFLOW's, but its first row is taken as the lowest y; add "
                  "\"order: modflow\" beside \"file\", or \"top_first: false\" if that is right");
    }
    return modflow_read_array(text, options, &field->values, self->error);
}

/* Gives each active cell the value that `given` has for its node, taken modulo `period` and then
 * divided by `repeat`. */
static seam_status put_cells(loader *self, seam_tree *map, const double *given, size_t period,
                             size_t repeat)
{
    const flow_grid *cells = &self->config->grid->model.grid;
    SEAM_TRY(spend(self, (double)cells->nodes));
    const grid field = {.shape = {{cells->nodes, 1, 1}},
                        .values = SEAM_NEW(self->pool, double, cells->nodes),
                        .by_cell = true};
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    for (size_t node = 0; node < cells->nodes; node++) {
        field.values[node] = cells->active[node] ? given[node % period / repeat] : NAN;
    }
    return put_grid(self, map, &field);
}

static seam_status load_layers(loader *self, seam_tree *map)
{
    const seam_tree *list = seam_tree_get(map, "layers");
    if (!self->config->grid) {
        return SEAM_REJECT(self->error, list, "is for a case with flow.modflow6; use zones");
    }
    const flow_grid *cells = &self->config->grid->model.grid;
    SEAM_TRY(allow_only(map, "layers scale", "values by layer", self->error));
    if (list->size != cells->layers) {
        return SEAM_REJECT(self->error, list, "has %zu values for %zu layers; give one for each",
                           list->size, cells->layers);
    }
    double *values = SEAM_NEW(&self->scratch, double, cells->layers);
    SEAM_TRY(seam_pool_check(&self->scratch, self->error));
    for (size_t layer = 0; layer < cells->layers; layer++) {
        values[layer] = list->children[layer]->number;
    }
    return put_cells(self, map, values, cells->nodes, cells->per_layer);
}

static seam_status read_layers(loader *self, const seam_tree *map, file_bytes bytes,
                               const char *text, size_t layers, double **values, seam_error *error)
{
    const flow_grid *cells = &self->config->grid->model.grid;
    const table_options options = {{{cells->columns, cells->rows, layers}},
                                   seam_tree_text(seam_tree_get(map, "block"), NULL),
                                   {.mark = decimal_mark(map)},
                                   &self->scratch};
    *values = NULL;
    return !text ? npy_read(bytes, options.shape, &self->scratch, values, error)
           : is_modflow_array(text)
               ? modflow_read_array(text, options, values, error)
               : table_read((row_cursor){.rest = text}, options, values, error);
}

/* A value for each cell of the flow model's grid, or for each of one layer. */
static seam_status load_cells(loader *self, seam_tree *map, file_bytes bytes, const char *text)
{
    const flow_grid *cells = &self->config->grid->model.grid;
    double *values = NULL;
    seam_error lesser;
    SEAM_TRY(allow_only(map, "file scale block decimal no_data", "values by cell", self->error));
    const seam_status status =
        read_layers(self, map, bytes, text, cells->layers, &values, self->error);
    if (status == SEAM_OK) {
        return put_cells(self, map, values, cells->nodes, 1);
    }
    return status == SEAM_BAD_INPUT &&
                   read_layers(self, map, bytes, text, 1, &values, &lesser) == SEAM_OK
               ? put_cells(self, map, values, cells->per_layer, 1)
               : status;
}

static seam_status load_file(loader *self, const data_map *map, const char *name)
{
    grid field;
    file_bytes bytes;
    plain_text decoded = {0};
    SEAM_TRY(read_axes(self, map->node, &field));
    SEAM_TRY(read_file(self, name, &bytes));
    if (!is_npy(bytes)) {
        SEAM_TRY(text_decode(bytes, &self->scratch, &decoded, self->error));
    }
    const char *text = decoded.at;
    if (text && map->kind != RULE_MEASURED && is_esri(text)) {
        SEAM_TRY(read_esri(self, map->node, text, &field));
    } else if (text && field.axes == 0 && map->kind != RULE_GRID && map->kind != RULE_CELLS) {
        return load_series(self, map, text);
    } else if (field.axes == 0 && self->config->grid && map->kind != RULE_MEASURED) {
        return load_cells(self, map->node, bytes, text);
    } else if (field.axes == 0) {
        return SEAM_REJECT(self->error, NULL,
                           "it carries no axes; add x: {from: A, to: B, cells: N} beside \"file\", "
                           "and y likewise");
    } else if (text) {
        SEAM_TRY(read_table(self, map->node, text, &field));
    } else {
        SEAM_TRY(allow_only(map->node, "file x y z scale top_first order no_data", "a .npy file",
                            self->error));
        SEAM_TRY(npy_read(bytes, field.shape, self->pool, &field.values, self->error));
    }
    return put_grid(self, map->node, &field);
}

static seam_status load_map(loader *self, const data_map *map)
{
    const seam_tree *file = seam_tree_get(map->node, "file");
    if (map->kind == RULE_CELLS && file) {
        SEAM_TRY(allow_only(map->node, "file", "cells that a file marks", self->error));
    }
    if (file) {
        return load_file(self, map, file->data);
    }
    if (map->kind == RULE_CELLS) {
        return SEAM_OK;
    }
    if (seam_tree_get(map->node, "layers")) {
        return load_layers(self, map->node);
    }
    if (map->kind == RULE_GRID) {
        return SEAM_REJECT(self->error, map->node, "\"file\" is missing; add it");
    }
    return load_written_series(self, map->node);
}

seam_status load_data(case_file *self, const data_map *maps, const calendar *dates,
                      size_t *axis_cells, seam_error *error)
{
    loader state = {self, dates, axis_cells, .pool = &self->pool, .error = error};
    for (const data_map *map = maps; map; map = map->next) {
        const seam_tree *file = seam_tree_get(map->node, "file");
        const seam_status status = load_map(&state, map);
        seam_pool_release(&state.scratch);
        if (status != SEAM_OK && !error->key[0]) {
            seam_error_set(error, file ? file : map->node, "%s%s%s", seam_tree_text(file, ""),
                           file ? ": " : "", error->text);
        }
        SEAM_TRY(status);
    }
    return SEAM_OK;
}
