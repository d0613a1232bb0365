/* Answers `couple`, and reserves all that solves will need. */
#include <math.h>
#include <string.h>

#include "core/pool.h"
#include "library/session.h"
#include "wire/shape.h"

static seam_face_list faces_with_flow(seam_session *self, double sign)
{
    const double *flow = self->subdomain.flow;
    seam_face_list list = {.face = SEAM_NEW(&self->pool, size_t, self->coupling.faces)};
    for (size_t i = 0; flow && list.face && i < self->coupling.faces; i++) {
        if (sign * flow[(size_t)self->coupling.face[i]] > 0) {
            list.face[list.count++] = i;
        }
    }
    return list;
}

static size_t *cells_beside(seam_session *self)
{
    const seam_description *subdomain = &self->subdomain;
    size_t *beside = subdomain->cell ? SEAM_NEW(&self->pool, size_t, self->coupling.faces) : NULL;
    for (size_t i = 0; beside && i < self->coupling.faces; i++) {
        const double cell = subdomain->cell[(size_t)self->coupling.face[i]];
        if (!(cell >= 0 && cell < (double)subdomain->cells)) {
            return NULL;
        }
        beside[i] = (size_t)cell;
    }
    return beside;
}

static seam_status keep_coupling(seam_session *self, const seam_coupling *coupling,
                                 seam_error *error)
{
    const size_t bytes = coupling->faces * sizeof(double);
    if (!self->alpha) {
        self->coupling = *coupling;
        self->coupling.face = seam_pool_copy(&self->pool, coupling->face, bytes);
        self->coupling.alpha = self->alpha = SEAM_NEW(&self->pool, double, coupling->faces);
        SEAM_TRY(seam_pool_check(&self->pool, error));
        self->entering = faces_with_flow(self, -1);
        self->leaving = faces_with_flow(self, 1);
        self->beside = seam_session_is_controlled(self) ? cells_beside(self) : NULL;
    }
    if (coupling->alpha) {
        memcpy(self->alpha, coupling->alpha, bytes);
    }
    if (seam_session_is_controlled(self)) {
        seam_pool_release(&self->grid_pool);
        self->own = (seam_march){0};
        self->coupling.length = coupling->length;
        self->coupling.accuracy = coupling->accuracy;
        self->coupling.steps = coupling->steps;
        self->coupling.ticks = coupling->ticks ? seam_pool_copy(&self->grid_pool, coupling->ticks,
                                                                coupling->steps * sizeof(double))
                                               : NULL;
        SEAM_TRY(seam_pool_check(&self->grid_pool, error));
    }
    return seam_pool_check(&self->pool, error);
}

static seam_march reserve_march(seam_session *self, size_t steps)
{
    seam_pool *pool = &self->grid_pool;
    const size_t faces = self->coupling.faces;
    const size_t rows = steps * (self->linear_traces ? 2 : 1);
    const size_t watched = seam_product(steps + 1, seam_session_watched(self), 1);
    return (seam_march){
        .steps = steps,
        .rows = rows,
        .fraction = SEAM_NEW(pool, double, steps + 1),
        .time = SEAM_NEW(pool, double, steps + 1),
        .trace = SEAM_NEW(pool, double, seam_product(rows, faces, 1)),
        .inflow = SEAM_NEW(pool, double, seam_product(steps, self->slots, faces)),
        .outflow = SEAM_NEW(pool, double, seam_product(steps, self->slots, faces)),
        .watched = seam_session_is_controlled(self) ? SEAM_NEW(pool, double, watched) : NULL};
}

/* A trial's steps are twice as long as the plan's if the author can take those, or else half. */
static seam_status reserve_trial(seam_session *self, seam_error *error)
{
    const seam_march *own = &self->own;
    double longest = 0;
    for (size_t step = 0; step < own->steps; step++) {
        longest = fmax(longest, own->fraction[step + 1] - own->fraction[step]);
    }
    const double limit = self->subdomain.stable_step;
    const bool finer = limit > 0 && 2 * longest * self->coupling.length > limit;
    seam_march *trial = &self->trial;
    *trial = reserve_march(self, finer ? 2 * own->steps : own->steps / 2);
    trial->data = SEAM_NEW(&self->grid_pool, double, trial->rows * self->coupling.faces);
    trial->entered =
        SEAM_NEW(&self->grid_pool, double, trial->steps * self->slots * self->entering.count);
    self->estimate.probe_errors =
        SEAM_NEW(&self->grid_pool, double, (own->steps / 2 + 1) * self->record.probes);
    SEAM_TRY(seam_pool_check(&self->grid_pool, error));
    for (size_t step = 1; step <= trial->steps; step++) {
        trial->fraction[step] = finer
                                    ? (own->fraction[step / 2] + own->fraction[(step + 1) / 2]) / 2
                                    : own->fraction[2 * step];
    }
    return SEAM_OK;
}

static seam_status reserve(seam_session *self, const seam_plan *plan, seam_error *error)
{
    const size_t steps = plan->steps;
    self->slots = plan->slots;
    self->linear_traces = plan->linear_traces;
    self->own = reserve_march(self, steps);
    self->gathered =
        SEAM_NEW(&self->grid_pool, double, seam_product(steps, self->slots, self->leaving.count));
    SEAM_TRY(seam_pool_check(&self->grid_pool, error));
    double *fraction = self->own.fraction;
    for (size_t step = 0; step < steps; step++) {
        fraction[step + 1] = fraction[step] + (plan->ticks ? plan->ticks[step] : 1);
    }
    for (size_t step = 1; step <= steps; step++) {
        fraction[step] /= fraction[steps];
    }
    return seam_session_is_controlled(self) ? reserve_trial(self, error) : SEAM_OK;
}

/* Only once every species has been described is it known what each may dissolve. */
static seam_status settle_start(seam_session *self, seam_error *error)
{
    const double shift = self->shift;
    seam_session_copy(self, self->subdomain.state, self->start);
    SEAM_TRY(seam_chain_settle(self, false, error));
    seam_session_keep_start(self);
    self->shift = shift;
    return SEAM_OK;
}

seam_status seam_session_couple(seam_session *self, const seam_coupling *coupling, seam_plan *plan,
                                seam_error *error)
{
    SEAM_TRY(self->alpha || !self->chain ? SEAM_OK : settle_start(self, error));
    SEAM_TRY(keep_coupling(self, coupling, error));
    *plan = (seam_plan){.steps = self->coupling.steps, .ticks = self->coupling.ticks, .slots = 1};
    if (self->code.couple) {
        SEAM_TRY(self->code.couple(self->author, &self->coupling, plan, error));
    }
    self->previews = plan->preview_cost > 0;
    /* A plan beyond the limits is refused when it is sent. */
    const size_t slots = seam_product(plan->steps, plan->slots, 1);
    const bool sound = slots > 0 && slots <= SEAM_MAX_SLOTS &&
                       seam_product(slots, coupling->faces, sizeof(double)) <= SEAM_MAX_BYTES;
    return sound && !self->own.fraction ? reserve(self, plan, error) : SEAM_OK;
}
