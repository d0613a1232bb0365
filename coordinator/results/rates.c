/* Writes the rows of rates.csv. */
#include "results/rates.h"

#include <math.h>
#include <string.h>

#include "core/tree.h"

/* 0 unless every well of that name pumps, at a constant rate. */
static double pumped_by(const case_file *config, const char *term)
{
    const seam_tree *wells = seam_tree_get(config->tree, "wells");
    double pumped = 0;
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        if (strcmp(seam_tree_text(seam_tree_get(wells->children[i], "name"), "wells"), term) == 0) {
            const double rate = seam_tree_number(seam_tree_get(wells->children[i], "rate"), NAN);
            pumped -= rate <= 0 ? rate : NAN;
        }
    }
    return pumped > 0 ? pumped : 0;
}

seam_status rates_create(rates *self, const budget *totals, seam_pool *pool, seam_error *error)
{
    const size_t most = 1 + 2 * totals->terms;
    *self = (rates){.totals = totals,
                    .columns = 1 + totals->terms,
                    .heading = SEAM_NEW(pool, const char *, most),
                    .pumped = SEAM_NEW(pool, double, totals->terms),
                    .row = SEAM_NEW(pool, double, most),
                    .step = SEAM_NEW(pool, size_t, totals->info->subdomains)};
    SEAM_TRY(seam_pool_check(pool, error));
    self->heading[0] = "time";
    for (size_t term = 0; term < totals->terms; term++) {
        const char *name = self->heading[1 + term] = totals->heading[BUDGET_FIRST_TERM + term];
        self->pumped[term] = pumped_by(totals->config, name);
        if (self->pumped[term] > 0) {
            self->heading[self->columns++] = seam_pool_format(pool, "%s concentration", name);
        }
    }
    return seam_pool_check(pool, error);
}

static bool has_stepwise_terms(const seam_committed_message *committed)
{
    bool any = false;
    for (size_t i = 0; !any && i < committed->terms.count; i++) {
        any = committed->terms.at[i] != 0;
    }
    return any;
}

/* Adds a subdomain's rates in its present step, or else its means over the window, to the row.
 * Returns the fraction of the window up to which they hold. */
static double add_subdomain(const rates *self, const window_record *record, size_t s)
{
    const subdomain_info *each = &self->totals->info->subdomain[s];
    const seam_committed_message *own = &record->committed[s];
    const size_t terms = each->description.subdomain.terms;
    const size_t step = self->step[s];
    const bool stepwise = step != SIZE_MAX;
    const double *after =
        stepwise ? own->terms.at + step * terms : own->budget.at + own->budget.count - terms;
    const double length =
        (record->end - record->start) * (stepwise ? time_grid_length(&each->grid, step) : 1);
    for (size_t term = 0; term < terms; term++) {
        const double before = stepwise && step > 0 ? (after - terms)[term] : 0;
        self->row[1 + self->totals->column[s][term] - BUDGET_FIRST_TERM] +=
            (after[term] - before) / length;
    }
    return stepwise ? time_grid_point(&each->grid, step + 1) : 1;
}

seam_status rates_add(rates *self, const window_record *record, table *out, seam_error *error)
{
    const simulation_info *info = self->totals->info;
    const size_t terms = self->totals->terms;
    for (size_t s = 0; s < info->subdomains; s++) {
        self->step[s] = has_stepwise_terms(&record->committed[s]) ? 0 : SIZE_MAX;
    }
    for (bool ended = false; !ended;) {
        memset(self->row, 0, self->columns * sizeof *self->row);
        double reached = 1;
        for (size_t s = 0; s < info->subdomains; s++) {
            reached = fmin(reached, add_subdomain(self, record, s));
        }
        for (size_t s = 0; s < info->subdomains; s++) {
            self->step[s] +=
                self->step[s] != SIZE_MAX &&
                time_grid_point(&info->subdomain[s].grid, self->step[s] + 1) <= reached;
        }
        self->row[0] = (1 - reached) * record->start + reached * record->end;
        for (size_t term = 0, column = 1 + terms; term < terms; term++) {
            if (self->pumped[term] > 0) {
                self->row[column++] = -self->row[1 + term] / self->pumped[term];
            }
        }
        SEAM_TRY(table_add(out, self->row, error));
        ended = reached == 1;
    }
    return SEAM_OK;
}
