#include "conform/subject.h"

#include <math.h>

enum { USUAL_STEPS = 10, MOST_STEPS = 100000 }; /* in a window */

static seam_status ask(subject *self, seam_message request, seam_message *reply, seam_error *error)
{
    size_t from = 0;
    self->broken = true;
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(team_send(self->team, 0, &request, error));
    SEAM_TRY(team_receive(self->team, &self->pool, &from, reply, error));
    self->broken = false;
    return SEAM_OK;
}

seam_status subject_start(subject *self, const subject_recipe *recipe, seam_error *error)
{
    const seam_status status =
        team_create(&recipe->member, 1, &recipe->options, &self->team, error);
    self->broken = status != SEAM_OK;
    return status;
}

seam_status subject_describe(subject *self, const subject_recipe *recipe, seam_error *error)
{
    seam_message reply;
    SEAM_TRY(
        ask(self, (seam_message){.type = SEAM_SETUP, .setup = {recipe->setup}}, &reply, error));
    self->described = reply.description;
    self->mass = reply.description.mass;
    return SEAM_OK;
}

void subject_release(subject *self)
{
    team_destroy(&self->team);
    seam_pool_release(&self->pool);
    *self = (subject){0};
}

bool subject_can(const subject *self, unsigned ability)
{
    return self->described.subdomain.abilities & ability;
}

seam_condition subject_condition(const subject *self)
{
    return subject_can(self, SEAM_CAN_ROBIN) ? SEAM_ROBIN : SEAM_DIRICHLET;
}

double subject_step(const subject *self, size_t step)
{
    return self->coupling.length *
           (time_grid_point(&self->grid, step + 1) - time_grid_point(&self->grid, step));
}

/* Windows divide the program's steps, as they do in a run, if a count near ours does. */
static void choose_steps(subject *self, double end)
{
    const seam_description *subdomain = &self->described.subdomain;
    seam_coupling *coupling = &self->coupling;
    coupling->windows = SUBJECT_WINDOWS;
    while (coupling->windows < subdomain->steps && coupling->windows < MOST_STEPS &&
           subdomain->steps % coupling->windows != 0) {
        coupling->windows++;
    }
    coupling->length = end / (double)coupling->windows;
    const double wanted = subdomain->max_step > 0 ? coupling->length / subdomain->max_step : 0;
    coupling->steps = subdomain->steps > 0
                          ? (subdomain->steps + coupling->windows - 1) / coupling->windows
                          : (size_t)fmin(fmax(USUAL_STEPS, ceil(wanted)), MOST_STEPS);
}

static seam_status choose_faces(subject *self, seam_error *error)
{
    const seam_description *subdomain = &self->described.subdomain;
    seam_coupling *coupling = &self->coupling;
    double *index = SEAM_NEW(&self->pool, double, subdomain->faces);
    self->face = SEAM_NEW(&self->pool, subject_face, subdomain->faces);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    const bounds whole = bounds_of(subdomain);
    const double step = coupling->length / (double)coupling->steps;
    for (size_t f = 0; f < subdomain->faces; f++) {
        const shape outline = shape_of(subdomain, f);
        const bool lowest = outline.box.high[1] <= whole.low[1] + outline.box.slack;
        if (lowest && whole.high[1] > whole.low[1] + outline.box.slack) {
            continue;
        }
        const double diffusion = subdomain->diffusion[f];
        const double width = subdomain->width[f];
        index[coupling->faces] = (double)f;
        self->face[coupling->faces++] =
            (subject_face){.index = f,
                           .shape = outline,
                           .flow = subdomain->flow ? subdomain->flow[f] : 0,
                           .diffusion = diffusion,
                           .conductance = diffusion > 0 ? diffusion / width
                                                        : subdomain->porosity[f] * width / step};
    }
    coupling->face = index;
    coupling->conditions =
        subdomain->abilities & (SEAM_CAN_ROBIN | SEAM_CAN_DIRICHLET | SEAM_CAN_NEUMANN);
    return SEAM_OK;
}

/* Neighbouring faces get different parameters, unless the program has put them in one group. */
static double *choose_alpha(subject *self, double stiffness)
{
    const double *group = self->described.subdomain.group;
    double *alpha = SEAM_NEW(&self->pool, double, self->coupling.faces);
    for (size_t k = 0; alpha && k < self->coupling.faces; k++) {
        const double own = group ? group[self->face[k].index] : 0;
        size_t first = own > 0 ? 0 : k;
        while (group && first < k && group[self->face[first].index] != own) {
            first++;
        }
        alpha[k] = stiffness * self->face[first].conductance * (1 + (double)(first % 3) / 4);
    }
    return alpha;
}

seam_status subject_couple(subject *self, double end, double stiffness, seam_error *error)
{
    if (!self->face) {
        choose_steps(self, end);
        SEAM_TRY(choose_faces(self, error));
    }
    if (subject_can(self, SEAM_CAN_ROBIN)) {
        self->coupling.alpha = choose_alpha(self, stiffness);
    }
    seam_message reply;
    SEAM_TRY(
        ask(self, (seam_message){.type = SEAM_COUPLE, .couple = self->coupling}, &reply, error));
    self->plan = reply.ready;
    return time_grid_create(self->plan.steps, self->plan.ticks, 1, &self->pool, &self->grid, error);
}

static double value_of(pattern outside, size_t slot, size_t face)
{
    const double phase = (1.3 + outside.seed) * (double)slot + 0.9 * (double)face + outside.seed;
    return outside.level + outside.ripple * (1 + sin(phase)) / 2;
}

trial subject_prepare(subject *self, seam_condition condition, pattern outside)
{
    const size_t faces = self->coupling.faces;
    const size_t steps = self->plan.steps;
    double *data = SEAM_NEW(&self->pool, double, steps *faces);
    double *inflow = SEAM_NEW(&self->pool, double, steps * self->plan.slots * faces);
    double *ends = SEAM_NEW(&self->pool, double, 2);
    if (!data || !inflow || !ends) {
        return (trial){0};
    }
    for (size_t k = 0; k < faces; k++) {
        /* For Neumann, a gentle flux inward stands in for the concentration. */
        const double factor = condition == SEAM_ROBIN       ? self->coupling.alpha[k]
                              : condition == SEAM_DIRICHLET ? 1
                              : self->face[k].diffusion > 0 ? -self->face[k].conductance / 100
                                                            : 0;
        for (size_t step = 0; step < steps; step++) {
            data[step * faces + k] = factor * value_of(outside, step, k);
        }
    }
    size_t entering = 0;
    for (size_t slot = 0; slot < steps * self->plan.slots; slot++) {
        for (size_t k = 0; k < faces; k++) {
            if (self->face[k].flow < 0) {
                inflow[entering++] = value_of(outside, slot, k);
            }
        }
    }
    ends[0] = (double)self->window * self->coupling.length;
    ends[1] = (double)(self->window + 1) * self->coupling.length;
    return (trial){.request = {.window = self->window,
                               .condition = condition,
                               .data = {data, steps * faces},
                               .inflow = {inflow, entering},
                               .outputs = {ends, 2}}};
}

seam_status subject_solve(subject *self, trial *attempt, seam_error *error)
{
    seam_message request = {.type = SEAM_SOLVE, .solve = attempt->request};
    if (request.solve.homogeneous) {
        request.solve.outputs = (seam_array){0};
    }
    seam_message reply;
    SEAM_TRY(ask(self, request, &reply, error));
    attempt->reply = reply.solved;
    return SEAM_OK;
}

seam_status subject_commit(subject *self, seam_commit_message request,
                           seam_committed_message *reply, seam_error *error)
{
    seam_message answer;
    SEAM_TRY(ask(self, (seam_message){.type = SEAM_COMMIT, .commit = request}, &answer, error));
    *reply = answer.committed;
    self->window++;
    self->mass = reply->budget.at[reply->budget.count - 1 - self->described.subdomain.terms];
    return SEAM_OK;
}

seam_status subject_restore(subject *self, size_t window, seam_bytes checkpoint, seam_error *error)
{
    seam_message reply;
    self->window = window;
    return ask(self, (seam_message){.type = SEAM_RESTORE, .restore = {window, checkpoint}}, &reply,
               error);
}
