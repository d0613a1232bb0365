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

static double mean_of(const sweeper *sweeps, size_t s, const double *correction)
{
    double mass = sweeps->bounds[s][SEAM_END_MASS];
    for (size_t f = sweeps->layout->first[s]; f < sweeps->layout->first[s + 1]; f++) {
        mass += correction[f];
    }
    return mass / sweeps->bounds[s][SEAM_CAPACITY];
}

typedef struct {
    const sweeper *sweeps;
    const double *range, *claim;
    double *correction;
    size_t subdomain;
    double excess; /* its mass beyond the bounds; below 0 if it lacks some */
} trade;

static bool joins(const interface_info *shared, size_t subdomain)
{
    return shared->side[0] == subdomain || shared->side[1] == subdomain;
}

/* The mass that the neighbour across an interface has room for. */
static double room_across(const trade *self, const interface_info *shared)
{
    const size_t other = shared->side[shared->side[0] == self->subdomain];
    const double mean = mean_of(self->sweeps, other, self->correction);
    return self->sweeps->bounds[other][SEAM_CAPACITY] *
           seam_bounds_room(self->range, mean, self->excess);
}

static void hand_over(const trade *self, size_t interface, double mass)
{
    const layout *faces = self->sweeps->layout;
    const bool far = faces->interface[interface].side[0] == self->subdomain;
    double claims = 0;
    for (const overlap *at = faces->overlap; at < faces->overlap + faces->overlaps; at++) {
        claims += at->interface == interface ? self->claim[at->face[far]] : 0;
    }
    for (const overlap *at = faces->overlap; at < faces->overlap + faces->overlaps; at++) {
        if (at->interface == interface && claims > 0) {
            const double share = mass * (self->claim[at->face[far]] / claims);
            self->correction[at->face[far]] += share;
            self->correction[at->face[!far]] -= share;
        }
    }
}

static void settle(const trade *self)
{
    const layout *faces = self->sweeps->layout;
    double room = 0;
    for (size_t i = 0; i < faces->interfaces; i++) {
        const interface_info *shared = &faces->interface[i];
        room += joins(shared, self->subdomain) ? room_across(self, shared) : 0;
    }
    const double filled = self->excess / fmax(room, fabs(self->excess));
    for (size_t i = 0; i < faces->interfaces; i++) {
        if (joins(&faces->interface[i], self->subdomain)) {
            hand_over(self, i, filled * room_across(self, &faces->interface[i]));
        }
    }
}

void bounds_trade(const sweeper *sweeps, const double range[2], const double *claim,
                  double *correction)
{
    for (size_t s = 0; s < sweeps->layout->subdomains; s++) {
        const double mean = mean_of(sweeps, s, correction);
        const double excess =
            (mean - seam_bounds_clip(range, mean)) * sweeps->bounds[s][SEAM_CAPACITY];
        if (excess != 0) {
            settle(&(trade){sweeps, range, claim, correction, s, excess});
        }
    }
}
