/* Finds the cells that an entry names: by a list, by ranges, by a mask in a file, by their flow,
 * or at a point. */
#include <math.h>

#include "case/grid/stages.h"
#include "case/paths.h"
#include "core/pool.h"
#include "core/sort.h"

typedef struct {
    case_file *config;
    const flow_grid *grid;
    double *node; /* [the grid's nodes] those found so far */
    size_t count;
    seam_error *error;
} selection;

static seam_status find_named(const selection *self, const seam_tree *cell, uint32_t *found)
{
    const flow_grid *grid = self->grid;
    const size_t size[3] = {grid->layers, grid->structured ? grid->rows : grid->columns,
                            grid->columns};
    const size_t indices = grid->structured ? 3 : 2;
    bool inside = cell->size == indices;
    size_t node = 0;
    for (size_t k = 0; inside && k < indices; k++) {
        const size_t index = (size_t)cell->children[k]->number;
        inside = index <= size[k];
        node = node * size[k] + index - 1;
    }
    if (!inside) {
        return SEAM_REJECT(self->error, cell, "is no cell of the grid; write %s, up to %s",
                           grid->structured ? "[layer, row, column]" : "[layer, cell]",
                           grid_name(grid, grid->nodes - 1).text);
    }
    if (!grid->active[node]) {
        return SEAM_REJECT(self->error, cell,
                           "%s is not active in the flow model; name another, counting from 1",
                           grid_name(grid, node).text);
    }
    *found = (uint32_t)node;
    return SEAM_OK;
}

static seam_status find_at(const selection *self, const seam_tree *point, uint32_t *found)
{
    double at[3];
    for (size_t axis = 0; axis < 3; axis++) {
        at[axis] = seam_tree_number(seam_tree_at(point, axis), 0);
    }
    *found = grid_locate(self->grid, at);
    if (*found != NO_NODE) {
        return SEAM_OK;
    }
    const size_t example = self->grid->face[0].node[0];
    double centre[3];
    grid_world_centre(self->grid, example, centre);
    return SEAM_REJECT(self->error, point,
                       "(%.9g, %.9g, %.9g) is in no active cell; give the world's coordinates and "
                       "an elevation, as cell %s has (%.9g, %.9g, %.9g), or name a cell",
                       at[0], at[1], at[2], grid_name(self->grid, example).text, centre[0],
                       centre[1], centre[2]);
}

static seam_status select_listed(selection *self, const seam_tree *list)
{
    if (list->size > self->grid->nodes) {
        return SEAM_REJECT(self->error, list, "has more cells than the grid; name each once");
    }
    for (size_t i = 0; i < list->size; i++) {
        uint32_t node = 0;
        SEAM_TRY(find_named(self, list->children[i], &node));
        self->node[self->count++] = node;
    }
    seam_sort(self->node, self->count);
    for (size_t i = 1; i < self->count; i++) {
        if (self->node[i] == self->node[i - 1]) {
            return SEAM_REJECT(self->error, list, "has %s twice; name each cell once",
                               grid_name(self->grid, (size_t)self->node[i]).text);
        }
    }
    return SEAM_OK;
}

static seam_status select_masked(selection *self, const seam_tree *file)
{
    size_t count = 0;
    const double *mask = seam_tree_array(seam_tree_get(file, "values"), &count);
    if (!seam_tree_get(file, "by_cell")) {
        return SEAM_REJECT(self->error, file, "needs a value for each cell of the flow model");
    }
    for (size_t node = 0; node < count; node++) {
        if (self->grid->active[node] && mask[node] != 0) {
            self->node[self->count++] = (double)node;
        }
    }
    return SEAM_OK;
}

static seam_status select_within(selection *self, const seam_tree *ranges)
{
    enum { RANGES = 6 };
    static const char *const KEY[RANGES] = {"x", "y", "z", "layers", "rows", "columns"};
    const flow_grid *grid = self->grid;
    double low[RANGES];
    double high[RANGES];
    for (size_t k = 0; k < RANGES; k++) {
        const seam_tree *range = seam_tree_get(ranges, KEY[k]);
        if (range && k >= 4 && !grid->structured) {
            return SEAM_REJECT(self->error, range, "a DISV grid has none; give x and y instead");
        }
        low[k] = seam_tree_number(seam_tree_at(range, 0), -INFINITY);
        high[k] = seam_tree_number(seam_tree_at(range, 1), INFINITY);
    }
    for (size_t node = 0; node < grid->nodes; node++) {
        const size_t index[3] = {node / grid->per_layer, node % grid->per_layer / grid->columns,
                                 node % grid->columns};
        double at[RANGES] = {
            0, 0, 0, (double)index[0] + 1, (double)index[1] + 1, (double)index[2] + 1};
        grid_world_centre(grid, node, at);
        bool inside = grid->active[node];
        for (size_t k = 0; k < RANGES; k++) {
            const double slack = 1e-12 * fabs(at[k]);
            inside &= at[k] >= low[k] - slack && at[k] <= high[k] + slack;
        }
        self->node[self->count] = (double)node;
        self->count += inside;
    }
    return SEAM_OK;
}

static seam_status select_for(selection *self, const seam_tree *entry)
{
    const seam_tree *cells = seam_tree_get(entry, "cells");
    const seam_tree *at = seam_tree_get(entry, "at");
    self->count = 0;
    if (at) {
        uint32_t node = 0;
        SEAM_TRY(find_at(self, at, &node));
        self->node[self->count++] = node;
        return SEAM_OK;
    }
    if (cells &&
        (seam_tree_get(entry, "x") || seam_tree_get(entry, "y") || seam_tree_get(entry, "z"))) {
        return SEAM_REJECT(self->error, cells, "contradicts x, y and z; put those inside it");
    }
    if (seam_tree_kind(cells) == SEAM_TEXT) {
        return partition_fast(&self->config->grid->model, self->node, &self->count, self->error);
    }
    return cells && cells->kind == SEAM_LIST ? select_listed(self, cells)
           : seam_tree_get(cells, "file")    ? select_masked(self, cells)
                                             : select_within(self, cells ? cells : entry);
}

/* With `optional`, an entry that has no `cells` stays so. */
static seam_status select_in_each(selection *self, const seam_tree *entries, bool optional)
{
    seam_pool *pool = &self->config->pool;
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        seam_tree *entry = entries->children[i];
        if (optional && !seam_tree_get(entry, "cells")) {
            continue;
        }
        SEAM_TRY(select_for(self, entry));
        if (self->count == 0) {
            case_warn(self->config, entry,
                      "holds no active cell, so it does nothing; correct its cells or ranges");
        }
        const double *kept = seam_pool_copy(pool, self->node, self->count * sizeof *kept);
        seam_tree_put(pool, entry, "cells", seam_tree_new_array(pool, kept, self->count));
        SEAM_TRY(seam_pool_check(pool, self->error));
    }
    return SEAM_OK;
}

static void warn_of_dry_sources(const selection *self, const seam_tree *sources)
{
    for (size_t i = 0; i < seam_tree_count(sources); i++) {
        size_t count = 0;
        const double *node = seam_tree_array(seam_tree_get(sources->children[i], "cells"), &count);
        size_t k = 0;
        while (k < count && !self->config->grid->model.dries[(size_t)node[k]]) {
            k++;
        }
        if (k < count) {
            case_warn(self->config, sources->children[i],
                      "cell %s is dry for some of the run, and takes no mass then unless water "
                      "falls through it; name a lower cell to keep that mass",
                      grid_name(self->grid, (size_t)node[k]).text);
        }
    }
}

static seam_status find_probes(const selection *self)
{
    case_file *config = self->config;
    const seam_tree *probes = seam_tree_find(config->tree, "output.probes");
    uint32_t *node = config->grid->probe = SEAM_NEW(&config->pool, uint32_t, config->probes);
    SEAM_TRY(seam_pool_check(&config->pool, self->error));
    for (size_t i = 0; i < config->probes; i++) {
        const seam_tree *cell = seam_tree_get(probes->children[i], "cell");
        SEAM_TRY(cell ? find_named(self, cell, &node[i])
                      : find_at(self, probes->children[i], &node[i]));
        if (cell) {
            grid_world_centre(self->grid, node[i], config->probe[i].at);
        }
        if (config->grid->model.dries[node[i]]) {
            case_warn(config, probes->children[i],
                      "cell %s is dry for some of the run, and its values then are not those of "
                      "the groundwater; name a lower cell",
                      grid_name(self->grid, node[i]).text);
        }
    }
    return SEAM_OK;
}

static seam_status select_all(selection *self)
{
    const seam_tree *root = self->config->tree;
    const seam_tree *packages = seam_tree_get(root, "packages");
    SEAM_TRY(select_in_each(self, seam_tree_get(root, "zones"), false));
    SEAM_TRY(select_in_each(self, seam_tree_get(root, "fixed"), false));
    SEAM_TRY(select_in_each(self, seam_tree_get(root, "sources"), false));
    warn_of_dry_sources(self, seam_tree_get(root, "sources"));
    SEAM_TRY(select_in_each(self, seam_tree_get(root, "subdomains"), true));
    for (size_t i = 0; i < seam_tree_count(packages); i++) {
        SEAM_TRY(select_in_each(self, packages->children[i], true));
    }
    return find_probes(self);
}

seam_status select_cells(case_file *self, seam_error *error)
{
    const flow_grid *grid = &self->grid->model.grid;
    seam_pool scratch = {0};
    selection state = {self, grid, SEAM_NEW(&scratch, double, grid->nodes), .error = error};
    const seam_status status = state.node ? select_all(&state) : seam_pool_check(&scratch, error);
    seam_pool_release(&scratch);
    SEAM_TRY(status);
    return check_packages(self, error);
}
