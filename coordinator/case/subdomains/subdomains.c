/* Reads the subdomains' entries, and the region that they cover. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "case/bounds.h"
#include "case/stages.h"
#include "case/subdomains/axis.h"

static size_t pieces_along(const seam_tree *entry, size_t axis)
{
    return (size_t)seam_tree_number(seam_tree_at(seam_tree_get(entry, "split"), axis), 1);
}

static size_t pieces(const seam_tree *entry)
{
    return pieces_along(entry, 0) * pieces_along(entry, 1) * pieces_along(entry, 2);
}

static bool has_axes(const seam_tree *entry)
{
    return seam_tree_get(entry, "x") || seam_tree_get(entry, "y") || seam_tree_get(entry, "z");
}

/* Checks the axes and the size of an entry, before anything is allocated for it. */
static seam_status check_mesh(const seam_tree *entry, size_t dimension, seam_error *error)
{
    const seam_tree *split = seam_tree_get(entry, "split");
    if (seam_tree_kind(split) == SEAM_NUMBER) {
        return SEAM_REJECT(error, split,
                           "give the number of pieces along each axis, such as [4, 2]");
    }
    if (!has_axes(entry) && seam_tree_get(entry, "command")) {
        return split
                   ? SEAM_REJECT(error, split, "there are no axes to cut; add them, or remove this")
                   : SEAM_OK;
    }
    double largest = 1;
    for (size_t axis = 0; axis < dimension; axis++) {
        const size_t cells = axis_cells(seam_tree_get(entry, AXIS_NAMES[axis]));
        if (cells == 0) {
            return SEAM_REJECT(error, entry,
                               "has no %s axis, and the case is %zuD; add %s: {from: A, to: B, "
                               "cells: N}",
                               AXIS_NAMES[axis], dimension, AXIS_NAMES[axis]);
        }
        if (pieces_along(entry, axis) > cells) {
            return SEAM_REJECT(error, split, "cannot cut %zu cells along %s into %zu; take fewer",
                               cells, AXIS_NAMES[axis], pieces_along(entry, axis));
        }
        largest *= ceil((double)cells / (double)pieces_along(entry, axis));
    }
    if (largest > MAX_CELLS) {
        return SEAM_REJECT(error, entry,
                           "has %.3g cells in one process, over the limit of %d; use fewer, or "
                           "cut it with \"split\"",
                           largest, MAX_CELLS);
    }
    return SEAM_OK;
}

/* Gives `copy` the entry's value at `path`, or else the case's, or else the default. */
static void inherit(case_file *self, const seam_tree *entry, const char *path, const char *fallback,
                    seam_tree *copy)
{
    const char *shared = seam_tree_text(seam_tree_find(self->tree, path), fallback);
    const char *dot = strchr(path, '.');
    seam_tree_put(
        &self->pool, copy, dot ? dot + 1 : path,
        seam_tree_new_text(&self->pool, seam_tree_text(seam_tree_find(entry, path), shared)));
}

static const seam_tree *with_defaults(case_file *self, const seam_tree *entry)
{
    seam_tree *copy = seam_tree_copy(&self->pool, entry);
    seam_tree *scheme = seam_tree_new(&self->pool, SEAM_MAP);
    inherit(self, entry, "scheme.diffusion", "rt0", scheme);
    inherit(self, entry, "scheme.advection", "auto", scheme);
    inherit(self, entry, "linear_solver", "auto", copy);
    if (seam_tree_put(&self->pool, copy, "scheme", scheme)) {
        copy->parent = entry->parent; /* so that errors about its nodes have their path */
        copy->key = entry->key;
    }
    return copy;
}

seam_status read_subdomain(case_file *self, const seam_tree *entry, size_t *spent,
                           case_subdomain *whole, seam_error *error)
{
    whole->name = entry->key;
    whole->key = seam_pool_format(&self->pool, "subdomains.%s", entry->key);
    whole->entry = with_defaults(self, entry);
    for (size_t axis = 0; axis < self->dimension && has_axes(entry); axis++) {
        const seam_tree *node = seam_tree_get(entry, AXIS_NAMES[axis]);
        whole->cells[axis] = axis_cells(node);
        SEAM_TRY(axis_edges(node, spent, &self->pool, &whole->edges[axis], error));
    }
    SEAM_TRY(read_steps(self, entry, &whole->steps, error));
    SEAM_TRY(read_launch(self, entry, whole, error));
    return seam_pool_check(&self->pool, error);
}

/* Pieces count with x fastest, and share the edges of the whole. */
static case_subdomain cut_piece(case_file *self, const case_subdomain *whole, size_t index)
{
    case_subdomain piece = *whole;
    for (size_t axis = 0; axis < self->dimension && pieces(whole->entry) > 1; axis++) {
        const size_t along = pieces_along(whole->entry, axis);
        const size_t place = index % along;
        const size_t first = whole->cells[axis] * place / along;
        piece.cells[axis] = whole->cells[axis] * (place + 1) / along - first;
        piece.edges[axis] += first;
        piece.name =
            piece.name ? seam_pool_format(&self->pool, "%s-%zu", piece.name, place + 1) : NULL;
        index /= along;
    }
    return piece;
}

/* How far two boxes reach into each other along the axis where that is least. Round-off is 0. */
static double overlap(const case_subdomain *a, const case_subdomain *b, size_t dimension,
                      size_t *where)
{
    double least = INFINITY;
    for (size_t axis = 0; axis < dimension; axis++) {
        const double low = fmax(a->edges[axis][0], b->edges[axis][0]);
        const double high = fmin(a->edges[axis][a->cells[axis]], b->edges[axis][b->cells[axis]]);
        const double length = fmin(a->edges[axis][a->cells[axis]] - a->edges[axis][0],
                                   b->edges[axis][b->cells[axis]] - b->edges[axis][0]);
        if (high - low <= 1e-9 * length + 4 * DBL_EPSILON * fabs(high)) {
            return 0;
        }
        if (high - low < least) {
            least = high - low;
            *where = axis;
        }
    }
    return least;
}

static seam_status check_apart(const case_file *self, const case_subdomain *later,
                               seam_error *error)
{
    for (const case_subdomain *earlier = self->subdomain; earlier < later; earlier++) {
        if (earlier->entry == later->entry) {
            break;
        }
        if (strcmp(earlier->name, later->name) == 0) {
            return SEAM_REJECT(error, later->entry,
                               "after \"split\", two subdomains are called \"%s\"; rename one",
                               later->name);
        }
        size_t axis = 0;
        const double depth = earlier->cells[0] && later->cells[0]
                                 ? overlap(earlier, later, self->dimension, &axis)
                                 : 0;
        if (depth > 0) {
            return SEAM_REJECT(
                error, seam_tree_get(later->entry, AXIS_NAMES[axis]),
                "[%.12g, %.12g] overlaps \"%s\", which has [%.12g, %.12g], by %.3g; make one end "
                "where the other starts",
                later->edges[axis][0], later->edges[axis][later->cells[axis]], earlier->name,
                earlier->edges[axis][0], earlier->edges[axis][earlier->cells[axis]], depth);
        }
    }
    return SEAM_OK;
}

seam_tree *subdomain_box(const case_subdomain *subdomain, size_t dimension, seam_pool *pool)
{
    seam_tree *box = seam_tree_new(pool, SEAM_LIST);
    for (size_t axis = 0; axis < dimension; axis++) {
        const double *edges = subdomain->edges[axis];
        seam_tree *range = seam_tree_add(pool, box, NULL, seam_tree_new(pool, SEAM_LIST));
        seam_tree_add(pool, range, NULL, seam_tree_new_number(pool, edges[0]));
        seam_tree_add(pool, range, NULL, seam_tree_new_number(pool, edges[subdomain->cells[axis]]));
    }
    return box;
}

static seam_status count_processes(const case_file *self, const seam_tree *entries, size_t *count,
                                   seam_error *error)
{
    for (size_t i = 0; i < entries->size; i++) {
        const seam_tree *entry = entries->children[i];
        SEAM_TRY(check_mesh(entry, self->dimension, error));
        *count += pieces(entry);
        if (*count > MAX_SUBDOMAINS) {
            return SEAM_REJECT(
                error, entry, "brings the case to %zu subdomains, over the limit of %d; split less",
                *count, MAX_SUBDOMAINS);
        }
    }
    return SEAM_OK;
}

seam_status read_subdomains(case_file *self, size_t *axis_cells, seam_error *error)
{
    const seam_tree *entries = seam_tree_get(self->tree, "subdomains");
    if (seam_tree_kind(entries) != SEAM_MAP) {
        return SEAM_REJECT(error, entries ? entries : self->tree,
                           "\"subdomains\" is missing; add it (the pieces of the domain, with "
                           "their axes), or take the cells from flow.modflow6");
    }
    size_t count = 0;
    SEAM_TRY(count_processes(self, entries, &count, error));
    seam_tree *region = seam_tree_new(&self->pool, SEAM_LIST);
    self->region = region;
    self->subdomain = SEAM_NEW(&self->pool, case_subdomain, count);
    for (size_t i = 0; i < entries->size; i++) {
        case_subdomain whole = {0};
        SEAM_TRY(read_subdomain(self, entries->children[i], axis_cells, &whole, error));
        for (size_t k = 0; k < pieces(whole.entry); k++) {
            case_subdomain *piece = &self->subdomain[self->subdomains++];
            *piece = cut_piece(self, &whole, k);
            if (piece->cells[0]) {
                seam_tree_add(&self->pool, region, NULL,
                              subdomain_box(piece, self->dimension, &self->pool));
            }
            SEAM_TRY(seam_pool_check(&self->pool, error));
            SEAM_TRY(check_apart(self, piece, error));
        }
    }
    if (self->has_flow && seam_tree_get(entries, "flow")) {
        return SEAM_REJECT(error, seam_tree_get(entries, "flow"),
                           "\"flow\" is the Darcy solver's name in logs and messages; rename this "
                           "subdomain");
    }
    if (self->has_flow && seam_tree_count(region) == 0) {
        return SEAM_REJECT(error, seam_tree_get(self->tree, "flow"),
                           "no subdomain has axes to compute it on; add them, or remove this");
    }
    return SEAM_OK;
}
