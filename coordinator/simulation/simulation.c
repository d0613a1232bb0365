/* Making a simulation ready for its first window, or for the one after a checkpoint. */
#include <stdlib.h>
#include <string.h>

#include "simulation/room.h"
#include "simulation/state.h"

static seam_status reserve(simulation *self, seam_error *error)
{
    self->info.subdomain = SEAM_NEW(&self->pool, subdomain_info, self->info.subdomains);
    self->coupled = SEAM_NEW(&self->pool, coupled_subdomain, self->info.subdomains);
    self->roughness = SEAM_NEW(&self->pool, probe_roughness, self->config->probes);
    self->unsettled = SEAM_NEW(&self->pool, double, self->info.subdomains);
    return seam_pool_check(&self->pool, error);
}

static seam_status create_coupler(simulation *self, seam_error *error)
{
    self->face_index = SEAM_NEW(&self->pool, double, self->layout.faces);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t f = 0; f < self->layout.faces; f++) {
        self->face_index[f] = (double)self->layout.face[f].index;
    }
    return coupler_create(&self->layout, &self->config->coupling, simulation_calls(self),
                          &self->coupler, error);
}

static seam_status prepare(simulation *self, seam_error *error)
{
    SEAM_TRY(room_check_cells(self->config, error));
    SEAM_TRY(simulation_set_up(self, error));
    EACH_SPECIES (each, self) {
        SEAM_TRY(simulation_arrange(each, error));
        SEAM_TRY(create_coupler(each, error));
    }
    SEAM_TRY(simulation_schedule(self, error));
    SEAM_TRY(simulation_couple(self, error));
    SEAM_TRY(room_check_plans(self->config, &self->info, error));
    EACH_SPECIES (each, self) {
        advise_on_steps(each);
        SEAM_TRY(inputs_check_boundaries(each, error));
        SEAM_TRY(inputs_watch(each, &each->watch, error));
    }
    return SEAM_OK;
}

/* This species and all after it. `first` is NULL for the first. */
static seam_status create_list(const case_file *config, const simulation_options *options,
                               simulation *first, simulation **created, seam_error *error)
{
    simulation *self = *created = malloc(sizeof *self);
    if (!self) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    *self = (simulation){.first = first ? first : self,
                         .config = config,
                         .options = *options,
                         .info = {.subdomains = config->subdomains,
                                  .can_checkpoint = true,
                                  .interrupt = options->interrupt}};
    if (config->next) {
        SEAM_TRY(create_list(config->next, options, self->first, &self->next, error));
        self->info.next = &self->next->info;
    }
    return reserve(self, error);
}

seam_status simulation_create(const case_file *config, const simulation_options *options,
                              simulation **created, seam_error *error)
{
    simulation *self = NULL;
    seam_status status = create_list(config, options, NULL, &self, error);
    status = status == SEAM_OK ? prepare(self, error) : status;
    if (status != SEAM_OK) {
        simulation_destroy(&self);
    }
    *created = self;
    return status;
}

void simulation_destroy(simulation **self)
{
    if (*self) {
        if ((*self)->first == *self) {
            team_destroy(&(*self)->team);
        }
        simulation_destroy(&(*self)->next);
        coupler_destroy(&(*self)->coupler);
        for (size_t s = 0; (*self)->coupled && s < (*self)->info.subdomains; s++) {
            seam_pool_release(&(*self)->coupled[s].pool);
        }
        seam_pool_release(&(*self)->period_pool);
        seam_pool_release(&(*self)->stale_pool);
        seam_pool_release(&(*self)->plan_pool);
        seam_pool_release(&(*self)->window_pool);
        seam_pool_release(&(*self)->pool);
        free(*self);
        *self = NULL;
    }
}

simulation *simulation_next(const simulation *self)
{
    return self->next;
}

const simulation_info *simulation_describe(const simulation *self)
{
    return &self->info;
}

coupler *simulation_coupler(const simulation *self)
{
    return self->coupler;
}

const window_plan *simulation_plan(const simulation *self)
{
    return &self->plan;
}

bool simulation_lost_contact(const simulation *self)
{
    return team_lost_contact(self->team);
}

simulation_state simulation_save(const simulation *self)
{
    simulation_state state = {.traces = coupler_save(self->coupler)};
    if (self->controller) {
        state.controller.at = controller_state(self->controller, &state.controller.count);
        state.gauge.at = gauge_state(self->gauge, &state.gauge.count);
    }
    return state;
}

static seam_status restore_control(simulation *self, const simulation_state *state,
                                   seam_error *error)
{
    const simulation_state own = simulation_save(self);
    if (own.controller.count != state->controller.count || own.gauge.count != state->gauge.count) {
        return SEAM_REJECT(error, NULL,
                           "cannot resume: the checkpoint's steps were chosen by error control, "
                           "which is not possible now; use the programs that the run began with");
    }
    if (self->controller) {
        size_t count = 0;
        double *to = controller_state(self->controller, &count);
        memcpy(to, state->controller.at, count * sizeof *to);
        to = gauge_state(self->gauge, &count);
        memcpy(to, state->gauge.at, count * sizeof *to);
    }
    return !self->controller || controller_is_sound(self->controller)
               ? SEAM_OK
               : SEAM_FAIL(error, SEAM_FAILED, "cannot resume: the checkpoint is damaged");
}

seam_status simulation_restore(simulation *self, size_t window, double time,
                               const seam_bytes *checkpoint, const simulation_state *state,
                               seam_error *error)
{
    /* The checkpoint's state goes with the water of the window that it ended. */
    size_t period = case_period(self->config, time);
    period -= period > 0 && time <= self->config->period_start[period] * (1 + 1e-9);
    SEAM_TRY(simulation_enter(self, period, error));
    SEAM_TRY(restore_control(self, state, error));
    coupler_restore(self->coupler, state->traces);
    simulation_reach(self, window, time);
    if (self->info.finished) {
        return SEAM_OK;
    }
    for (size_t s = 0; s < self->info.subdomains; s++) {
        const seam_message request = {.type = SEAM_RESTORE, .restore = {window, checkpoint[s]}};
        SEAM_TRY(simulation_send(self, s, request, error));
    }
    seam_message *reply = NULL;
    return simulation_gather(self, &self->window_pool, &reply, error);
}
