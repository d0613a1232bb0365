/* Shares a grid's cells among subdomains: as the case says, or else by its size and its flow. */
#include <libdeflate.h>
#include <string.h>

#include "case/bounds.h"
#include "case/grid/stages.h"
#include "case/paths.h"

/* Coupling solves every window several times, and implicit steps are not held back by fast cells.
 * So a model is cut only once it is too large for one process. */
enum { MOST_IN_ONE = 500000 };

static size_t count_cells(const case_grid *self, uint32_t part)
{
    size_t count = 0;
    for (size_t node = 0; node < self->model.grid.nodes; node++) {
        count += self->part[node] == part;
    }
    return count;
}

static void give_all(const case_grid *self, uint32_t part)
{
    for (size_t node = 0; node < self->model.grid.nodes; node++) {
        self->part[node] = self->model.grid.active[node] ? part : NO_PART;
    }
}

static seam_tree *add_entry(case_file *self, seam_tree *entries, const char *name)
{
    return seam_tree_add(&self->pool, entries, name, seam_tree_new(&self->pool, SEAM_MAP));
}

/* Writes the entries that the case has left to Seam. */
static seam_status choose_entries(case_file *self, seam_error *error)
{
    const flow_model *model = &self->grid->model;
    seam_pool *pool = &self->pool;
    seam_tree *entries =
        seam_tree_put(pool, (seam_tree *)self->tree, "subdomains", seam_tree_new(pool, SEAM_MAP));
    give_all(self->grid, 0);
    const size_t cells = count_cells(self->grid, 0);
    const size_t pieces = (cells + MOST_IN_ONE - 1) / MOST_IN_ONE;
    double *node = SEAM_NEW(pool, double, pieces > 1 ? cells : 0);
    size_t fast = 0;
    seam_tree_add(pool, add_entry(self, entries, "model"), "split",
                  seam_tree_new_number(pool, (double)pieces));
    SEAM_TRY(seam_pool_check(pool, error));
    SEAM_TRY(pieces > 1 ? partition_fast(model, node, &fast, error) : SEAM_OK);
    if (fast > 0 && fast <= MOST_IN_ONE) {
        seam_tree_add(pool, add_entry(self, entries, "fast"), "cells",
                      seam_tree_new_array(pool, node, fast));
    }
    return seam_pool_check(pool, error);
}

static seam_status paint_entries(const case_file *self, const seam_tree *entries, seam_error *error)
{
    const case_grid *grid = self->grid;
    uint32_t rest = NO_PART;
    for (uint32_t i = 0; i < entries->size; i++) {
        const bool bare = !seam_tree_get(entries->children[i], "cells");
        if (bare && rest != NO_PART) {
            return SEAM_REJECT(error, entries->children[i],
                               "has no cells, and \"%s\" already takes the rest; add some, such as "
                               "cells: {layers: [1, 2]}",
                               entries->children[rest]->key);
        }
        rest = bare ? i : rest;
    }
    give_all(grid, rest);
    for (uint32_t i = 0; i < entries->size; i++) {
        size_t count = 0;
        const double *node = seam_tree_array(seam_tree_get(entries->children[i], "cells"), &count);
        for (size_t k = 0; k < count; k++) {
            grid->part[(size_t)node[k]] = i;
        }
    }
    for (size_t node = 0; node < grid->model.grid.nodes; node++) {
        if (grid->model.grid.active[node] && grid->part[node] == NO_PART) {
            return SEAM_REJECT(error, entries,
                               "cell %s is in none; add one with no `cells`, which takes the rest",
                               grid_name(&grid->model.grid, node).text);
        }
    }
    return SEAM_OK;
}

static seam_status count_pieces(const seam_tree *entries, size_t *count, seam_error *error)
{
    for (size_t i = 0; i < entries->size; i++) {
        const seam_tree *split = seam_tree_get(entries->children[i], "split");
        if (seam_tree_kind(split) == SEAM_LIST) {
            return SEAM_REJECT(error, split,
                               "a flow model's grid has no axes to cut along; give "
                               "the number of pieces");
        }
        *count += (size_t)seam_tree_number(split, 1);
    }
    return *count <= MAX_SUBDOMAINS
               ? SEAM_OK
               : SEAM_REJECT(error, entries, "there are %zu, over the limit of %d; split less",
                             *count, MAX_SUBDOMAINS);
}

/* The entry has its cells in the part after the subdomains so far. Its pieces take
 * the place of that part. */
static seam_status add_pieces(case_file *self, const seam_tree *entry, seam_error *error)
{
    case_grid *grid = self->grid;
    const uint32_t own = (uint32_t)self->subdomains;
    size_t pieces = (size_t)seam_tree_number(seam_tree_get(entry, "split"), 1);
    case_subdomain whole = {0};
    if (count_cells(grid, own) == 0) {
        return SEAM_REJECT(error, entry, "is left with no cells; correct them, or remove it");
    }
    SEAM_TRY(read_subdomain(self, entry, &(size_t){0}, &whole, error));
    SEAM_TRY(partition_split(&grid->model.grid, own, &pieces, grid->part, error));
    for (size_t k = 0; k < pieces; k++) {
        case_subdomain *piece = &self->subdomain[self->subdomains++];
        *piece = whole;
        piece->name =
            pieces > 1 ? seam_pool_format(&self->pool, "%s-%zu", whole.name, k + 1) : whole.name;
        SEAM_TRY(seam_pool_check(&self->pool, error));
        if (pieces > 1 && seam_tree_get(entry->parent, piece->name)) {
            return SEAM_REJECT(error, entry,
                               "after \"split\", two subdomains are called \"%s\"; rename one",
                               piece->name);
        }
    }
    return SEAM_OK;
}

static seam_status list_cells(case_file *self, seam_error *error)
{
    case_grid *grid = self->grid;
    const size_t nodes = grid->model.grid.nodes;
    grid->first = SEAM_NEW(&self->pool, size_t, self->subdomains + 1);
    grid->place = SEAM_NEW(&self->pool, uint32_t, nodes);
    grid->node = SEAM_NEW(&self->pool, uint32_t, nodes);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t node = 0; node < nodes; node++) {
        if (grid->part[node] != NO_PART) {
            grid->place[node] = (uint32_t)grid->first[grid->part[node] + 1]++;
        }
    }
    for (size_t s = 0; s < self->subdomains; s++) {
        grid->first[s + 1] += grid->first[s];
    }
    for (uint32_t node = 0; node < nodes; node++) {
        if (grid->part[node] != NO_PART) {
            grid->node[grid->first[grid->part[node]] + grid->place[node]] = node;
        }
    }
    /* A checkpoint fits only the same cut, which another release of METIS might not find. */
    const uint32_t checksum = libdeflate_crc32(0, grid->part, nodes * sizeof *grid->part);
    seam_tree_put(&self->pool, child_in_any_case(self->tree, "flow"), "subdomains",
                  seam_tree_new_number(&self->pool, checksum));
    return seam_pool_check(&self->pool, error);
}

seam_status read_grid_subdomains(case_file *self, seam_error *error)
{
    const seam_tree *entries = seam_tree_get(self->tree, "subdomains");
    self->grid->part = SEAM_NEW(&self->pool, uint32_t, self->grid->model.grid.nodes);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(seam_tree_kind(entries) == SEAM_MAP ? SEAM_OK : choose_entries(self, error));
    entries = seam_tree_get(self->tree, "subdomains");
    SEAM_TRY(paint_entries(self, entries, error));
    size_t count = 0;
    SEAM_TRY(count_pieces(entries, &count, error));
    self->subdomain = SEAM_NEW(&self->pool, case_subdomain, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 0; i < entries->size; i++) {
        SEAM_TRY(add_pieces(self, entries->children[i], error));
    }
    if (self->single) {
        SEAM_TRY(join_subdomains(self, error));
        give_all(self->grid, 0);
    }
    return list_cells(self, error);
}
