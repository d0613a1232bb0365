/* The error in space: how the probes, the mass and the budget's terms move as the cells halve. */
#include <math.h>

#include "case/bounds.h"
#include "core/tree.h"
#include "results/budget.h"
#include "study/extrapolation.h"
#include "study/measure.h"
#include "study/refinement.h"
#include "study/study.h"

enum { USUAL_LEVELS = 3 };
/* Of the largest entry of the budget. A term below it is round-off, and is left out. */
static const double FAINTEST_TERM = 1e-13;

typedef struct {
    const char *name;
    const char *kind;
    double as_run;                   /* what `seam run` gives */
    double value[STUDY_MOST_LEVELS]; /* a probe's is interpolated to its point */
} quantity;

typedef struct {
    const case_file *config;
    const study_request *request;
    size_t levels;
    size_t level;
    size_t count;
    quantity *quantities; /* each probe's peak and final value, then the mass, then the terms */
    json_t *cells;        /* [level] */
    seam_pool pool;
} ladder;

static seam_status list_quantities(ladder *self, const budget *columns, seam_error *error)
{
    const case_file *config = self->config;
    self->count = 2 * config->probes + 1 + columns->terms;
    quantity *next = self->quantities = SEAM_NEW(&self->pool, quantity, self->count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t p = 0; p < config->probes; p++) {
        *next++ = (quantity){.name = config->probe[p].name, .kind = "peak"};
        *next++ = (quantity){.name = config->probe[p].name, .kind = "final"};
    }
    *next++ = (quantity){.name = "mass", .kind = "final"};
    for (size_t term = 0; term < columns->terms; term++) {
        const char *name = columns->heading[BUDGET_FIRST_TERM + term];
        *next++ = (quantity){.name = seam_pool_format(&self->pool, "%s", name), .kind = "total"};
    }
    return seam_pool_check(&self->pool, error);
}

static double probe_at(const simulation_info *info, const window_record *record, size_t probe,
                       size_t step)
{
    const probe_info *where = &info->probe[probe];
    const seam_array given = record->committed[where->subdomain].probes;
    const size_t stride = given.count / (info->subdomain[where->subdomain].grid.count + 1);
    return given.at[step * stride + where->column];
}

/* Follows the weighted sum of `count` probes, which one subdomain holds, through a window. */
static void follow(const simulation_info *info, const window_record *record, size_t first,
                   size_t count, const double *weight, double *peak, double *final)
{
    for (size_t step = 0; step <= info->subdomain[info->probe[first].subdomain].grid.count;
         step++) {
        *final = 0;
        for (size_t k = 0; k < count; k++) {
            *final += weight[k] * probe_at(info, record, first + k, step);
        }
        *peak = fabs(*final) > fabs(*peak) ? *final : *peak;
    }
}

static void add_probes(const ladder *self, const refinement *refined, const simulation_info *info,
                       const window_record *record)
{
    for (size_t p = 0; p < self->config->probes; p++) {
        quantity *pair = self->quantities + 2 * p;
        const size_t own = p * refined->stencil;
        const bool alone = refined->weight[own] > 0;
        const size_t first = alone ? own : own + 1;
        follow(info, record, first, alone ? 1 : refined->stencil - 1, refined->weight + first,
               &pair[0].value[self->level], &pair[1].value[self->level]);
        if (self->level == 0) {
            follow(info, record, own, 1, &(double){1}, &pair[0].as_run, &pair[1].as_run);
        }
    }
}

static void add_budget(const ladder *self, const budget *columns, const window_record *record)
{
    quantity *mass = self->quantities + 2 * self->config->probes;
    mass->value[self->level] = 0;
    for (size_t s = 0; s < columns->info->subdomains; s++) {
        const size_t terms = columns->info->subdomain[s].description.subdomain.terms;
        const double *given = record->committed[s].budget.at + record->outputs * (1 + terms);
        mass->value[self->level] += given[0];
        for (size_t term = 0; term < terms; term++) {
            mass[columns->column[s][term] - BUDGET_STORAGE].value[self->level] += given[1 + term];
        }
    }
    for (quantity *each = mass; each < self->quantities + self->count; each++) {
        each->as_run = each->value[0];
    }
}

static seam_status march(ladder *self, const refinement *refined, simulation *run,
                         seam_error *error)
{
    const simulation_info *info = simulation_describe(run);
    budget columns;
    SEAM_TRY(budget_create(&columns, &refined->config, info, &self->pool, error));
    if (self->level == 0) {
        SEAM_TRY(list_quantities(self, &columns, error));
    }
    /* The work goes as the cells, so all the levels before take a fixed share of this one's. */
    const double growth = pow(2, (double)self->config->dimension);
    const double share = pow(growth, (double)self->level + 1 - (double)self->levels);
    while (!info->finished) {
        window_record record;
        SEAM_TRY(simulation_advance(run, (window_request){0}, &record, error));
        add_probes(self, refined, info, &record);
        add_budget(self, &columns, &record);
        self->request->advanced(self->request->options.listener,
                                share * (1 + (growth - 1) * record.end / self->config->end) /
                                    growth);
    }
    return SEAM_OK;
}

static seam_status run_level(ladder *self, seam_error *error)
{
    refinement refined;
    SEAM_TRY(
        refinement_create(self->config, (size_t)1 << self->level, &self->pool, &refined, error));
    json_array_append_new(self->cells, json_integer((json_int_t)refined.cells));
    simulation_options silent = self->request->options;
    silent.no_warnings = true; /* they are of the case as it stands, and `seam run` gives them */
    simulation *run = NULL;
    SEAM_TRY(simulation_create(&refined.config, &silent, &run, error));
    const seam_status status = march(self, &refined, run, error);
    simulation_destroy(&run);
    return status;
}

static double largest_of(const ladder *self, const quantity *each)
{
    double largest = 0;
    for (size_t level = 0; level < self->levels; level++) {
        largest = fmax(largest, fabs(each->value[level]));
    }
    return largest;
}

/* What the steps and the coupling leave uncertain, relative to a quantity's size. */
static double noise_of(const case_file *config)
{
    bool automatic = false;
    for (size_t s = 0; s < config->subdomains; s++) {
        automatic |= config->subdomain[s].steps == 0;
    }
    return fmax(automatic ? config->accuracy / 2 : 0, config->coupling.tolerance);
}

/* `against` sets the scale of the error: a probe's peak, or else the quantity itself. */
static json_t *quantity_json(const ladder *self, const quantity *each, const quantity *against)
{
    const size_t finest = self->levels - 1;
    extrapolation found =
        extrapolate(each->value, self->levels, noise_of(self->config) * largest_of(self, against));
    if (fabs(found.limit - each->value[finest]) > fabs(against->value[finest])) {
        found.limit = NAN; /* nothing is known of a value that has yet to move by its own size */
    }
    const double best = isnan(found.limit) ? each->value[finest] : found.limit;
    const double scale = each == against ? best : against->value[finest];
    json_t *values = json_array();
    for (size_t level = 0; level < self->levels; level++) {
        json_array_append_new(values, measure_json(each->value[level], true));
    }
    return json_pack("{ss ss so so so so so}", "name", each->name, "kind", each->kind, "as_run",
                     measure_json(each->as_run, true), "values", values, "order",
                     measure_json(found.order, true), "extrapolated",
                     measure_json(found.limit, true), "error",
                     measure_json(each->as_run == best ? 0 : (each->as_run - best) / scale, true));
}

static json_t *quantities_json(const ladder *self)
{
    const size_t mass = 2 * self->config->probes;
    double largest = 0;
    for (size_t i = mass; i < self->count; i++) {
        largest = fmax(largest, largest_of(self, &self->quantities[i]));
    }
    json_t *all = json_array();
    for (size_t i = 0; i < self->count; i++) {
        const quantity *each = &self->quantities[i];
        if (i <= mass || largest_of(self, each) > FAINTEST_TERM * largest) {
            json_array_append_new(all, quantity_json(self, each, i < mass ? each - i % 2 : each));
        }
    }
    return all;
}

/* Lists the subdomains that bring their own meshes. */
static seam_status check_case(const ladder *self, json_t *unrefined, seam_error *error)
{
    const case_file *config = self->config;
    if (config->grid) {
        return CASE_REJECT(config, error, "flow.modflow6",
                           "the cells are the flow model's, so this study cannot refine them; "
                           "refine that model, and compare two runs");
    }
    for (const case_subdomain *own = config->subdomain;
         own < config->subdomain + config->subdomains; own++) {
        double cells = 1;
        for (size_t axis = 0; axis < config->dimension; axis++) {
            cells *= ldexp((double)own->cells[axis], (int)self->levels - 1);
        }
        if (cells > MAX_CELLS) {
            return CASE_REJECT(config, error, own->key,
                               "%zu levels would give it %.3g cells, over the limit of %d; take "
                               "fewer --levels, or cut it with \"split\"",
                               self->levels, cells, MAX_CELLS);
        }
        if (cells == 0) {
            json_array_append_new(unrefined, json_string(own->name));
        }
    }
    return json_array_size(unrefined) < config->subdomains
               ? SEAM_OK
               : CASE_REJECT(config, error, "subdomains",
                             "none has axes, so there is no mesh to refine; add them");
}

seam_status study_mesh(case_file *config, const study_request *request, json_t *found,
                       seam_error *error)
{
    ladder self = {.config = config,
                   .request = request,
                   .levels = request->levels ? request->levels : USUAL_LEVELS,
                   .cells = json_array()};
    json_t *unrefined = json_array();
    json_object_set_new(found, "cells", self.cells);
    json_object_set_new(found, "unrefined", unrefined);
    seam_status status = check_case(&self, unrefined, error);
    for (; status == SEAM_OK && self.level < self.levels; self.level++) {
        status = run_level(&self, error);
    }
    if (status == SEAM_OK) {
        json_object_set_new(found, "quantities", quantities_json(&self));
    }
    seam_pool_release(&self.pool);
    return status;
}
