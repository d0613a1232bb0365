/* Joins the subdomains into one, for --single. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "case/bounds.h"
#include "case/paths.h"
#include "case/stages.h"

typedef struct {
    double at;
    double reach; /* an edge this near is the same edge */
} edge;

static int by_place(const void *left, const void *right)
{
    const double a = ((const edge *)left)->at;
    const double b = ((const edge *)right)->at;
    return (a > b) - (a < b);
}

/* Whether an earlier piece of the same split has these very edges. */
static bool repeats(const case_file *self, size_t index, size_t axis)
{
    const case_subdomain *piece = &self->subdomain[index];
    while (index-- > 0 && self->subdomain[index].entry == piece->entry) {
        if (self->subdomain[index].edges[axis] == piece->edges[axis]) {
            return true;
        }
    }
    return false;
}

static seam_status join_axis(case_file *self, size_t axis, case_subdomain *single,
                             seam_error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < self->subdomains; i++) {
        count += repeats(self, i, axis) ? 0 : self->subdomain[i].cells[axis] + 1;
    }
    edge *all = SEAM_NEW(&self->pool, edge, count);
    double *edges = SEAM_NEW(&self->pool, double, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    edge *next = all;
    for (size_t i = 0; i < self->subdomains; i++) {
        const double *own = self->subdomain[i].edges[axis];
        const size_t cells = self->subdomain[i].cells[axis];
        const size_t fresh = repeats(self, i, axis) ? 0 : cells + 1;
        for (size_t k = 0; k < fresh; k++) {
            const double width = k < cells ? own[k + 1] - own[k] : own[k] - own[k - 1];
            *next++ = (edge){own[k], 1e-6 * width + 4 * DBL_EPSILON * fabs(own[k])};
        }
    }
    qsort(all, count, sizeof *all, by_place);
    edges[0] = all[0].at;
    for (size_t k = 1; k < count; k++) {
        if (all[k].at - all[k - 1].at > fmin(all[k].reach, all[k - 1].reach)) {
            edges[++single->cells[axis]] = all[k].at;
        }
    }
    single->edges[axis] = edges;
    return SEAM_OK;
}

/* Counts the cells of the joined mesh that the boxes hold, so that no tolerance is needed. */
static bool fills_box(const case_file *self, const case_subdomain *single, double cells)
{
    double held = 0;
    for (size_t i = 0; i < self->subdomains; i++) {
        const case_subdomain *part = &self->subdomain[i];
        double inside = 1;
        for (size_t axis = 0; axis < self->dimension; axis++) {
            const double *edges = single->edges[axis];
            size_t along = 0;
            for (size_t k = 0; k < single->cells[axis]; k++) {
                const double centre = (edges[k] + edges[k + 1]) / 2;
                along +=
                    centre > part->edges[axis][0] && centre < part->edges[axis][part->cells[axis]];
            }
            inside *= (double)along;
        }
        held += inside;
    }
    return held == cells;
}

/* The sub-steps that make the finest sub-step of all; 0 for auto. */
static double join_substeps(const case_file *self, size_t steps)
{
    double most = 0;
    for (size_t i = 0; i < self->subdomains; i++) {
        const case_subdomain *part = &self->subdomain[i];
        const double count = seam_tree_number(seam_tree_get(part->entry, "substeps"), 0);
        if (count == 0) {
            return 0;
        }
        most = fmax(most, steps ? ceil(count * (double)part->steps / (double)steps) : count);
    }
    return most;
}

/* A choice of scheme that all subdomains share, or else the case's. */
static const char *join_scheme(const case_file *self, const char *path, const char *fallback)
{
    const char *first = seam_tree_text(seam_tree_find(self->subdomain[0].entry, path), "");
    for (size_t i = 1; i < self->subdomains; i++) {
        if (strcmp(first, seam_tree_text(seam_tree_find(self->subdomain[i].entry, path), "")) !=
            0) {
            return seam_tree_text(seam_tree_find(self->tree, path), fallback);
        }
    }
    return first;
}

/* The finest subdomain's entry stands for all, so that errors about the step point to it. */
static const seam_tree *join_entries(case_file *self, const seam_tree *finest, size_t steps)
{
    seam_pool *pool = &self->pool;
    seam_tree *entry = seam_tree_copy(pool, finest);
    if (!entry) {
        return NULL;
    }
    entry->parent = finest->parent;
    entry->key = finest->key;
    detach(child_in_any_case(entry, "options"));
    detach(child_in_any_case(entry, "trace_substeps"));
    detach(child_in_any_case(entry, "substeps"));
    const double substeps = join_substeps(self, steps);
    if (substeps > 0) {
        seam_tree_add(pool, entry, "substeps", seam_tree_new_number(pool, substeps));
    }
    seam_tree *scheme = child_in_any_case(entry, "scheme");
    seam_tree_put(pool, scheme, "diffusion",
                  seam_tree_new_text(pool, join_scheme(self, "scheme.diffusion", "rt0")));
    seam_tree_put(pool, scheme, "advection",
                  seam_tree_new_text(pool, join_scheme(self, "scheme.advection", "auto")));
    const char *solver = seam_tree_text(seam_tree_get(self->tree, "linear_solver"), "auto");
    seam_tree_put(pool, entry, "linear_solver", seam_tree_new_text(pool, solver));
    return entry;
}

static seam_status join_meshes(case_file *self, case_subdomain *single, seam_error *error)
{
    double cells = 1;
    for (size_t axis = 0; axis < self->dimension; axis++) {
        SEAM_TRY(join_axis(self, axis, single, error));
        cells *= (double)single->cells[axis];
    }
    if (cells > MAX_CELLS) {
        return SEAM_REJECT(error, seam_tree_get(self->tree, "subdomains"),
                           "--single would have %.3g cells, over the limit of %d; use fewer, or "
                           "run the case coupled",
                           cells, MAX_CELLS);
    }
    single->masked = !fills_box(self, single, cells);
    if (!single->masked) {
        seam_tree *region = seam_tree_new(&self->pool, SEAM_LIST);
        seam_tree_add(&self->pool, region, NULL,
                      subdomain_box(single, self->dimension, &self->pool));
        self->region = region;
    }
    return SEAM_OK;
}

seam_status join_subdomains(case_file *self, seam_error *error)
{
    static const char *const NO_WORDS[] = {NULL};
    const case_subdomain *finest = self->subdomain;
    bool any_auto = false;
    for (size_t i = 0; i < self->subdomains; i++) {
        const case_subdomain *part = &self->subdomain[i];
        if (part->cells[0] == 0 && !self->grid) {
            return SEAM_REJECT(error, part->entry,
                               "has no axes, so --single has no mesh for it; add them, or run the "
                               "case coupled");
        }
        finest = part->steps > finest->steps ? part : finest;
        any_auto = any_auto || part->steps == 0;
    }
    case_subdomain single = {.name = "single",
                             .key = finest->key,
                             .steps = any_auto ? 0 : finest->steps,
                             .min_steps = any_auto ? finest->steps : 0,
                             .launch = {.options = NO_WORDS}};
    SEAM_TRY(self->grid ? SEAM_OK : join_meshes(self, &single, error));
    single.entry = join_entries(self, finest->entry, single.steps);
    self->subdomain[0] = single;
    self->subdomains = 1;
    return seam_pool_check(&self->pool, error);
}
