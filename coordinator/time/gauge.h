/* What the subdomains' errors are measured against, and how they add up over a run.
 * docs/accuracy.md gives the reasons. */
#ifndef SEAM_TIME_GAUGE_H
#define SEAM_TIME_GAUGE_H

#include "time/controller.h"
#include "wire/message.h"

/* Of the largest concentration: a probe that peaks lower is judged against this instead. */
static const double FAINTEST_PROBE = 1e-9;

/* A probe is column `column` of those that its subdomain holds. */
typedef struct {
    size_t subdomain, column;
} probe_info;

/* What it points to must outlive the gauge. */
typedef struct {
    double accuracy;
    double end;
    double decay; /* no less than the fastest rate in the case */
    double initial_mass;
    bool is_daughter;
    size_t subdomains;
    const step_limits *subdomain;
    size_t probes;
    const probe_info *probe;
} gauge_setup;

typedef struct error_gauge error_gauge;

/* It lives in `pool`. */
seam_status gauge_create(const gauge_setup *setup, seam_pool *pool, error_gauge **created,
                         seam_error *error);

/* Takes the estimates of a window, [subdomain], which are empty where the steps are given. Returns
 * each one's error over what it may have, valid until the next call. */
const double *gauge_weigh(error_gauge *self, const window_plan *plan,
                          const seam_estimated_message *estimate);
/* Adds the window that was last weighed to the run's error. */
void gauge_accept(error_gauge *self);
/* Before that, drops what pilots have promised the probes, and asks for another. */
void gauge_forget_pilots(error_gauge *self);

/* Until a probe has seen its peak, the cells have to be right down to FAINTEST_PROBE. A pilot,
 * which is a rough solve far ahead that is thrown away, can tell that it will rise further. This
 * says whether to send one from `time`; if so, it takes it as sent. */
bool gauge_wants_pilot(error_gauge *self, double time);

typedef struct {
    bool to_the_end;
    /* Before it ends, while it keeps the present flow. So it cannot rule out that a probe is
     * reached, and a flow that drains its cells may concentrate them without bound. */
    bool flow_changes;
    bool deep;     /* it resolves the faintest probes too */
    bool inflated; /* its values may be far too high, so it only tells what stays quiet */
} pilot_kind;

double gauge_pilot_resolution(const error_gauge *self, bool deep);
/* Returns whether every probe is now known to reach what this pilot resolves. */
bool gauge_hear_pilot(error_gauge *self, const window_plan *plan, pilot_kind kind,
                      const seam_estimated_message *estimate);

/* The least concentration that has to be relatively right in a window up to `time`; 0 if not yet
 * known.
 */
double gauge_resolution(const error_gauge *self, double time);

typedef struct {
    double peak;  /* of all concentrations so far */
    double error; /* the largest of the subdomains', and of the probes' that are not too faint */
    double least_mass; /* a remainder below this is no longer relatively right */
} gauge_reading;

gauge_reading gauge_read(const error_gauge *self);
/* Relative errors: the present one of a subdomain, and its largest so far. */
double gauge_present_error(const error_gauge *self, size_t subdomain);
double gauge_subdomain_error(const error_gauge *self, size_t subdomain);
/* A probe's peak so far, and its error against that. */
double gauge_probe_peak(const error_gauge *self, size_t probe);
double gauge_probe_error(const error_gauge *self, size_t probe);

/* As controller_state. */
double *gauge_state(error_gauge *self, size_t *count);

#endif
