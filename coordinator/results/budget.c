/* Adds up the subdomains' budgets, and writes the rows of budget.csv. */
#include "results/budget.h"

#include <math.h>
#include <string.h>

#include "core/tree.h"

bool same_time(double first, double second)
{
    return fabs(first - second) <= 2e-12 * fmax(first, second);
}

static size_t term_column(budget *self, const char *name)
{
    size_t column = BUDGET_FIRST_TERM;
    while (column < BUDGET_FIRST_TERM + self->terms && strcmp(self->heading[column], name) != 0) {
        column++;
    }
    if (column == BUDGET_FIRST_TERM + self->terms) {
        self->heading[column] = name;
        self->terms++;
    }
    return column;
}

seam_status budget_create(budget *self, const case_file *config, const simulation_info *info,
                          seam_pool *pool, seam_error *error)
{
    size_t most = BUDGET_FIRST_TERM + info->interfaces + BUDGET_CLOSING_COLUMNS;
    for (size_t i = 0; i < info->subdomains; i++) {
        most += info->subdomain[i].description.subdomain.terms;
    }
    *self = (budget){.config = config,
                     .info = info,
                     .heading = SEAM_NEW(pool, const char *, most),
                     .column = SEAM_NEW(pool, size_t *, info->subdomains),
                     .total = SEAM_NEW(pool, double, most),
                     .row = SEAM_NEW(pool, double, most)};
    SEAM_TRY(seam_pool_check(pool, error));
    self->heading[BUDGET_TIME] = "time";
    self->heading[BUDGET_STORAGE] = "storage";
    for (size_t i = 0; i < info->subdomains; i++) {
        const seam_description_message *each = &info->subdomain[i].description;
        self->initial += each->mass;
        self->column[i] = SEAM_NEW(pool, size_t, each->subdomain.terms);
        for (size_t term = 0; self->column[i] && term < each->subdomain.terms; term++) {
            self->column[i][term] = term_column(self, each->subdomain.term_names[term]);
        }
    }
    self->columns = BUDGET_FIRST_TERM + self->terms;
    for (size_t i = 0; i < info->interfaces; i++) {
        const size_t *side = info->interface[i].side;
        self->heading[self->columns++] = seam_pool_format(
            pool, "%s -> %s", info->subdomain[side[0]].name, info->subdomain[side[1]].name);
    }
    self->heading[self->columns++] = "returned";
    self->heading[self->columns++] = "outstanding";
    self->heading[self->columns++] = "error";
    self->total[BUDGET_STORAGE] = self->initial;
    return seam_pool_check(pool, error);
}

static double unexplained(const double *row, size_t terms, double initial)
{
    double change = row[BUDGET_STORAGE] - initial;
    for (size_t term = 0; term < terms; term++) {
        change -= row[BUDGET_FIRST_TERM + term];
    }
    return change;
}

/* `sample` counts the window's outputs, and then its end. */
static void fill_row(budget *self, const window_record *record, size_t sample, double time)
{
    const simulation_info *info = self->info;
    double *row = memcpy(self->row, self->total, self->columns * sizeof(double));
    row[BUDGET_TIME] = time;
    row[BUDGET_STORAGE] = 0;
    for (size_t i = 0; i < info->subdomains; i++) {
        const size_t terms = info->subdomain[i].description.subdomain.terms;
        const double *given = record->committed[i].budget.at + sample * (1 + terms);
        row[BUDGET_STORAGE] += given[0];
        for (size_t term = 0; term < terms; term++) {
            row[self->column[i][term]] += given[1 + term];
        }
    }
    double *crossed = row + BUDGET_FIRST_TERM + self->terms;
    for (size_t i = 0; i < info->interfaces; i++) {
        crossed[i] += record->crossed[sample * info->interfaces + i];
    }
    double *closing = crossed + info->interfaces;
    closing[BUDGET_RETURNED] += sample == record->outputs ? record->returned : 0;
    closing[BUDGET_OUTSTANDING] += record->imbalance[sample];
    closing[BUDGET_ERROR] =
        unexplained(row, self->terms, self->initial) + closing[BUDGET_OUTSTANDING];
}

seam_status budget_add(budget *self, const window_record *record, table *out, seam_error *error)
{
    for (size_t sample = 0; sample < record->outputs; sample++) {
        const double time = self->config->output[record->first_output + sample];
        if (!same_time(time, record->start) && !same_time(time, record->end)) {
            fill_row(self, record, sample, time);
            SEAM_TRY(table_add(out, self->row, error));
        }
    }
    fill_row(self, record, record->outputs, record->end);
    SEAM_TRY(table_add(out, self->row, error));
    memcpy(self->total, self->row, self->columns * sizeof(double));
    return SEAM_OK;
}

double budget_error(const results_extent *extent)
{
    double largest = fabs(extent->initial_mass);
    for (size_t i = BUDGET_STORAGE; i + BUDGET_CLOSING_COLUMNS < extent->budget.count; i++) {
        largest = fmax(largest, fabs(extent->budget.at[i]));
    }
    const double missing = unexplained(extent->budget.at, extent->terms, extent->initial_mass);
    return largest > 0 ? fabs(missing) / largest : 0;
}
