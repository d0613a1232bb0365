/* Makes the requests of the checks, and adds up the mass in the replies. */
#include "conform/subject.h"

#include <math.h>

enum { USUAL_STEPS = 10, MOST_STEPS = 100000 }; /* in a window */

static seam_status ask(subject *self, seam_message request, seam_message *reply, seam_error *error)
{
    size_t from = 0;
    self->broken = true;
    request.species = self->species;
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
    if (recipe->like) {
        self->described.subdomain.abilities &= recipe->like->described.subdomain.abilities;
        self->described.subdomain.steps = recipe->like->described.subdomain.steps;
    }
    return SEAM_OK;
}

seam_status subject_open(subject *self, const subject_recipe *recipe, seam_error *error)
{
    SEAM_TRY(subject_start(self, recipe, error));
    return subject_describe(self, recipe, error);
}

void subject_release(subject *self)
{
    if (self->species == 0) {
        team_destroy(&self->team);
    }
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

static double place_in(const bounds *whole, const bounds *face)
{
    double along[2];
    for (size_t axis = 0; axis < 2; axis++) {
        const double centre = (face->low[axis] + face->high[axis]) / 2;
        along[axis] =
            (centre - whole->low[axis]) / (whole->high[axis] - whole->low[axis] + whole->slack);
    }
    return (3 * along[0] + along[1]) / 4;
}

seam_status subject_choose_faces(subject *self, double end, seam_error *error)
{
    self->coupling = (seam_coupling){0};
    choose_steps(self, end);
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
                           .place = place_in(&whole, &outline.box),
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

seam_status subject_couple(subject *self, double stiffness, seam_error *error)
{
    if (subject_can(self, SEAM_CAN_ROBIN)) {
        self->coupling.alpha = choose_alpha(self, stiffness);
    }
    return subject_send_coupling(self, error);
}

seam_status subject_send_coupling(subject *self, seam_error *error)
{
    seam_message reply;
    SEAM_TRY(
        ask(self, (seam_message){.type = SEAM_COUPLE, .couple = self->coupling}, &reply, error));
    self->plan = reply.ready;
    return time_grids_of_plan(&self->plan, &self->pool, &self->rows, &self->slots, error);
}

static double value_of(const subject *self, pattern outside, size_t slot, size_t face)
{
    const double phase = (1.3 + outside.seed) * (double)slot + 0.9 * (double)face + outside.seed;
    return outside.level + outside.ripple * (1 + sin(phase)) / 2 +
           outside.slope * self->face[face].place;
}

trial subject_prepare(subject *self, seam_condition condition, pattern outside)
{
    const size_t faces = self->coupling.faces;
    const size_t rows = self->rows.count;
    double *data = SEAM_NEW(&self->pool, double, rows *faces);
    double *inflow = SEAM_NEW(&self->pool, double, self->slots.count *faces);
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
        for (size_t row = 0; row < rows; row++) {
            data[row * faces + k] = factor * value_of(self, outside, row, k);
        }
    }
    size_t entering = 0;
    for (size_t slot = 0; slot < self->slots.count; slot++) {
        for (size_t k = 0; k < faces; k++) {
            if (self->face[k].flow < 0) {
                inflow[entering++] = value_of(self, outside, slot, k);
            }
        }
    }
    ends[0] = self->start;
    ends[1] = self->start + self->coupling.length;
    return (trial){.request = {.window = self->window,
                               .start = self->coupling.accuracy > 0 ? self->start : 0,
                               .condition = condition,
                               .data = {data, rows * faces},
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
    self->start += self->coupling.length;
    self->mass = reply->budget.at[reply->budget.count - 1 - self->described.subdomain.terms];
    return SEAM_OK;
}

static void add_up_outgoing(const subject *self, ledger *entry)
{
    const trial *solve = &entry->solve;
    const size_t faces = self->coupling.faces;
    const double *trace = solve->reply.trace.at;
    for (size_t row = 0; row < self->rows.count; row++) {
        const double length = self->coupling.length * time_grid_length(&self->rows, row);
        for (size_t k = 0; k < faces; k++) {
            entry->diffused[k] += length * self->face[k].shape.area * *trace++;
        }
    }
    const double *inflow = solve->request.inflow.at;
    const double *outflow = solve->reply.outflow.at;
    for (size_t slot = 0; slot < self->slots.count; slot++) {
        const double length = self->coupling.length * time_grid_length(&self->slots, slot);
        for (size_t k = 0; k < faces; k++) {
            const double flow = self->face[k].flow;
            entry->advected[k] +=
                flow == 0 ? 0 : length * flow * (flow < 0 ? *inflow++ : *outflow++);
        }
    }
}

seam_status subject_open_ledger(subject *self, trial solve, ledger *entry, seam_error *error)
{
    *entry = (ledger){.before = self->mass,
                      .solve = solve,
                      .diffused = SEAM_NEW(&self->pool, double, self->coupling.faces),
                      .advected = SEAM_NEW(&self->pool, double, self->coupling.faces)};
    SEAM_TRY(subject_solve(self, &entry->solve, error));
    add_up_outgoing(self, entry);
    return SEAM_OK;
}

seam_status subject_march(subject *self, trial solve, seam_commit_message commit, ledger *entry,
                          seam_error *error)
{
    SEAM_TRY(subject_open_ledger(self, solve, entry, error));
    for (size_t k = 0; k < commit.correction.count; k++) {
        entry->correction += commit.correction.at[k];
    }
    return subject_commit(self, commit, &entry->committed, error);
}

seam_status subject_estimate(subject *self, seam_estimated_message *reply, seam_error *error)
{
    seam_message answer;
    SEAM_TRY(ask(self, (seam_message){.type = SEAM_ESTIMATE}, &answer, error));
    *reply = answer.estimated;
    return SEAM_OK;
}

seam_status subject_restore(subject *self, size_t window, seam_bytes checkpoint, seam_error *error)
{
    seam_message reply;
    self->window = window;
    self->start = (double)window * self->coupling.length;
    return ask(self, (seam_message){.type = SEAM_RESTORE, .restore = {window, checkpoint}}, &reply,
               error);
}
