/* Builds the trees of the `setup` and `flow` messages. */
#include <string.h>

#include "case/stages.h"
#include "core/tree.h"

/* The cells of a grid's axis that a range needs: those that it touches, and one more each side. */
static void find_needed(const double *edges, size_t cells, double low, double high, size_t *first,
                        size_t *count)
{
    size_t start = 0;
    while (start + 2 < cells && edges[start + 2] <= low) {
        start++;
    }
    size_t stop = cells;
    while (stop > start + 2 && edges[stop - 2] >= high) {
        stop--;
    }
    *first = start;
    *count = stop - start;
}

static void crop_array(seam_tree *grid, const char *key, const size_t cells[3],
                       const size_t first[3], const size_t count[3], seam_pool *pool)
{
    size_t size = 0;
    const double *all = seam_tree_array(seam_tree_get(grid, key), &size);
    const size_t needed = count[0] * count[1] * count[2];
    double *part = all && needed < size ? SEAM_NEW(pool, double, needed) : NULL;
    if (!part) {
        return;
    }
    for (size_t k = 0; k < count[2]; k++) {
        for (size_t j = 0; j < count[1]; j++) {
            memcpy(part + (k * count[1] + j) * count[0],
                   all + ((first[2] + k) * cells[1] + first[1] + j) * cells[0] + first[0],
                   count[0] * sizeof *part);
        }
    }
    seam_tree_put(pool, grid, key, seam_tree_new_array(pool, part, needed));
}

/* Cuts every grid under `node` down to the part that the subdomain needs. */
static void crop_grids(seam_tree *node, const case_subdomain *subdomain, seam_pool *pool)
{
    const seam_tree *axes = seam_tree_get(node, "edges");
    if (seam_tree_kind(axes) != SEAM_LIST) {
        for (size_t i = 0; i < seam_tree_count(node); i++) {
            crop_grids(node->children[i], subdomain, pool);
        }
        return;
    }
    size_t cells[3] = {1, 1, 1};
    size_t first[3] = {0, 0, 0};
    size_t count[3] = {1, 1, 1};
    for (size_t axis = 0; axis < 3 && axis < axes->size; axis++) {
        seam_tree *array = axes->children[axis];
        const double *edges = array->data;
        const double *own = subdomain->edges[axis];
        cells[axis] = array->size / sizeof *edges - 1;
        find_needed(edges, cells[axis], own[0], own[subdomain->cells[axis]], &first[axis],
                    &count[axis]);
        array->data = edges + first[axis];
        array->size = (count[axis] + 1) * sizeof *edges;
    }
    crop_array(node, "values", cells, first, count, pool);
    crop_array(node, "missing", cells, first, count, pool);
}

static seam_tree *add_map(seam_pool *pool, seam_tree *parent, const char *key)
{
    return seam_tree_add(pool, parent, key, seam_tree_new(pool, SEAM_MAP));
}

static seam_tree *add_list(seam_pool *pool, seam_tree *parent, const char *key)
{
    return seam_tree_add(pool, parent, key, seam_tree_new(pool, SEAM_LIST));
}

static void add_copy(seam_pool *pool, seam_tree *to, const seam_tree *from, const char *key)
{
    seam_tree_add(pool, to, key, seam_tree_copy(pool, seam_tree_get(from, key)));
}

/* What both messages hold. `own` is NULL for `flow`. */
static seam_tree *common_part(const case_file *self, const case_subdomain *own, seam_pool *pool)
{
    seam_tree *root = seam_tree_new(pool, SEAM_MAP);
    seam_tree_add(pool, root, "dimension", seam_tree_new_number(pool, (double)self->dimension));
    add_copy(pool, root, self->tree, "materials");
    add_copy(pool, root, self->tree, "zones");
    add_copy(pool, root, self->tree, "active");
    add_copy(pool, root, self->tree, "wells");
    seam_tree_add(pool, root, "region", region_for(self, own, pool));
    if (seam_tree_count(self->region) < self->subdomains) {
        seam_tree_add(pool, root, "partial_region", seam_tree_new_bool(pool, true));
    }
    return root;
}

static void add_mesh(const case_file *self, const case_subdomain *subdomain, seam_tree *map,
                     seam_pool *pool)
{
    seam_tree_add(pool, map, "name", seam_tree_new_text(pool, subdomain->name));
    seam_tree *edges = subdomain->cells[0] ? add_list(pool, map, "edges") : NULL;
    for (size_t axis = 0; edges && axis < self->dimension; axis++) {
        seam_tree_add(
            pool, edges, NULL,
            seam_tree_new_array(pool, subdomain->edges[axis], subdomain->cells[axis] + 1));
    }
    if (subdomain->masked) {
        seam_tree_add(pool, map, "masked", seam_tree_new_bool(pool, true));
    }
}

static void add_positive(seam_pool *pool, seam_tree *map, const char *key, double value)
{
    if (value > 0) {
        seam_tree_add(pool, map, key, seam_tree_new_number(pool, value));
    }
}

/* Programs of the first release know no `advection: auto`, so it travels as a key of its own. */
static void add_scheme(const case_file *self, const case_subdomain *own, seam_tree *map,
                       seam_pool *pool)
{
    seam_tree *scheme = seam_tree_add(pool, map, "scheme",
                                      seam_tree_copy(pool, seam_tree_get(own->entry, "scheme")));
    if (strcmp(seam_tree_text(seam_tree_get(scheme, "advection"), ""), "auto") != 0) {
        return;
    }
    seam_tree_put(pool, scheme, "advection", seam_tree_new_text(pool, "upwind"));
    if (own->steps == 0) {
        const char *choice = self->coupling.solver == SOLVER_GMRES ? "linear" : "any";
        seam_tree_add(pool, scheme, "better_advection", seam_tree_new_text(pool, choice));
    }
}

seam_tree *case_setup(const case_file *self, size_t subdomain, seam_pool *pool)
{
    const case_subdomain *own = &self->subdomain[subdomain];
    seam_tree *root = common_part(self, own, pool);
    add_copy(pool, root, self->tree, "initial");
    add_copy(pool, root, self->tree, "source");
    add_copy(pool, root, self->tree, "boundary");
    add_copy(pool, root, self->tree, "sources");
    add_copy(pool, root, self->tree, "fixed");
    add_copy(pool, root, self->tree, "packages");
    if (own->cells[0] && !pool->failed) {
        crop_grids(root, own, pool);
    }
    seam_tree_add(pool, root, "species", seam_tree_copy(pool, self->species.setup));
    seam_tree *time = add_map(pool, root, "time");
    add_positive(pool, time, "end", self->end);
    add_positive(pool, time, "accuracy", own->steps == 0 ? self->accuracy : 0);
    seam_tree_add(pool, time, "outputs", seam_tree_new_array(pool, self->output, self->outputs));
    add_positive(pool, add_map(pool, root, "coupling"), "tolerance", self->coupling.tolerance);
    seam_tree *probes = add_list(pool, root, "probes");
    for (size_t i = 0; i < self->probes; i++) {
        seam_tree *point = add_list(pool, probes, NULL);
        for (size_t axis = 0; axis < self->dimension; axis++) {
            seam_tree_add(pool, point, NULL, seam_tree_new_number(pool, self->probe[i].at[axis]));
        }
    }

    seam_tree *map = add_map(pool, root, "subdomain");
    add_mesh(self, own, map, pool);
    add_positive(pool, map, "steps", (double)own->steps);
    add_positive(pool, map, "substeps", seam_tree_number(seam_tree_get(own->entry, "substeps"), 0));
    add_positive(pool, map, "trace_substeps",
                 seam_tree_number(seam_tree_get(own->entry, "trace_substeps"), 0));
    add_scheme(self, own, map, pool);
    add_copy(pool, map, own->entry, "linear_solver");
    add_copy(pool, map, own->entry, "options");
    return root;
}

seam_tree *case_flow_setup(const case_file *self, seam_pool *pool)
{
    seam_tree *root = common_part(self, NULL, pool);
    add_copy(pool, root, self->tree, "flow");
    seam_tree *subdomains = add_list(pool, root, "subdomains");
    for (size_t i = 0; i < self->subdomains; i++) {
        if (self->subdomain[i].cells[0]) {
            add_mesh(self, &self->subdomain[i], add_map(pool, subdomains, NULL), pool);
        }
    }
    return root;
}
