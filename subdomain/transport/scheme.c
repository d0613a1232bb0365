/* Reads the case's scheme, and fits it to the medium. */
#include "transport/scheme.h"

#include <math.h>
#include <string.h>

/* For `steps: auto`. The error in time is about one part in the number of steps, so the fewest
 * give a smooth curve, and beyond the most a run gets slower without looking better. */
static const double FEWEST_STEPS = 100;
static const double MOST_STEPS = 2000;
static const double DIFFUSION_NUMBER = 2; /* summed over the axes */
static const double DECAY_PER_STEP = 0.1;

static const double MOST_SLOTS = 16;
static const double DECAY_PER_PIECE = 0.01;
static const double MOST_SUBSTEPS = 1e7;
/* Computed flows and map coordinates put noise of up to this size into a Courant number. */
static const double NOISE = 1e-9;

/* An iterative solver's error must not show in the estimated error of a faint value. */
static const double TOLERANCE_UNDER_CONTROL = 1e-9;

static bool says(const seam_tree *entry, const char *path, const char *word)
{
    return strcmp(seam_tree_text(seam_tree_find(entry, path), ""), word) == 0;
}

scheme scheme_read(const seam_tree *setup)
{
    const seam_tree *entry = seam_tree_get(setup, "subdomain");
    const bool automatic = seam_tree_find(setup, "time.accuracy") != NULL;
    const double coupling = seam_tree_number(seam_tree_find(setup, "coupling.tolerance"), 1e-6);
    return (scheme){
        .entry = entry,
        .automatic = automatic,
        .lumped = says(entry, "scheme.diffusion", "lumped"),
        .advection = says(entry, "scheme.advection", "tvd") ? ADVECTION_TVD : ADVECTION_UPWIND,
        .carrying = says(entry, "scheme.advection", "tvd")             ? CARRY_TVD
                    : says(entry, "scheme.better_advection", "any")    ? CARRY_AUTO
                    : says(entry, "scheme.better_advection", "linear") ? CARRY_LINEAR
                                                                       : CARRY_UPWIND,
        .method = says(entry, "linear_solver", "umfpack")     ? DIFFUSION_UMFPACK
                  : says(entry, "linear_solver", "cholmod")   ? DIFFUSION_CHOLMOD
                  : says(entry, "linear_solver", "iterative") ? DIFFUSION_ITERATIVE
                  : says(entry, "linear_solver", "separable") ? DIFFUSION_SEPARABLE
                                                              : DIFFUSION_AUTO,
        .tolerance = fmin(automatic ? TOLERANCE_UNDER_CONTROL : 1, coupling / 10),
        .end = seam_tree_number(seam_tree_find(setup, "time.end"), 1),
        .substeps = 1,
        .slots = 1,
        .pieces = 1,
    };
}

advection_problem scheme_advection(const scheme *self, const medium *coefficients)
{
    return (advection_problem){
        .mesh = coefficients->mesh,
        .capacity = coefficients->capacity,
        .flows = {coefficients->flows[0], coefficients->flows[1], coefficients->flows[2]},
        .wells = coefficients->wells.count,
        .well_cell = coefficients->wells.cell,
        .well_rate = coefficients->wells.rate,
        .scheme = self->advection,
        .dt = self->dt / (double)self->pieces,
        .substeps = self->substeps / self->pieces,
        .slots = self->pieces > 1 ? 1 : self->slots,
    };
}

static double fastest_decay(const medium *coefficients)
{
    double fastest = 0;
    for (size_t cell = 0; coefficients->decay && cell < coefficients->mesh->cells; cell++) {
        fastest = fmax(fastest, coefficients->decay[cell]);
    }
    return fastest;
}

double scheme_longest_step(const scheme *self, const medium *coefficients, double end,
                           double interval)
{
    const tensor_mesh *mesh = coefficients->mesh;
    advection_problem whole_run = scheme_advection(self, coefficients);
    whole_run.dt = end * (1 - NOISE);
    double steps = fmax(advection_substeps(&whole_run), end / interval);
    steps = fmax(steps, end * fastest_decay(coefficients) / DECAY_PER_STEP);
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        double rate = 0;
        for (size_t axis = 0; mesh_is_active(mesh, cell) && axis < mesh->dimension; axis++) {
            rate += medium_diffusion_rate(coefficients, cell, axis);
        }
        steps = fmax(steps, end * rate / DIFFUSION_NUMBER);
    }
    return end / ceil(fmin(fmax(steps * (1 - NOISE), FEWEST_STEPS), MOST_STEPS));
}

seam_status scheme_fit(scheme *self, const medium *coefficients, double dt, seam_error *error)
{
    advection_problem step = scheme_advection(self, coefficients);
    step.dt = dt;
    const double courant = advection_courant(&step);
    step.dt = dt * (1 - NOISE);
    const double needed = advection_substeps(&step);
    double substeps = seam_tree_number(seam_tree_get(self->entry, "substeps"), needed);
    if (!(needed <= MOST_SUBSTEPS) && substeps >= needed) {
        return SEAM_REJECT(error, self->entry,
                           "water crosses %.3g cells in one step of %g, which needs too many "
                           "sub-steps; check the units of velocity and time, or take more steps",
                           courant, dt);
    }
    const double slots =
        seam_tree_number(seam_tree_get(self->entry, "trace_substeps"), fmin(substeps, MOST_SLOTS));
    double pieces = 1;
    if (coefficients->decay) {
        const double wanted = fmin(substeps, dt * fastest_decay(coefficients) / DECAY_PER_PIECE);
        pieces = slots * fmax(1, floor(wanted / slots));
        substeps = pieces * ceil(substeps / pieces);
    }
    self->dt = dt;
    self->substeps = (size_t)substeps;
    self->slots = (size_t)slots;
    self->pieces = (size_t)pieces;
    self->courant = courant / substeps;
    self->unstable = substeps < needed;
    return SEAM_OK;
}
