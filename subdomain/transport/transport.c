#include "transport/transport.h"

#include <math.h>
#include <stdlib.h>

#include "simd/simd.h"
#include "transport/describe.h"
#include "transport/strip.h"
#include "transport/watch.h"

typedef struct {
    double accuracy; /* that it was looked for at; 0 before that */
    strip *strip;    /* NULL when none pays */
} shortcut;

struct transport {
    FILE *log;
    site site;
    tensor_mesh *mesh;
    medium medium;
    forcing forcing;
    scheme scheme;
    watch watch;
    double *c; /* the stepper's state */

    stepper_problem problem;
    double *alpha; /* [coupled face] */
    stepper *stepper;
    diffusion_plan plan[CONDITIONS];
    shortcut shortcut[CONDITIONS];
    char warning[512];
};

static seam_status describe(void *context, const seam_tree *setup, seam_description *description,
                            seam_error *error)
{
    transport *self = context;
    const seam_tree *entry = seam_tree_get(setup, "subdomain");
    const double end = seam_tree_number(seam_tree_find(setup, "time.end"), 1);
    SEAM_TRY(site_open(&self->site, setup, error));
    SEAM_TRY(region_mesh(&self->site.region, seam_tree_get(entry, "edges"),
                         seam_tree_bool(seam_tree_get(entry, "masked"), false), &self->mesh,
                         error));
    self->scheme = scheme_read(entry);
    description->state_size = stepper_state_size(self->mesh, &self->scheme);
    self->c = SEAM_NEW(&self->site.pool, double, description->state_size);
    material_map materials;
    SEAM_TRY(materials_paint(&self->site, self->mesh, &materials, error));
    SEAM_TRY(medium_read(&materials, &self->medium, error));
    SEAM_TRY(forcing_read(&materials, &self->medium, &self->forcing, self->c, error));
    self->watch =
        (watch){&self->medium, &self->scheme, extremes_of(&self->site, &self->medium, end)};
    description->state = self->c;
    description->max_step = scheme_longest_step(&self->scheme, &self->medium, end,
                                                field_set_interval(&self->site.fields, end));
    return describe_subdomain(&materials, &self->medium, &self->scheme, description, error);
}

/* What the first `couple` settles for good. */
static seam_status fix_boundary(transport *self, const seam_coupling *coupling, seam_error *error)
{
    seam_pool *pool = &self->site.pool;
    const size_t faces = self->mesh->boundary_faces;
    size_t *face = SEAM_NEW(pool, size_t, coupling->faces);
    bool *coupled = SEAM_NEW(pool, bool, faces);
    seam_condition *outer = SEAM_NEW(pool, seam_condition, faces);
    self->alpha = SEAM_NEW(pool, double, coupling->faces);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t k = 0; k < coupling->faces; k++) {
        face[k] = (size_t)coupling->face[k];
        coupled[face[k]] = true;
    }
    for (size_t f = 0; f < faces; f++) {
        outer[f] = self->forcing.rules[f].condition;
    }
    self->problem = (stepper_problem){.medium = &self->medium,
                                      .scheme = &self->scheme,
                                      .coupled = coupling->faces,
                                      .face = face,
                                      .alpha = self->alpha,
                                      .outer = outer};
    return forcing_bound(&self->forcing, coupled, error);
}

static void drop_solvers(transport *self)
{
    stepper_destroy(&self->stepper);
    for (size_t condition = 0; condition < CONDITIONS; condition++) {
        strip_destroy(&self->shortcut[condition].strip);
        self->shortcut[condition].accuracy = 0;
    }
}

static seam_status plan_solvers(transport *self, unsigned conditions, seam_plan *plan,
                                seam_error *error)
{
    plan->memory = (double)(self->site.pool.bytes + self->mesh->pool.bytes);
    plan->solver = NULL;
    for (seam_condition condition = SEAM_ROBIN; condition <= SEAM_NEUMANN; condition++) {
        if (!(conditions & 1U << condition)) {
            continue;
        }
        diffusion_plan *own = &self->plan[condition];
        const seam_status status = stepper_plan(self->stepper, condition, own, error);
        if (status == SEAM_BAD_INPUT) {
            return SEAM_REJECT(error, seam_tree_get(self->scheme.entry, "linear_solver"), "%s",
                               error->text);
        }
        SEAM_TRY(status);
        plan->memory += own->memory;
        plan->solver = plan->solver ? plan->solver : own->reason;
        fprintf(self->log, "%s\n", own->reason);
    }
    return SEAM_OK;
}

/* Whether mass diffuses through a coupled face beside which over half of it decays in a step. */
static bool decays_at_interface(const transport *self)
{
    const double *decay = self->medium.decay;
    for (size_t k = 0; decay && k < self->problem.coupled; k++) {
        const boundary_face *face = &self->mesh->boundary[self->problem.face[k]];
        if (decay[face->cell] * self->scheme.dt > M_LN2 &&
            medium_diffusion_rate(&self->medium, face->cell, face->axis) > 0) {
            return true;
        }
    }
    return false;
}

static seam_status couple(void *context, const seam_coupling *coupling, seam_plan *plan,
                          seam_error *error)
{
    transport *self = context;
    drop_solvers(self);
    if (!self->problem.medium) {
        SEAM_TRY(fix_boundary(self, coupling, error));
    }
    for (size_t k = 0; coupling->conditions & SEAM_CAN_ROBIN && k < coupling->faces; k++) {
        self->alpha[k] = coupling->alpha[k];
    }
    SEAM_TRY(
        scheme_fit(&self->scheme, &self->medium, coupling->length / (double)plan->steps, error));
    SEAM_TRY(stepper_create(&self->problem, &self->stepper, error));
    SEAM_TRY(plan_solvers(self, coupling->faces ? coupling->conditions : SEAM_CAN_DIRICHLET, plan,
                          error));
    plan->slots = self->scheme.slots;
    plan->substeps = self->scheme.substeps;
    plan->courant = self->scheme.courant;
    plan->peclet = medium_peclet(&self->medium);
    if (self->scheme.unstable) {
        snprintf(self->warning, sizeof self->warning,
                 "with substeps: %zu the Courant number is %.3g, above %g, so only diffusion keeps "
                 "the advection stable; substeps: auto is safe",
                 self->scheme.substeps, self->scheme.courant,
                 advection_limit(self->scheme.advection));
        plan->warning = self->warning;
    } else if (decays_at_interface(self)) {
        plan->warning = "a step is longer than the half-life; decay stays exact, but the exchange "
                        "with a neighbour is accurate only if that takes the same steps";
    }
    return SEAM_OK;
}

/* The strip that serves this solve, or NULL. */
static seam_status find_strip(transport *self, const seam_window *window, strip **found,
                              seam_error *error)
{
    shortcut *own = &self->shortcut[window->condition];
    *found = NULL;
    if (!window->homogeneous || window->accuracy <= 0 || window->flux_field) {
        return SEAM_OK;
    }
    if (own->accuracy == 0 || (own->strip && window->accuracy < own->accuracy / 10)) {
        strip_destroy(&own->strip);
        own->accuracy = window->accuracy;
        SEAM_TRY(strip_create(&self->problem, window, self->plan[window->condition].cost,
                              &own->strip, error));
        if (own->strip) {
            fprintf(self->log, "corrections to %g are solved on %zu of %zu cells\n", own->accuracy,
                    strip_cells(own->strip), self->mesh->cells);
        }
    }
    *found = own->strip;
    return SEAM_OK;
}

static seam_status march(transport *self, seam_window *window, seam_error *error)
{
    strip *part = NULL;
    SEAM_TRY(find_strip(self, window, &part, error));
    double *c = self->c;
    stepper *steps = part ? strip_start(part, &c) : self->stepper;
    SEAM_TRY(stepper_begin(steps, window, window->homogeneous ? NULL : &self->forcing, error));
    for (size_t n = 0; n < window->steps; n++) {
        SEAM_TRY(stepper_advance(steps, n, c, error));
        if (!window->homogeneous) {
            SEAM_TRY(watch_step(&self->watch, window, n, c, error));
        }
        SEAM_TRY(seam_step_done(window, error));
    }
    return SEAM_OK;
}

static seam_status solve(void *context, seam_window *window, seam_error *error)
{
    const uint64_t mode = simd_flush_subnormals();
    const seam_status status = march(context, window, error);
    simd_restore(mode);
    return status;
}

const seam_code TRANSPORT_CODE = {
    .size = sizeof(seam_code), .describe = describe, .couple = couple, .solve = solve};

seam_status transport_create(FILE *log, transport **created, seam_error *error)
{
    *created = calloc(1, sizeof **created);
    if (!*created) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    (*created)->log = log;
    return SEAM_OK;
}

void transport_destroy(transport **self)
{
    if (*self) {
        drop_solvers(*self);
        mesh_destroy(&(*self)->mesh);
        site_close(&(*self)->site);
        free(*self);
        *self = NULL;
    }
}
