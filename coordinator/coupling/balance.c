#include "coupling/balance.h"

#include <math.h>
#include <string.h>

seam_status balance_create(const sweeper *sweeps, double window, seam_pool *pool, balance *self,
                           seam_error *error)
{
    const size_t faces = sweeps->layout->faces;
    *self = (balance){.sweeper = sweeps,
                      .window = window,
                      .lost = SEAM_NEW(pool, double, faces),
                      .correction = SEAM_NEW(pool, double, faces),
                      .sum = SEAM_NEW(pool, double, faces)};
    return seam_pool_check(pool, error);
}

/* Integrates one subdomain's block over time, and adds it to `lost` as mass. Like the stored mass,
 * it grows linearly within a step. */
static void integrate(balance *self, const trace_space *space, size_t s, const double *block,
                      double fraction)
{
    const layout *faces = space->layout;
    const time_grid *steps = &self->sweeper->faces.grid[s];
    const size_t slots = space->grid[s].count / steps->count;
    const size_t columns = space->columns[s];
    double *restrict sum = memset(self->sum, 0, columns * sizeof *sum);
    for (size_t step = 0; step < steps->count; step++) {
        const double covered =
            fraction < 1 ? fmax(fraction - time_grid_point(steps, step), 0) : INFINITY;
        const double time =
            self->window * fmin(time_grid_length(steps, step), covered) / (double)slots;
        for (size_t row = step * slots; row < (step + 1) * slots; row++) {
            for (size_t k = 0; k < columns; k++) {
                sum[k] += time * block[row * columns + k];
            }
        }
    }
    for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
        const coupled_face *face = &faces->face[f];
        if (space->column[f] != SIZE_MAX) {
            self->lost[f] +=
                sum[space->column[f]] * (space == &self->sweeper->faces ? face->area : face->flow);
        }
    }
}

/* A face's claim on its patch's correction: by its cell's capacity, so that the concentration
 * changes alike on both sides, and by the traffic there, so that clean cells stay clean. */
static double claim(const balance *self, size_t f)
{
    const layout *faces = self->sweeper->layout;
    const coupled_face *face = &faces->face[f];
    if (!(faces->part[face->subdomain].description->abilities & SEAM_CAN_CORRECT)) {
        return 0;
    }
    double traffic = fabs(self->lost[f]);
    for (size_t k = 0; k < face->overlaps; k++) {
        const overlap *at = &faces->overlap[face->overlap[k]];
        const size_t across = overlap_across(at, f);
        traffic += overlap_share(faces, at, across) * fabs(self->lost[across]);
    }
    return face->porosity * face->width * traffic;
}

static void correct(balance *self, const patch *group)
{
    double missing = 0;
    double claims = 0;
    for (size_t i = 0; i < group->faces; i++) {
        const size_t f = group->face[i];
        missing += self->lost[f];
        self->correction[f] = claim(self, f);
        claims += self->correction[f];
    }
    for (size_t i = 0; claims > 0 && i < group->faces; i++) {
        const size_t f = group->face[i];
        self->correction[f] = missing * (self->correction[f] / claims);
        self->lost[f] -= self->correction[f];
        self->returned += fabs(self->correction[f]);
    }
}

static void count_lost(balance *self, double fraction)
{
    const sweeper *sweeps = self->sweeper;
    const layout *faces = sweeps->layout;
    memset(self->lost, 0, faces->faces * sizeof *self->lost);
    for (size_t s = 0; s < faces->subdomains; s++) {
        integrate(self, &sweeps->faces, s, sweeps->trace[s], fraction);
        integrate(self, &sweeps->entering, s, sweeps->inflow + sweeps->entering.offset[s],
                  fraction);
        integrate(self, &sweeps->leaving, s, sweeps->outflow[s], fraction);
    }
}

double balance_jolt(balance *self)
{
    const layout *faces = self->sweeper->layout;
    count_lost(self, 1);
    double jolt = 0;
    for (const patch *group = faces->patch; group < faces->patch + faces->patches; group++) {
        double missing = 0;
        double water = 0; /* that the two sides disagree on, which no iteration can mend */
        double capacity = 0;
        for (size_t i = 0; i < group->faces; i++) {
            const coupled_face *face = &faces->face[group->face[i]];
            missing += self->lost[group->face[i]];
            water += face->flow * self->window;
            capacity += face->porosity * face->width * face->area;
        }
        jolt = fmax(jolt, (fabs(missing) - fabs(water) * self->sweeper->peak) / capacity);
    }
    return jolt;
}

double balance_count(balance *self, double fraction, double *crossed)
{
    const layout *faces = self->sweeper->layout;
    count_lost(self, fraction);
    self->returned = 0;
    for (size_t p = 0; fraction >= 1 && p < faces->patches; p++) {
        correct(self, &faces->patch[p]);
    }
    double imbalance = 0;
    memset(crossed, 0, faces->interfaces * sizeof *crossed);
    for (size_t o = 0; o < faces->overlaps; o++) {
        const overlap *at = &faces->overlap[o];
        const double sent = overlap_share(faces, at, at->face[0]) * self->lost[at->face[0]];
        const double received = -overlap_share(faces, at, at->face[1]) * self->lost[at->face[1]];
        crossed[at->interface] += (sent + received) / 2;
        imbalance += sent - received;
    }
    return imbalance;
}
