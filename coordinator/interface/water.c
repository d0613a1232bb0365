/* Shares each face's water among its overlaps. */
#include "interface/water.h"

#include <math.h>

#include "interface/list.h"

/* Two sides may differ by their quadrature errors, and by round-off in the fastest flow nearby. */
static const double MISMATCH = 1e-5;
static const double ROUND_OFF = 1e-11;
enum { SMOOTHINGS = 50 };

/* The flow through an overlap, away from one of its faces. */
static double leaving(const overlap *at, size_t face)
{
    return at->face[0] == face ? at->water : -at->water;
}

static void send_more(overlap *at, size_t face, double water)
{
    at->water += at->face[0] == face ? water : -water;
}

/* What face `f` should send, less what its overlaps carry. The patch's small mismatch, as a
 * fraction of its flows, is taken off every face alike. */
static double defect(const layout *self, size_t f, double mismatch)
{
    const coupled_face *face = &self->face[f];
    double missing = face->flow - mismatch * fabs(face->flow);
    for (size_t k = 0; k < face->overlaps; k++) {
        missing -= leaving(&self->overlap[face->overlap[k]], f);
    }
    return missing;
}

/* Gauss-Seidel spreads each face's flow over its overlaps by area. What it leaves is pushed from
 * the last face to the first along a spanning tree. In 2D a patch is a tree, and the answer is
 * unique. `order` is each face's position in its patch. */
static void distribute(layout *self, const patch *group, const size_t *order, double mismatch)
{
    for (size_t pass = 0; group->faces > 2 && pass < SMOOTHINGS; pass++) {
        for (size_t i = 0; i < group->faces; i++) {
            const coupled_face *face = &self->face[group->face[i]];
            const double speed = defect(self, group->face[i], mismatch) / face->area;
            for (size_t k = 0; k < face->overlaps; k++) {
                overlap *at = &self->overlap[face->overlap[k]];
                send_more(at, group->face[i], speed * at->area);
            }
        }
    }
    for (size_t i = group->faces - 1; i > 0; i--) {
        const size_t f = group->face[i];
        const coupled_face *face = &self->face[f];
        overlap *widest = NULL;
        for (size_t k = 0; k < face->overlaps; k++) {
            overlap *at = &self->overlap[face->overlap[k]];
            if (order[overlap_across(at, f)] < i && (!widest || at->area > widest->area)) {
                widest = at;
            }
        }
        if (widest) {
            send_more(widest, f, defect(self, f, mismatch));
        }
    }
}

static seam_status check_patch(layout *self, const patch *group, const double *fastest,
                               double *mismatch, seam_error *error)
{
    double out[2] = {0};
    double size = 0;
    double noise = 0;
    for (size_t i = 0; i < group->faces; i++) {
        const coupled_face *face = &self->face[group->face[i]];
        out[face->side] += face->flow;
        size += fabs(face->flow);
        noise += ROUND_OFF * fastest[face->subdomain] * face->area;
    }
    *mismatch = size > 0 ? (out[0] + out[1]) / size : 0;
    if (fabs(out[0] + out[1]) <= MISMATCH * size + noise) {
        return SEAM_OK;
    }
    self->culprit = self->face[group->face[1]].subdomain;
    return SEAM_FAIL(error, SEAM_BAD_INPUT,
                     "water flows disagree across the interface near %s: %.6g leaves \"%s\" but "
                     "%.6g enters \"%s\"; give both sides the same normal velocity, or let `flow` "
                     "compute it",
                     layout_place(self, group->face[0]).text, out[0],
                     self->part[self->face[group->face[0]].subdomain].name, 0 - out[1],
                     self->part[self->culprit].name);
}

seam_status water_distribute(layout *self, seam_pool *pool, seam_error *error)
{
    double *fastest = SEAM_NEW(pool, double, self->subdomains);
    size_t *order = SEAM_NEW(pool, size_t, self->faces);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t s = 0; s < self->subdomains; s++) {
        const seam_description *given = self->part[s].description;
        for (size_t index = 0; given->flow && index < given->faces; index++) {
            fastest[s] = fmax(fastest[s], fabs(given->flow[index]) / shape_of(given, index).area);
        }
    }
    for (size_t p = 0; p < self->patches; p++) {
        const patch *group = &self->patch[p];
        for (size_t i = 0; i < group->faces; i++) {
            order[group->face[i]] = i;
        }
        double mismatch = 0;
        SEAM_TRY(check_patch(self, group, fastest, &mismatch, error));
        distribute(self, group, order, mismatch);
    }
    for (size_t o = 0; o < self->overlaps; o++) {
        const overlap *at = &self->overlap[o];
        self->interface[at->interface].water[at->water < 0] += fabs(at->water);
    }
    return SEAM_OK;
}

/* Following a unit of water upstream. Each array has one entry for every coupled face. */
typedef struct {
    double *pending; /* yet to be followed from here */
    double *origin;  /* that came out of this face's own cell */
    size_t *ring;    /* the faces with some pending */
    size_t *found;   /* the faces with some origin */
    size_t origins;
} trail;

static void follow(const layout *self, size_t start, trail *path)
{
    const size_t room = self->patch[self->face[start].patch].faces;
    size_t head = 0;
    size_t tail = 0;
    path->ring[tail++] = start;
    path->pending[start] = 1;
    while (head < tail) {
        const size_t f = path->ring[head++ % room];
        const coupled_face *face = &self->face[f];
        const double amount = path->pending[f];
        path->pending[f] = 0;
        double total = fmax(face->flow, 0);
        for (size_t k = 0; k < face->overlaps; k++) {
            total += fmax(-leaving(&self->overlap[face->overlap[k]], f), 0);
        }
        /* In 3D, water can go round a loop of overlaps. */
        if (total == 0 || amount < 1e-18 || head > 1000 * room) {
            continue;
        }
        if (face->flow > 0 && amount * face->flow / total > 0) {
            if (path->origin[f] == 0) {
                path->found[path->origins++] = f;
            }
            path->origin[f] += amount * face->flow / total;
        }
        for (size_t k = 0; k < face->overlaps; k++) {
            const overlap *at = &self->overlap[face->overlap[k]];
            const size_t upstream = overlap_across(at, f);
            const double share = amount * -leaving(at, f) / total;
            if (share > 0 && path->pending[upstream] == 0) {
                path->ring[tail++ % room] = upstream;
            }
            path->pending[upstream] += fmax(share, 0);
        }
    }
}

seam_status water_sources(const layout *self, seam_pool *pool, transfer_term **source,
                          size_t *count, seam_error *error)
{
    trail path = {.pending = SEAM_NEW(pool, double, self->faces),
                  .origin = SEAM_NEW(pool, double, self->faces),
                  .ring = SEAM_NEW(pool, size_t, self->faces),
                  .found = SEAM_NEW(pool, size_t, self->faces)};
    SEAM_TRY(seam_pool_check(pool, error));
    *source = NULL;
    *count = 0;
    for (size_t f = 0; f < self->faces; f++) {
        if (self->face[f].flow >= 0) {
            continue;
        }
        path.origins = 0;
        follow(self, f, &path);
        double total = 0;
        for (size_t k = 0; k < path.origins; k++) {
            total += path.origin[path.found[k]];
        }
        for (size_t k = 0; k < path.origins; k++) {
            *source = list_grow(pool, *source, *count, sizeof **source);
            if (!*source) {
                return seam_pool_check(pool, error);
            }
            const size_t from = path.found[k];
            (*source)[(*count)++] = (transfer_term){f, from, path.origin[from] / total};
            path.origin[from] = 0;
        }
    }
    return SEAM_OK;
}
