/* Reads an expression, and finds where it applies. */
#include "case/timeline/formula.h"

#include <stdlib.h>
#include <string.h>

#include "core/pool.h"
#include "core/tree.h"

/* Where a subdomain brings its own mesh, this many cells are taken to lie along an axis. */
static const double ASSUMED_CELLS = 1000;

static interval range_of(const seam_tree *pair)
{
    return (interval){seam_tree_number(seam_tree_at(pair, 0), -INFINITY),
                      seam_tree_number(seam_tree_at(pair, 1), INFINITY)};
}

/* The box around all meshes, and their narrowest cells. Returns whether they fill it. */
static bool find_domain(const case_file *source, timed_expression *formula)
{
    interval *along = formula->whole.along;
    double volume = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        formula->cell[axis] = INFINITY;
    }
    for (size_t i = 0, meshes = 0; i < source->subdomains; i++) {
        const case_subdomain *own = &source->subdomain[i];
        double own_volume = own->cells[0] > 0;
        for (size_t axis = 0; own->cells[0] && axis < source->dimension; axis++) {
            const double *edges = own->edges[axis];
            const interval span = {edges[0], edges[own->cells[axis]]};
            along[axis].low = meshes ? fmin(along[axis].low, span.low) : span.low;
            along[axis].high = meshes ? fmax(along[axis].high, span.high) : span.high;
            own_volume *= interval_width(span);
            for (size_t cell = 0; cell < own->cells[axis]; cell++) {
                formula->cell[axis] = fmin(formula->cell[axis], edges[cell + 1] - edges[cell]);
            }
        }
        meshes += own->cells[0] > 0;
        volume += own->masked ? 0 : own_volume;
    }
    for (size_t axis = 0; axis < source->dimension; axis++) {
        volume /= interval_width(along[axis]);
    }
    return volume > 1 - 1e-9;
}

/* Narrows the domain to a well's point, or to a boundary entry's side and ranges. */
static void find_place(const case_file *source, const seam_tree *entry, timed_expression *formula)
{
    const bool is_box = find_domain(source, formula);
    const char *side = seam_tree_text(seam_tree_get(entry, "side"), "all");
    const unsigned used = formula->tree.node[formula->tree.root].variables;
    for (size_t axis = 0; axis < source->dimension; axis++) {
        interval *along = &formula->whole.along[axis];
        const interval range = range_of(seam_tree_get(entry, (const char[]){"xyz"[axis], 0}));
        const seam_tree *at = seam_tree_at(seam_tree_get(entry, "at"), axis);
        if (isinf(formula->cell[axis]) && isfinite(interval_width(range))) {
            *along = range;
            formula->cell[axis] = interval_width(range) / ASSUMED_CELLS;
        }
        if (at || (is_box && side[0] == "xyz"[axis])) {
            along->low = along->high =
                seam_tree_number(at, strcmp(side + 1, "min") == 0 ? along->low : along->high);
        } else if (range.low < along->high && range.high > along->low) {
            *along = (interval){fmax(along->low, range.low), fmin(along->high, range.high)};
        }
        along->high = used & 1U << axis ? along->high : along->low;
    }
    formula->whole.along[SYNTAX_TIME] = (interval){0, source->end};
}

seam_status formula_read(const case_file *source, const seam_tree *node, unsigned variables,
                         seam_pool *pool, timed_expression **created, seam_error *error)
{
    *created = NULL;
    syntax_tree tree;
    const seam_status status = syntax_parse(seam_tree_text(node, "0"), node, &tree, error);
    if (status != SEAM_OK || !(tree.node[tree.root].variables & variables)) {
        free(tree.node);
        return status;
    }
    timed_expression formula = {.tree = tree, .bounds = SEAM_NEW(pool, node_bounds, tree.nodes)};
    formula.tree.node = seam_pool_copy(pool, tree.node, tree.nodes * sizeof *tree.node);
    free(tree.node);
    SEAM_TRY(seam_pool_check(pool, error));
    find_place(source, node->parent, &formula);
    find_peak(&formula);
    *created = seam_pool_copy(pool, &formula, sizeof formula);
    return seam_pool_check(pool, error);
}
