/* Making a simulation ready for its first window, or for the one after a checkpoint. */
#include <stdlib.h>

#include "simulation/state.h"

static seam_status send_couples(simulation *self, seam_error *error)
{
    const layout *faces = &self->layout;
    const double *alpha = coupler_robin(self->coupler);
    double *index = SEAM_NEW(&self->pool, double, faces->faces);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t f = 0; f < faces->faces; f++) {
        index[f] = (double)faces->face[f].index;
    }
    for (size_t s = 0; s < faces->subdomains; s++) {
        const size_t first = faces->first[s];
        const seam_message request = {.type = SEAM_COUPLE,
                                      .couple = {.faces = faces->first[s + 1] - first,
                                                 .face = index + first,
                                                 .conditions = coupler_conditions(self->coupler),
                                                 .alpha = alpha ? alpha + first : NULL,
                                                 .windows = self->info.windows,
                                                 .length = self->length,
                                                 .steps = self->steps[s]}};
        SEAM_TRY(team_send(self->team, s, &request, error));
    }
    seam_message *reply = NULL;
    SEAM_TRY(simulation_gather(self, &self->pool, &reply, error));
    for (size_t s = 0; s < faces->subdomains; s++) {
        self->info.subdomain[s].plan = reply[s].ready;
        simulation_warn(self, reply[s].ready.warning);
    }
    return SEAM_OK;
}

static seam_status shape_window(simulation *self, seam_error *error)
{
    const size_t count = self->info.subdomains;
    time_grid *steps = SEAM_NEW(&self->pool, time_grid, count);
    time_grid *slots = SEAM_NEW(&self->pool, time_grid, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t s = 0; s < count; s++) {
        const seam_plan *plan = &self->info.subdomain[s].plan;
        seam_status status =
            time_grid_create(plan->steps, plan->ticks, 1, &self->pool, &steps[s], error);
        if (status == SEAM_OK) {
            status = time_grid_create(plan->steps, plan->ticks, plan->slots ? plan->slots : 1,
                                      &self->pool, &slots[s], error);
        }
        simulation_explain(self, s, status, error);
        SEAM_TRY(status);
        self->info.subdomain[s].grid = steps[s];
    }
    const window_shape planned = {steps, slots, self->nonlinear, self->info.windows > 1};
    SEAM_TRY(coupler_shape(self->coupler, &planned, error));
    const coupler_info built = coupler_describe(self->coupler);
    self->info.solver = built.solver;
    self->info.unknowns = built.unknowns;
    self->info.memory = built.memory;
    return SEAM_OK;
}

seam_status simulation_couple(simulation *self, seam_error *error)
{
    const window_outline outline = {.length = self->length, .steps = self->steps};
    SEAM_TRY(coupler_tune(self->coupler, &outline, error));
    SEAM_TRY(send_couples(self, error));
    return shape_window(self, error);
}

static seam_status prepare(simulation *self, seam_error *error)
{
    self->info.subdomain = SEAM_NEW(&self->pool, subdomain_info, self->info.subdomains);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(simulation_launch(self, error));
    SEAM_TRY(simulation_arrange(self, error));
    SEAM_TRY(coupler_create(&self->layout, &self->config->coupling, simulation_calls(self),
                            &self->coupler, error));
    return simulation_couple(self, error);
}

seam_status simulation_create(const case_file *config, const simulation_options *options,
                              simulation **created, seam_error *error)
{
    simulation *self = malloc(sizeof *self);
    if (!self) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    *self = (simulation){.config = config,
                         .options = *options,
                         .info = {.subdomains = config->subdomains, .can_checkpoint = true}};
    const seam_status status = prepare(self, error);
    if (status != SEAM_OK) {
        simulation_destroy(&self);
    }
    *created = self;
    return status;
}

void simulation_destroy(simulation **self)
{
    if (*self) {
        team_destroy(&(*self)->team);
        coupler_destroy(&(*self)->coupler);
        seam_pool_release(&(*self)->window_pool);
        seam_pool_release(&(*self)->pool);
        free(*self);
        *self = NULL;
    }
}

const simulation_info *simulation_describe(const simulation *self)
{
    return &self->info;
}

bool simulation_lost_contact(const simulation *self)
{
    return team_lost_contact(self->team);
}

seam_array simulation_traces(const simulation *self)
{
    return coupler_save(self->coupler);
}

seam_status simulation_restore(simulation *self, size_t window, const seam_bytes *checkpoint,
                               seam_array traces, seam_error *error)
{
    for (size_t s = 0; s < self->info.subdomains; s++) {
        const seam_message request = {.type = SEAM_RESTORE, .restore = {window, checkpoint[s]}};
        SEAM_TRY(team_send(self->team, s, &request, error));
    }
    seam_message *reply = NULL;
    SEAM_TRY(simulation_gather(self, &self->window_pool, &reply, error));
    coupler_restore(self->coupler, traces);
    self->info.window = window;
    return SEAM_OK;
}
