/* Keeps a run's findings, and words their warnings. */
#include "transport/watch/findings.h"

#include <stdio.h>
#include <string.h>

/* Errors over the peak, above which each is told. The estimates are good to a factor of 2, so a
 * run that is right to 1% stays silent. The paper's scheme, with upwind and given steps, is a few
 * percent off on its own examples, and is told only when it is far off. */
static const double HARMFUL_UNDERSHOOT = 0.01;
static const double HARMFUL_SMEARING = 0.025;
static const double FAR_OFF_SMEARING = 0.12;
static const double HARMFUL_SPLITTING = 0.05;
/* Over a probe's own peak. Faint values are read on a logarithmic scale, where less does not show.
 */
static const double HARMFUL_TAIL = 0.1;

void finding_note(finding *self, finding other)
{
    if (other.error > self->error) {
        *self = other;
    }
}

static void rescale(finding *self, double peak)
{
    if (peak > self->peak) {
        self->error *= self->peak / peak;
        self->peak = peak;
    }
}

void findings_rescale(findings *self, double peak)
{
    rescale(&self->smearing, peak);
    rescale(&self->splitting, peak);
}

/* To no more digits than it is good for. */
static double percent(double error)
{
    return error < 0.1 ? round(100 * error) : 5 * round(20 * error);
}

/* NULL where negative values come from the data, or have had their warning. */
static const char *cause_of_undershoot(const subdomain *whole)
{
    if (whole->extremes.negative || whole->scheme.unstable) {
        return NULL;
    }
    if (whole->medium.diffusion.cross) {
        return "diffusion or dispersion is oblique to the mesh; refine the mesh, or align it with "
               "the flow";
    }
    return whole->scheme.lumped ? NULL
                                : "rt0 undershoots beside a front that is narrower than its cells; "
                                  "refine the mesh, or set scheme: {diffusion: lumped}";
}

static const char *remedy_for_smearing(carrier_rule rule)
{
    return rule == CARRY_UPWIND   ? "set scheme: {advection: tvd} or refine it"
           : rule == CARRY_LINEAR ? "leave coupling.solver out, which allows TVD, or refine it"
                                  : "refine it";
}

/* Where the next line goes. */
static size_t new_line(char *text, size_t size)
{
    size_t length = strlen(text);
    if (length > 0 && length + 1 < size) {
        text[length++] = '\n';
    }
    return length;
}

/* The study takes neither a flow model's grid nor species. */
static const char *how_to_measure(const subdomain *whole)
{
    return whole->mesh && !seam_tree_get(whole->input.setup, "species")
               ? ", and measure the error with `seam study mesh`"
               : "";
}

static void word_tail(const findings *self, const subdomain *whole, const char *name, char *text,
                      size_t size)
{
    char point[128] = "";
    for (size_t axis = 0; axis < seam_tree_count(self->tail_probe); axis++) {
        const size_t at = strlen(point);
        snprintf(point + at, sizeof point - at, "%s%.10g", axis > 0 ? ", " : "",
                 seam_tree_number(seam_tree_at(self->tail_probe, axis), 0));
    }
    char figure[32] = "a factor of 2 or more";
    if (self->tail < log(2)) {
        snprintf(figure, sizeof figure, "about %g%%", percent(expm1(self->tail)));
    }
    snprintf(
        text, size,
        "the probe at [%s] lies in a tail that is too steep for the mesh of %s, and may be off "
        "by %s; refine the mesh between it and the plume%s",
        point, name, figure, how_to_measure(whole));
}

void findings_word(const findings *self, const subdomain *whole, carrier_rule rule, char *text,
                   size_t size)
{
    const char *name = seam_tree_text(seam_tree_find(whole->input.setup, "subdomain.name"), "");
    const char *cause = cause_of_undershoot(whole);
    const bool as_in_paper = rule == CARRY_UPWIND && !whole->scheme.automatic;
    text[0] = 0;
    /* Every subdomain has the same words for this, so that the user sees them once. */
    if (cause && self->undershoot > HARMFUL_UNDERSHOOT) {
        snprintf(text, size,
                 "some results are negative by more than %g%% of their peak, because %s",
                 100 * HARMFUL_UNDERSHOOT, cause);
    }
    /* Splitting leaves shapes of its own, which say nothing of the mesh. */
    if (self->splitting.error > HARMFUL_SPLITTING) {
        const size_t at = new_line(text, size);
        snprintf(text + at, size - at,
                 "a step of %s carries water across %.3g cells, and splitting advection from "
                 "diffusion and sources has put it off by about %g%% or more at t = %.4g; leave "
                 "`steps` and `dt` out, or take more steps",
                 name, whole->scheme.courant * (double)whole->scheme.substeps,
                 percent(self->splitting.error), self->splitting.time);
    } else if (self->smearing.error > (as_in_paper ? FAR_OFF_SMEARING : HARMFUL_SMEARING)) {
        const size_t at = new_line(text, size);
        snprintf(text + at, size - at,
                 "the mesh of %s is too coarse for its plume: at t = %.4g numerical dispersion has "
                 "put it off by about %g%% of its peak; %s%s",
                 name, self->smearing.time, percent(self->smearing.error),
                 remedy_for_smearing(rule), how_to_measure(whole));
    } else if (self->tail > HARMFUL_TAIL) {
        const size_t at = new_line(text, size);
        word_tail(self, whole, name, text + at, size - at);
    }
}
