/* Answers `couple`, and reserves all that solves will need. */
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
    }
    if (coupling->alpha) {
        memcpy(self->alpha, coupling->alpha, bytes);
    }
    return seam_pool_check(&self->pool, error);
}

static seam_status reserve(seam_session *self, const seam_plan *plan, seam_error *error)
{
    seam_pool *pool = &self->pool;
    const size_t steps = self->steps = plan->steps;
    const size_t slots = self->slots = plan->slots;
    const size_t faces = self->coupling.faces;
    self->fraction = SEAM_NEW(pool, double, steps + 1);
    self->time = SEAM_NEW(pool, double, steps + 1);
    self->trace = SEAM_NEW(pool, double, seam_product(steps, faces, 1));
    self->inflow = SEAM_NEW(pool, double, seam_product(steps, slots, faces));
    self->outflow = SEAM_NEW(pool, double, seam_product(steps, slots, faces));
    self->gathered = SEAM_NEW(pool, double, seam_product(steps, slots, self->leaving.count));
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t step = 0; step < steps; step++) {
        self->fraction[step + 1] = self->fraction[step] + (plan->ticks ? plan->ticks[step] : 1);
    }
    for (size_t step = 1; step <= steps; step++) {
        self->fraction[step] /= self->fraction[steps];
    }
    return SEAM_OK;
}

seam_status seam_session_couple(seam_session *self, const seam_coupling *coupling, seam_plan *plan,
                                seam_error *error)
{
    SEAM_TRY(keep_coupling(self, coupling, error));
    *plan = (seam_plan){.steps = self->coupling.steps, .slots = 1};
    if (self->code.couple) {
        SEAM_TRY(self->code.couple(self->author, &self->coupling, plan, error));
    }
    /* A plan beyond the limits is refused when it is sent. */
    const size_t slots = seam_product(plan->steps, plan->slots, 1);
    const bool sound = slots > 0 && slots <= SEAM_MAX_SLOTS &&
                       seam_product(slots, coupling->faces, sizeof(double)) <= SEAM_MAX_BYTES;
    return sound && !self->fraction ? reserve(self, plan, error) : SEAM_OK;
}
