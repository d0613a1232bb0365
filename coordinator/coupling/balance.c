/* Adds up the mass that has crossed each interface, and finds what is to be returned. */
#include "coupling/balance.h"

#include <math.h>
#include <string.h>

/* An imbalance below this share of the mass that crossed is lost in the budget's round-off. It is
 * returned only if it changes the cells by less than this share of their claims. */
static const double NEGLIGIBLE = 1e-12;
static const double HARMLESS = 1e-4;

typedef struct interface_account {
    double missing, traffic, claims;
    double water; /* volume that leaves one side and does not enter the other, in any patch */
} interface_account;

seam_status balance_create(const sweeper *sweeps, double window, const double *claim,
                           seam_pool *pool, balance *self, seam_error *error)
{
    const size_t faces = sweeps->layout->faces;
    *self = (balance){.sweeper = sweeps,
                      .window = window,
                      .claim = claim,
                      .account = SEAM_NEW(pool, interface_account, sweeps->layout->interfaces),
                      .missing = SEAM_NEW(pool, double, sweeps->layout->interfaces),
                      .lost = SEAM_NEW(pool, double, faces),
                      .correction = SEAM_NEW(pool, double, faces),
                      .sum = SEAM_NEW(pool, double, faces)};
    return trades_create(sweeps, claim, self->correction, pool, &self->trades, error);
}

/* Integrates one subdomain's block over time, and adds it to `lost` as mass. Like the stored mass,
 * it grows linearly within a step. */
static void integrate(balance *self, const trace_space *space, size_t s, const double *block,
                      double fraction)
{
    const layout *faces = space->layout;
    const time_grid *steps = &self->sweeper->faces.grid[s];
    const size_t halves = steps->linear ? 2 : 1;
    const size_t slots = halves * space->grid[s].count / steps->count;
    const size_t columns = space->columns[s];
    double *restrict sum = memset(self->sum, 0, columns * sizeof *sum);
    for (size_t step = 0; step < steps->count / halves; step++) {
        const double covered =
            fraction < 1 ? fmax(fraction - time_grid_point(steps, halves * step), 0) : INFINITY;
        const double length = (double)halves * time_grid_length(steps, halves * step);
        const double time = self->window * fmin(length, covered) / (double)slots;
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

static double claim_of(const balance *self, size_t f)
{
    const layout *faces = self->sweeper->layout;
    return layout_corrects(faces, faces->face[f].subdomain) ? self->claim[f] : 0;
}

static bool is_worth_returning(const interface_account *account)
{
    return account->claims > 0 && (fabs(account->missing) <= HARMLESS * account->claims ||
                                   fabs(account->missing) > NEGLIGIBLE * account->traffic);
}

static void draw_up_accounts(balance *self)
{
    const layout *faces = self->sweeper->layout;
    memset(self->account, 0, faces->interfaces * sizeof *self->account);
    for (size_t f = 0; f < faces->faces; f++) {
        interface_account *account = &self->account[layout_interface_of(faces, f)];
        account->missing += self->lost[f];
        account->traffic += fabs(self->lost[f]);
        account->claims += claim_of(self, f);
    }
    for (const patch *group = faces->patch; group < faces->patch + faces->patches; group++) {
        double flow = 0;
        for (size_t i = 0; i < group->faces; i++) {
            flow += faces->face[group->face[i]].flow;
        }
        self->account[group->interface].water += self->window * fabs(flow);
    }
}

static void correct(balance *self)
{
    const layout *faces = self->sweeper->layout;
    draw_up_accounts(self);
    for (size_t f = 0; f < faces->faces; f++) {
        const interface_account *account = &self->account[layout_interface_of(faces, f)];
        self->correction[f] = is_worth_returning(account)
                                  ? account->missing * (claim_of(self, f) / account->claims)
                                  : 0;
        self->returned += fabs(self->correction[f]);
    }
    self->repairs = bounds_find(self->sweeper, self->bounds);
    if (self->repairs) {
        trades_make(&self->trades, self->bounds);
    }
    for (size_t f = 0; f < faces->faces; f++) {
        self->lost[f] -= self->correction[f];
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

const double *balance_missing(balance *self)
{
    count_lost(self, 1);
    draw_up_accounts(self);
    for (size_t i = 0; i < self->sweeper->layout->interfaces; i++) {
        const interface_account *account = &self->account[i];
        self->missing[i] = fmax(fabs(account->missing) - account->water * self->sweeper->peak, 0);
    }
    return self->missing;
}

double balance_count(balance *self, double fraction, double *crossed)
{
    const layout *faces = self->sweeper->layout;
    count_lost(self, fraction);
    self->returned = 0;
    if (fraction >= 1) {
        correct(self);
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
