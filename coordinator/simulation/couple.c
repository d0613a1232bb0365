/* Telling the subdomains of a window's steps and Robin parameters, and taking their plans. */
#include <string.h>

#include "core/pool.h"
#include "core/tree.h"
#include "simulation/state.h"

static seam_coupling coupling_of(const simulation *self, size_t s)
{
    const size_t first = self->layout.first[s];
    const double *alpha = coupler_robin(self->coupler);
    const bool controlled = simulation_controls(&self->info, s);
    return (seam_coupling){.faces = self->layout.first[s + 1] - first,
                           .face = self->face_index + first,
                           .conditions = coupler_conditions(self->coupler),
                           .alpha = alpha ? alpha + first : NULL,
                           .windows = controlled ? 0 : self->info.windows,
                           .length = self->plan.length,
                           .steps = self->plan.steps[s],
                           .accuracy = controlled ? self->accuracy : 0,
                           .ticks = controlled ? self->plan.ticks[s] : NULL};
}

static bool same_array(const double *a, const double *b, size_t count)
{
    return a && b ? memcmp(a, b, count * sizeof *a) == 0 : a == b;
}

static const double *copy_array(seam_pool *pool, const double *values, size_t count)
{
    return values ? seam_pool_copy(pool, values, count * sizeof *values) : NULL;
}

static const char *copy_text(seam_pool *pool, const char *text)
{
    return text ? seam_pool_text(pool, text, strlen(text)) : NULL;
}

static bool knows(const coupled_subdomain *told, const seam_coupling *next)
{
    return told->length == next->length && told->accuracy == next->accuracy &&
           told->steps == next->steps && same_array(told->ticks, next->ticks, next->steps) &&
           same_array(told->alpha, next->alpha, next->faces);
}

static seam_status keep_plan(simulation *self, size_t s, const seam_plan *plan, seam_error *error)
{
    coupled_subdomain *told = &self->coupled[s];
    subdomain_info *each = &self->info.subdomain[s];
    const seam_coupling sent = coupling_of(self, s);
    seam_pool *pool = &told->pool;
    seam_pool_release(pool);
    told->length = sent.length;
    told->accuracy = sent.accuracy;
    told->steps = sent.steps;
    told->ticks = copy_array(pool, sent.ticks, sent.steps);
    told->alpha = copy_array(pool, sent.alpha, sent.faces);
    each->plan = *plan;
    each->plan.ticks = copy_array(pool, plan->ticks, plan->steps);
    each->plan.solver = copy_text(pool, plan->solver);
    each->plan.scheme = copy_text(pool, plan->scheme);
    each->plan.warning = NULL;
    simulation_warn(self, plan->warning);
    SEAM_TRY(time_grid_create(plan->steps, plan->ticks, 1, pool, &each->grid, error));
    return time_grids_of_plan(plan, pool, &told->rows, &told->slots, error);
}

static seam_status exchange(simulation *self, seam_pool *scratch, seam_error *error)
{
    size_t asked = 0;
    for (size_t s = 0; s < self->info.subdomains; s++) {
        const seam_message request = {.type = SEAM_COUPLE, .couple = coupling_of(self, s)};
        if (!knows(&self->coupled[s], &request.couple)) {
            SEAM_TRY(simulation_send(self, s, request, error));
            asked++;
        }
    }
    for (; asked > 0; asked--) {
        size_t from = 0;
        seam_message reply;
        SEAM_TRY(simulation_receive(self, scratch, &from, &reply, error));
        const seam_status status = keep_plan(self, from, &reply.ready, error);
        simulation_explain(self, from, status, error);
        SEAM_TRY(status);
    }
    return SEAM_OK;
}

static seam_status note_nonlinear(simulation *self, size_t s, seam_error *error)
{
    const subdomain_info *each = &self->info.subdomain[s];
    const bool nonlinear =
        each->plan.nonlinear || each->description.subdomain.abilities & SEAM_IS_NONLINEAR;
    self->nonlinear |= nonlinear;
    if (nonlinear && self->info.subdomains > 1 && self->config->coupling.solver == SOLVER_GMRES) {
        return CASE_REJECT(self->config, error, "coupling.solver",
                           "gmres needs linear subdomains, and \"%s\" is nonlinear; use `solver: "
                           "anderson` or `solver: jacobi`",
                           each->name);
    }
    return SEAM_OK;
}

static seam_status shape_window(simulation *self, seam_pool *scratch, seam_error *error)
{
    const size_t count = self->info.subdomains;
    time_grid *rows = SEAM_NEW(scratch, time_grid, count);
    time_grid *slots = SEAM_NEW(scratch, time_grid, count);
    double *preview_cost = SEAM_NEW(scratch, double, count);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t s = 0; s < count; s++) {
        SEAM_TRY(note_nonlinear(self, s, error));
        rows[s] = self->coupled[s].rows;
        slots[s] = self->coupled[s].slots;
        preview_cost[s] = self->info.subdomain[s].plan.preview_cost;
    }
    const window_shape planned = {rows,
                                  slots,
                                  preview_cost,
                                  self->nonlinear,
                                  self->info.windows != 1,
                                  self->controller != NULL};
    SEAM_TRY(coupler_shape(self->coupler, &planned, error));
    const coupler_info built = coupler_describe(self->coupler);
    self->info.solver = built.solver;
    self->info.unknowns = built.unknowns;
    self->info.memory = built.memory;
    return SEAM_OK;
}

static seam_status couple(simulation *self, seam_pool *scratch, seam_error *error)
{
    bool *unsplit = SEAM_NEW(scratch, bool, self->info.subdomains);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t s = 0; s < self->info.subdomains; s++) {
        unsplit[s] = simulation_controls(&self->info, s) &&
                     self->info.subdomain[s].description.subdomain.order > 1;
    }
    const window_outline outline = {self->plan.length, self->plan.steps, unsplit};
    SEAM_TRY(coupler_tune(self->coupler, &outline, error));
    SEAM_TRY(exchange(self, scratch, error));
    return shape_window(self, scratch, error);
}

seam_status simulation_couple(simulation *self, seam_error *error)
{
    seam_pool scratch = {0};
    seam_status status = SEAM_OK;
    simulation_share_plan(self);
    EACH_SPECIES (each, self) {
        status = status == SEAM_OK ? couple(each, &scratch, error) : status;
    }
    seam_pool_release(&scratch);
    return status;
}
