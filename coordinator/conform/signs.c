/* Signs and units. Both tests look at the change that data makes to the answer, so the program's
 * sources, boundary values and start state drop out.
 *
 * Any program, whatever its mesh and coefficients, must take mass in when its neighbours rise by 1.
 * One that solves the offered case must also settle on its steady solution
 *
 *     c = (exp(u x / D) - 1) / (exp(u L / D) - 1) - 1/2,   or x / L - 1/2 without flow.
 *
 * Its mean is near 0, where the change starts: under Neumann the mean would take long to settle. */
#include <math.h>

#include "conform/checks.h"

static const double OVERSHOOT = 0.05; /* that a scheme with no maximum principle may have */
static const double COARSE = 0.2;     /* error that is put down to the mesh */
static const double SETTLED = 0.02;   /* of the known solution's flux */

static const char *const RULES[] = {
    [SEAM_ROBIN] = "`data` is alpha c - r.n and `trace` is r.n",
    [SEAM_DIRICHLET] = "`data` is c and `trace` is r.n",
    [SEAM_NEUMANN] = "`data` is r.n and `trace` is c",
};

static seam_status explain(seam_condition condition, seam_error *error)
{
    return SEAM_FAIL(error, SEAM_LOST,
                     "Under %s, %s. Here %s, where r = -D grad c and n points outward. Both are "
                     "means over the face and the step, not multiplied by its area or length.",
                     CONDITION_NAMES[condition], error->text, RULES[condition]);
}

/* Solves `attempt`, and takes the answer to zero data from its reply. */
static seam_status respond(subject *program, trial *attempt, seam_error *error)
{
    trial base = subject_prepare(program, attempt->request.condition, (pattern){0});
    SEAM_TRY(subject_solve(program, &base, error));
    SEAM_TRY(subject_solve(program, attempt, error));
    for (size_t i = 0; i < base.reply.trace.count; i++) {
        ((double *)attempt->reply.trace.at)[i] -= base.reply.trace.at[i];
    }
    for (size_t i = 0; i < base.reply.outflow.count; i++) {
        ((double *)attempt->reply.outflow.at)[i] -= base.reply.outflow.at[i];
    }
    return SEAM_OK;
}

static bool within_bounds(double concentration)
{
    return concentration >= -OVERSHOOT && concentration <= 1 + OVERSHOOT;
}

static seam_status judge_rise(const subject *program, const trial *rise, seam_error *error)
{
    const seam_condition condition = rise->request.condition;
    double weight = 0, trace = 0, on_faces = 0, outflow = 0;
    for (size_t i = 0; i < rise->reply.trace.count; i++) {
        const size_t k = i % program->coupling.faces;
        const double share = (program->face[k].diffusion > 0) * program->face[k].shape.area *
                             time_grid_length(&program->rows, i / program->coupling.faces);
        weight += share;
        trace += share * rise->reply.trace.at[i];
        if (condition == SEAM_ROBIN) {
            on_faces += share * (1 + rise->reply.trace.at[i] / program->coupling.alpha[k]);
        }
    }
    for (size_t i = 0; i < rise->reply.outflow.count; i++) {
        outflow += rise->reply.outflow.at[i] / (double)rise->reply.outflow.count;
    }
    if (weight > 0 && condition == SEAM_NEUMANN && trace <= 0) {
        seam_error_set(error, NULL, "a flux inward changes c by %.3g, and should raise it",
                       trace / weight);
    } else if (weight > 0 && condition != SEAM_NEUMANN && trace >= 0) {
        seam_error_set(error, NULL,
                       "raising the concentration outside by 1 changes the mean trace by %+.3g. "
                       "Mass then comes in, so the change should be negative",
                       trace / weight);
    } else if (weight > 0 && !within_bounds(on_faces / weight)) {
        seam_error_set(error, NULL,
                       "raising the concentration outside by 1 changes that on the faces by %.3g, "
                       "which should be from 0 to 1",
                       on_faces / weight);
    } else if (condition != SEAM_NEUMANN && !within_bounds(outflow)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "Raising the concentration outside by 1 changes `outflow` by %.3g, which "
                         "should be from 0 to 1. It is the concentration of the leaving water, not "
                         "a flux.",
                         outflow);
    } else {
        return SEAM_OK;
    }
    return explain(condition, error);
}

/* The x component of a face's outward normal on the offered box, or NAN if it is not on that. */
static double normal_on_box(const examination *self, const subject_face *face)
{
    const int side = test_case_side(&self->taken, face);
    return side < 0 ? NAN : side < 2 ? 2.0 * side - 1 : 0;
}

/* Whether the program describes the offered material and box, with water at this velocity. */
static bool describes_offer(const examination *self, double velocity)
{
    const subject *program = &self->first;
    bool same = self->offered;
    for (size_t k = 0; same && k < program->coupling.faces; k++) {
        const subject_face *face = &program->face[k];
        same = fabs(face->diffusion - OFFER_DIFFUSION) < 1e-6 &&
               fabs(face->flow / face->shape.area - velocity * normal_on_box(self, face)) < 1e-6;
    }
    return same;
}

typedef struct {
    double c, flux; /* r.n */
} exact_trace;

static exact_trace known(const examination *self, const subject_face *face, double velocity)
{
    const double x = (face->shape.box.low[0] + face->shape.box.high[0]) / 2;
    const double rate = velocity / OFFER_DIFFUSION;
    const double span = rate > 0 ? expm1(rate * OFFER_LENGTH) / rate : OFFER_LENGTH;
    return (exact_trace){.c = (rate > 0 ? expm1(rate * x) / rate : x) / span - 0.5,
                         .flux =
                             -OFFER_DIFFUSION * exp(rate * x) / span * normal_on_box(self, face)};
}

static trial ask_for_known(examination *self, seam_condition condition, double velocity)
{
    subject *program = &self->first;
    const size_t faces = program->coupling.faces;
    const trial attempt = subject_prepare(program, condition, (pattern){0});
    double *data = (double *)attempt.request.data.at;
    double *inflow = (double *)attempt.request.inflow.at;
    for (size_t i = 0; i < attempt.request.data.count; i++) {
        const exact_trace exact = known(self, &program->face[i % faces], velocity);
        data[i] = condition == SEAM_ROBIN
                      ? program->coupling.alpha[i % faces] * exact.c - exact.flux
                  : condition == SEAM_DIRICHLET ? exact.c
                                                : exact.flux;
    }
    for (size_t i = 0; i < attempt.request.inflow.count; i++) {
        inflow[i] = -0.5; /* water enters at x = 0 */
    }
    return attempt;
}

/* Compares the last step, by the drop from one end of the box to the other: Neumann data leaves
 * the level of c open, and a mean is not thrown by a scheme's trouble in the corners. */
static seam_status compare_with_known(examination *self, seam_condition condition, double velocity,
                                      seam_error *error)
{
    subject *program = &self->first;
    const size_t faces = program->coupling.faces;
    trial steady = ask_for_known(self, condition, velocity);
    SEAM_TRY(respond(program, &steady, error));
    const double *last = steady.reply.trace.at + steady.reply.trace.count - faces;
    double found = 0, wanted = 0, area = 0;
    for (size_t k = 0; k < faces; k++) {
        const exact_trace exact = known(self, &program->face[k], velocity);
        const double weight = normal_on_box(self, &program->face[k]) * program->face[k].shape.area;
        found += weight * last[k];
        wanted += weight * (condition == SEAM_NEUMANN ? exact.c : exact.flux);
        area += fmax(weight, 0);
    }
    if (fabs(found - wanted) > COARSE * fabs(wanted)) {
        seam_error_set(error, NULL,
                       "for a steady solution that rises by 1 along x, the trace on xmax "
                       "less that on xmin is %.3g, and should be near %.3g",
                       found / area, wanted / area);
        return explain(condition, error);
    }
    return SEAM_OK;
}

/* Whether the flux has died away by the last step. With sinks of the program's own it never does.
 */
static bool has_settled(const subject *program, const trial *rise)
{
    const seam_array trace = rise->reply.trace;
    double mean = 0;
    for (size_t k = 0; k < program->coupling.faces; k++) {
        mean += fabs(trace.at[trace.count - 1 - k]) / (double)program->coupling.faces;
    }
    return mean < SETTLED * OFFER_DIFFUSION / OFFER_LENGTH;
}

seam_status check_signs(examination *self, seam_error *error)
{
    subject *program = &self->first;
    if (describes_offer(self, -OFFER_VELOCITY)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "The case's water runs from xmin to xmax, but `flow` is positive on xmin "
                         "and negative on xmax. Flows are positive outward.");
    }
    const double velocity = describes_offer(self, OFFER_VELOCITY) ? OFFER_VELOCITY : 0;
    bool is_known = describes_offer(self, velocity) && !subject_can(program, SEAM_IS_NONLINEAR);
    for (seam_condition condition = SEAM_ROBIN; condition <= SEAM_NEUMANN; condition++) {
        if (!subject_can(program, 1U << condition)) {
            continue;
        }
        trial rise = subject_prepare(program, condition, (pattern){.level = 1});
        SEAM_TRY(respond(program, &rise, error));
        SEAM_TRY(judge_rise(program, &rise, error));
        is_known &= condition == SEAM_NEUMANN || has_settled(program, &rise);
        if (is_known) {
            SEAM_TRY(compare_with_known(self, condition, velocity, error));
        }
    }
    return CHECK_REMARK(self, "%s",
                        is_known ? "against a known solution"
                                 : "by direction only: no solution of its problem is known");
}
