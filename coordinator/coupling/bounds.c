/* Merges the subdomains' bounds, and moves mass to those that cannot meet them alone. */
#include "coupling/bounds.h"

#include "wire/bounds.h"

static bool is_conforming(const sweeper *sweeps)
{
    const layout *faces = sweeps->layout;
    bool conforming = true;
    for (size_t i = 0; i < faces->interfaces; i++) {
        const interface_info *shared = &faces->interface[i];
        conforming &= shared->matching && time_grid_same(&sweeps->faces.grid[shared->side[0]],
                                                         &sweeps->faces.grid[shared->side[1]]);
    }
    return conforming;
}

bool bounds_find(const sweeper *sweeps, double range[2])
{
    range[SEAM_LOWEST] = INFINITY;
    range[SEAM_HIGHEST] = -INFINITY;
    for (size_t s = 0; s < sweeps->layout->subdomains; s++) {
        const double *own = sweeps->bounds[s];
        if (!own || !layout_corrects(sweeps->layout, s)) {
            return false;
        }
        range[SEAM_LOWEST] = fmin(range[SEAM_LOWEST], own[SEAM_LOWEST]);
        range[SEAM_HIGHEST] = fmax(range[SEAM_HIGHEST], own[SEAM_HIGHEST]);
    }
    return !is_conforming(sweeps);
}

seam_status trades_create(const sweeper *sweeps, const double *claim, double *correction,
                          seam_pool *pool, trades *self, seam_error *error)
{
    const size_t count = sweeps->layout->subdomains;
    *self = (trades){.sweeper = sweeps,
                     .claim = claim,
                     .correction = correction,
                     .mass = SEAM_NEW(pool, double, count),
                     .queue = SEAM_NEW(pool, size_t, count),
                     .waits = SEAM_NEW(pool, bool, count),
                     .share = SEAM_NEW(pool, double, sweeps->layout->overlaps)};
    return seam_pool_check(pool, error);
}

/* Queues the subdomains outward from the one with the most mass. */
static void line_up(trades *self)
{
    const layout *faces = self->sweeper->layout;
    size_t richest = 0;
    for (size_t s = 0; s < faces->subdomains; s++) {
        self->mass[s] = self->sweeper->bounds[s][SEAM_END_MASS];
        for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
            self->mass[s] += self->correction[f];
        }
        richest = self->mass[s] > self->mass[richest] ? s : richest;
    }
    layout_walk(faces, richest, self->queue, self->waits);
}

/* What the face across an overlap takes of an excess, against the others. A neighbour that has had
 * its turn cannot pass anything on, so it must have room for all. */
static double weight_of_share(const trades *self, const double range[2], size_t across,
                              double excess)
{
    const size_t other = self->sweeper->layout->face[across].subdomain;
    const double capacity = self->sweeper->bounds[other][SEAM_CAPACITY];
    const double room = capacity * seam_bounds_room(range, self->mass[other] / capacity, excess);
    return self->waits[other] || room > fabs(excess) ? self->claim[across] : 0;
}

static void hand_over(trades *self, const double range[2], size_t s, double excess)
{
    const layout *faces = self->sweeper->layout;
    double total = 0;
    for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
        for (size_t k = 0; k < faces->face[f].overlaps; k++) {
            const size_t o = faces->face[f].overlap[k];
            self->share[o] =
                weight_of_share(self, range, overlap_across(&faces->overlap[o], f), excess);
            total += self->share[o];
        }
    }
    for (size_t f = faces->first[s]; total > 0 && f < faces->first[s + 1]; f++) {
        for (size_t k = 0; k < faces->face[f].overlaps; k++) {
            const size_t o = faces->face[f].overlap[k];
            const size_t across = overlap_across(&faces->overlap[o], f);
            const double mass = excess * (self->share[o] / total);
            self->correction[f] -= mass;
            self->correction[across] += mass;
            self->mass[s] -= mass;
            self->mass[faces->face[across].subdomain] += mass;
        }
    }
}

void trades_make(trades *self, const double range[2])
{
    line_up(self);
    for (size_t turn = self->sweeper->layout->subdomains; turn-- > 0;) {
        const size_t s = self->queue[turn];
        const double capacity = self->sweeper->bounds[s][SEAM_CAPACITY];
        const double mean = self->mass[s] / capacity;
        self->waits[s] = false;
        if (seam_bounds_clip(range, mean) != mean) {
            hand_over(self, range, s, capacity * (mean - seam_bounds_clip(range, mean)));
        }
    }
}
