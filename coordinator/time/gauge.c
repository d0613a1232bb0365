/* Weighs the subdomains' estimates of their errors against the accuracy. */
#include "time/gauge.h"

#include <float.h>
#include <math.h>

#include "time/curve.h"

/* Of the most mass that the domain has held, less what decay explains: a remainder below this is
 * judged against this instead, since following a flush to the end would cost more than the rest of
 * the run. Decay is followed to 2^-43. */
static const double FAINTEST_REMAINDER = 1e-4;
static const double FAINTEST_DECAYED = 1e-13;
/* The errors of a moving front add up, step after step. They may do so for this many times
 * accuracy^(-1/order) steps, which carry a pulse over about 30 of its widths. */
static const double LONGEST_MEMORY = 8;
/* A curve on its way to a higher peak may miss by this many accuracies, against its value so far:
 * at the default, lines between its rows then keep within 1% of a run that ends there.
 * Just after a break it rises as a power of the time, which no steps follow from its very start. So
 * for the first EARLY_SHARE of the run, it is followed only from EARLY_LEVEL of its peak. */
static const double RISING_ALLOWANCE = 2.5;
static const double EARLY_SHARE = 1e-4;
static const double EARLY_LEVEL = 1e-3;

/* Over a background, errors count against the range of the values, as far as this share of the
 * highest. Below it, the coupling's default tolerance would show. */
static const double LEAST_RANGE = 1e-2;

/* The largest relative error of any faint cell is in the toe of a front, and several times what a
 * probe ever sees. So a cell far below its subdomain's highest may have this many times as much. */
static const double TOE_ALLOWANCE = 5;

/* A pilot costs about as much as a window. One is sent when a faint probe makes the error
 * WORTH_A_PILOT times as large and the step shorter than STRAINED_STEP of the time; at most once
 * while the time grows by PILOT_INTERVAL. */
static const double WORTH_A_PILOT = 4;
static const double STRAINED_STEP = 1.0 / 24;
static const double PILOT_INTERVAL = 4;
/* A pilot's coupling converges slowly, if at all, where values are faint. So the first looks only
 * for probes above this share of the peak. Its values count above PILOT_NOISE of its resolution. */
static const double BRIGHT_PROBE = 1e-5;
static const double PILOT_NOISE = 1e-2;
/* Of a rising curve's value: the resolution that keeps the coupling's error below its allowance. */
static const double RISING_RESOLUTION = 100;
/* Of FAINTEST_PROBE: a probe is quiet below this. Long steps lift a faint tail, so it is quiet for
 * at least as long as a pilot finds it so. */
static const double QUIET = 1e-2;
/* What reaches a probe fades along the way, about evenly in its logarithm. So early on only the
 * brighter cells matter, and all do from this share of the time for which it is quiet. A faint
 * pulse that is left unresolved until then is still far narrower than dispersion will make it. */
static const double FULL_DEPTH_FROM = 0.05;

/* These three structs hold doubles alone, and are saved as one array of them. */
typedef struct {
    double peak; /* concentration */
    double most_mass;
    double level; /* that the errors at the end of the last window were measured against */
    double least_mass;
    double wants_pilot; /* 1 or 0 */
    double next_pilot;  /* the earliest time for one */
} domain_record;

typedef struct {
    double carried; /* the errors of the windows so far, as they fade */
    double worst;
} subdomain_record;

typedef struct {
    double peak;
    double least;       /* that it is known to reach, from windows that were not accepted too */
    double error;       /* absolute */
    double quiet_until; /* by the last pilot; DBL_MAX if to the end */
} probe_record;

struct error_gauge {
    gauge_setup setup;
    size_t numbers;
    domain_record *domain;
    subdomain_record *subdomain;
    probe_record *probe;

    /* Of the window that was last weighed. */
    const seam_estimated_message *estimate;
    probe_curve *curve; /* [probe] */
    domain_record next;
    double floor;    /* below which a cell is not relatively right: the lowest peak of a probe */
    double rising;   /* the lowest that a probe has reached, if it is followed there */
    double *lasting; /* [subdomain] the relative error that it hands to the next window */
    double *share;   /* [subdomain] the part of the accuracy that that may take */
    double *excess;  /* [subdomain] */
};

seam_status gauge_create(const gauge_setup *setup, seam_pool *pool, error_gauge **created,
                         seam_error *error)
{
    const size_t count = setup->subdomains;
    const size_t size = sizeof(domain_record) + count * sizeof(subdomain_record) +
                        setup->probes * sizeof(probe_record);
    error_gauge *self = *created = SEAM_NEW(pool, error_gauge, 1);
    domain_record *domain = seam_pool_alloc(pool, 1, size);
    probe_curve *curve = SEAM_NEW(pool, probe_curve, setup->probes);
    double *scratch = SEAM_NEW(pool, double, 3 * count);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (error_gauge){.setup = *setup,
                          .numbers = size / sizeof(double),
                          .domain = domain,
                          .subdomain = (subdomain_record *)(domain + 1),
                          .curve = curve,
                          .lasting = scratch,
                          .share = scratch + count,
                          .excess = scratch + 2 * count};
    self->probe = (probe_record *)(self->subdomain + count);
    domain->most_mass = fabs(setup->initial_mass);
    return SEAM_OK;
}

/* Nothing is relatively right so near underflow, and 0 over 0 is no error. */
static double relative(double error, double size)
{
    return error / fmax(size, DBL_MIN / DBL_EPSILON);
}

static probe_curve curve_of(const error_gauge *self, const window_plan *plan, size_t probe)
{
    const probe_info *where = &self->setup.probe[probe];
    const seam_estimated_message *own = &self->estimate[where->subdomain];
    const size_t steps = plan->steps[where->subdomain];
    return own->probes.count == 0 ? (probe_curve){0}
                                  : (probe_curve){steps, own->probes.count / (steps + 1),
                                                  own->probes.at + where->column,
                                                  own->probe_errors.at + where->column};
}

static double probe_scale(const probe_record *probe, double peak)
{
    return fmax(fmax(probe->peak, probe->least), FAINTEST_PROBE * peak);
}

/* The least value that a probe's curve is followed at on its way up, at `age` after a break. */
static double first_followed(const error_gauge *self, const probe_record *probe, double age)
{
    const bool early = age < EARLY_SHARE * self->setup.end;
    return fmax(early ? EARLY_LEVEL * probe->least : 0, FAINTEST_PROBE * self->next.peak);
}

/* Lifts a level that a probe needs towards the peak, while what will reach it is far away. */
static double level_for(const probe_record *probe, double level, double reached, double peak,
                        double time)
{
    const double depth = time / (FULL_DEPTH_FROM * probe->quiet_until);
    const bool quiet = reached < QUIET * FAINTEST_PROBE * peak;
    return quiet && depth < 1 ? peak * pow(level / peak, depth) : level;
}

/* Sets `next`, and returns the mass that errors are measured against. */
static double find_scales(error_gauge *self, double time)
{
    domain_record *next = &self->next;
    *next = *self->domain;
    double max = 0;
    double mass = 0;
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        const seam_estimated_message *own = &self->estimate[s];
        max = fmax(max, own->max);
        mass += own->mass;
        for (size_t k = 0; k < own->cells.count; k += SEAM_SIZE_COLUMNS) {
            next->peak = fmax(next->peak, own->cells.at[k + SEAM_SIZE]);
        }
    }
    const double faintest =
        fmax(FAINTEST_REMAINDER * exp(-self->setup.decay * time), FAINTEST_DECAYED);
    next->most_mass = fmax(next->most_mass, mass);
    next->least_mass = faintest * next->most_mass;
    const double counted = fmax(mass, next->least_mass);
    next->level = mass > 0 ? max / mass * counted : faintest * next->peak;
    return counted;
}

/* The share of the highest value that is not background. Only what was there from the start can be
 * background: a domain that fills up has had the whole range. */
static double relative_range(const error_gauge *self, double mass)
{
    double max = 0;
    double min = INFINITY;
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        max = fmax(max, self->estimate[s].max);
        min = fmin(min, self->estimate[s].min);
    }
    const double old = fmin(relative(fabs(self->setup.initial_mass), mass), 1);
    return fmax(1 - old * relative(fmax(min, 0), max), LEAST_RANGE);
}

/* Returns whether the probe that sets the floor may still rise. */
static bool find_floors(error_gauge *self, const window_plan *plan)
{
    const double peak = self->next.peak;
    const double faintest = FAINTEST_PROBE * peak;
    self->floor = self->rising = peak;
    bool unbounded = false;
    for (size_t p = 0; p < self->setup.probes; p++) {
        const probe_record *probe = &self->probe[p];
        const probe_curve *curve = &self->curve[p];
        const double highest = curve_peak(curve);
        const double reached = fmax(probe->peak, highest);
        if (curve->steps == 0) {
            continue;
        }
        const double scale =
            level_for(probe, fmax(probe_scale(probe, peak), reached), reached, peak, plan->end);
        if (scale < self->floor) {
            self->floor = scale;
            unbounded = highest >= probe->peak || reached < faintest;
        }
        if (reached > first_followed(self, probe, plan->end - plan->last_break)) {
            self->rising = fmin(self->rising, reached);
        }
    }
    return unbounded;
}

/* The largest error of any class, against its own size as far as that lies between two bounds. */
static double worst_class(seam_array classes, double least, double most)
{
    double worst = 0;
    for (size_t k = 0; k < classes.count; k += SEAM_SIZE_COLUMNS) {
        const double size = fmin(fmax(classes.at[k + SEAM_SIZE], least), most);
        worst = fmax(worst, relative(classes.at[k + SEAM_SIZE_ERROR], size));
    }
    return worst;
}

static double worst_faint_class(seam_array classes, double floor)
{
    double highest = 0;
    for (size_t k = 0; k < classes.count; k += SEAM_SIZE_COLUMNS) {
        highest = fmax(highest, classes.at[k + SEAM_SIZE]);
    }
    double worst = 0;
    for (size_t k = 0; k < classes.count; k += SEAM_SIZE_COLUMNS) {
        const double size = fmax(classes.at[k + SEAM_SIZE], floor);
        const double allowance = fmin(fmax(sqrt(relative(highest, size)), 1), TOE_ALLOWANCE);
        worst = fmax(worst, relative(classes.at[k + SEAM_SIZE_ERROR], allowance * size));
    }
    return worst;
}

/* Diffusion forgets an error in about the time that has passed, so a window may take the share of
 * the accuracy that it has of that time. */
static double share_of(const error_gauge *self, const window_plan *plan, size_t s)
{
    const double memory =
        LONGEST_MEMORY * pow(self->setup.accuracy, -1 / self->setup.subdomain[s].order);
    return fmin(fmax(plan->length / plan->end, (double)plan->steps[s] / memory), 1);
}

/* The largest miss of a probe's curve, against what it has reached or is known to reach. */
static double probe_excess(const error_gauge *self, const window_plan *plan, size_t p)
{
    const probe_record *probe = &self->probe[p];
    const probe_curve *curve = &self->curve[p];
    const double *ticks = plan->ticks[self->setup.probe[p].subdomain];
    double total = 0;
    for (size_t step = 0; step < curve->steps; step++) {
        total += ticks ? ticks[step] : 1;
    }
    const double peak = fmax(probe_scale(probe, self->next.peak), curve_peak(curve));
    double age = plan->start - plan->last_break;
    double reached = curve->steps > 0 ? fmax(probe->peak, fabs(curve->value[0])) : 0;
    double worst = 0;
    for (size_t step = 2; step <= curve->steps; step += 2) {
        age += 2 * (ticks ? ticks[step - 1] : 1) / total * plan->length;
        reached = fmax(reached, fabs(curve->value[step * curve->stride]));
        const double rising = RISING_ALLOWANCE * fmax(reached, first_followed(self, probe, age));
        worst = fmax(worst, relative(curve_miss(curve, step), fmin(peak, rising)));
    }
    return worst / self->setup.accuracy;
}

/* Any solve that converged can show that a probe will rise, if to more than its `noise`. It is
 * believed as far as `most`. */
static void take_estimates(error_gauge *self, const window_plan *plan,
                           const seam_estimated_message *estimate, double noise, double most)
{
    self->estimate = estimate;
    for (size_t p = 0; p < self->setup.probes; p++) {
        self->curve[p] = curve_of(self, plan, p);
        const double least = fmin(curve_least_peak(&self->curve[p]), most);
        self->probe[p].least = fmax(self->probe[p].least, least > noise ? least : 0);
    }
}

/* A daughter grows from nothing as a power of the time, which no steps follow from its very start.
 * So what a window shows that it will reach counts, even if that window is not accepted. */
static void expect_growth(const error_gauge *self)
{
    double mass = 0;
    double error = 0;
    double max = 0;
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        mass += self->estimate[s].mass;
        error += self->estimate[s].mass_error;
        max = fmax(max, self->estimate[s].max);
    }
    const double certain = mass / (1 + relative(error, mass));
    self->domain->most_mass = fmax(self->domain->most_mass, certain);
    self->domain->peak = fmax(self->domain->peak, max * relative(certain, mass));
}

const double *gauge_weigh(error_gauge *self, const window_plan *plan,
                          const seam_estimated_message *estimate)
{
    take_estimates(self, plan, estimate, 0, INFINITY);
    if (self->setup.is_daughter) {
        expect_growth(self);
    }
    const double mass = find_scales(self, plan->end);
    const double level = self->next.level;
    const bool unbounded = find_floors(self, plan);
    const double range = relative_range(self, mass);
    bool strained = false; /* the floor is what sets some steps */
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        const seam_estimated_message *own = &estimate[s];
        const double overall =
            fmax(worst_class(own->cells, level, level), relative(own->mass_error, mass)) / range;
        self->lasting[s] = fmax(overall, worst_faint_class(own->cells, self->floor));
        self->share[s] = share_of(self, plan, s);
        const double passing =
            fmax(worst_class(own->interface, self->floor, INFINITY),
                 worst_class(own->interface, self->rising, INFINITY) / RISING_ALLOWANCE);
        self->excess[s] =
            fmax(self->lasting[s] / self->share[s], passing / range) / self->setup.accuracy;
        const double ideal = plan->length / (double)plan->steps[s] /
                             pow(self->excess[s], 1 / self->setup.subdomain[s].order);
        strained |= self->lasting[s] > WORTH_A_PILOT * overall && ideal < STRAINED_STEP * plan->end;
    }
    for (size_t p = 0; p < self->setup.probes; p++) {
        double *excess = &self->excess[self->setup.probe[p].subdomain];
        *excess = fmax(*excess, probe_excess(self, plan, p) / range);
    }
    self->domain->wants_pilot = self->next.wants_pilot = strained && unbounded;
    return self->excess;
}

bool gauge_wants_pilot(error_gauge *self, double time)
{
    const bool wanted = self->domain->next_pilot <= time && self->domain->wants_pilot > 0;
    if (wanted) {
        self->domain->next_pilot = fmax(PILOT_INTERVAL * time, DBL_MIN);
    }
    return wanted;
}

double gauge_pilot_resolution(const error_gauge *self, bool deep)
{
    return (deep ? FAINTEST_PROBE : BRIGHT_PROBE) / PILOT_NOISE * self->next.peak;
}

bool gauge_hear_pilot(error_gauge *self, const window_plan *plan, pilot_kind kind,
                      const seam_estimated_message *estimate)
{
    const double noise = PILOT_NOISE * gauge_pilot_resolution(self, kind.deep);
    const double most = kind.flow_changes ? self->next.peak : INFINITY;
    take_estimates(self, plan, estimate, kind.inflated ? INFINITY : noise, most);
    find_scales(self, plan->end);
    self->next.peak = fmin(self->next.peak, most);
    bool all_seen = true;
    for (size_t p = 0; p < self->setup.probes; p++) {
        const probe_curve *curve = &self->curve[p];
        const size_t quiet = curve_steps_below(curve, QUIET * FAINTEST_PROBE * self->next.peak);
        const double until = plan->start + plan->length * (double)quiet / (double)curve->steps;
        double *known = &self->probe[p].quiet_until;
        if (kind.deep) {
            *known = !kind.to_the_end || kind.flow_changes ? fmax(*known, until)
                     : quiet < curve->steps                ? until
                                                           : DBL_MAX;
        }
        all_seen &= self->probe[p].least > noise;
    }
    return all_seen;
}

/* A probe that has peaked keeps what was expected of it, which gauge_probe_error then reports. */
void gauge_forget_pilots(error_gauge *self)
{
    for (size_t p = 0; p < self->setup.probes; p++) {
        probe_record *probe = &self->probe[p];
        const double highest = curve_peak(&self->curve[p]);
        const bool may_rise =
            highest >= probe->peak || probe->peak < FAINTEST_PROBE * self->next.peak;
        if (may_rise && probe->least > fmax(highest, probe->peak)) {
            probe->least = 0;
            self->next.wants_pilot = 1;
            self->next.next_pilot = 0;
        }
    }
}

void gauge_accept(error_gauge *self)
{
    *self->domain = self->next;
    double carried = 0;
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        subdomain_record *own = &self->subdomain[s];
        own->carried = own->carried * (1 - self->share[s]) + self->lasting[s];
        own->worst = fmax(own->worst, own->carried);
        carried = fmax(carried, own->carried);
    }
    for (size_t p = 0; p < self->setup.probes; p++) {
        probe_record *probe = &self->probe[p];
        const double highest = curve_peak(&self->curve[p]);
        probe->peak = fmax(probe->peak, highest);
        probe->error = fmax(probe->error, fmax(curve_error(&self->curve[p]), carried * highest));
    }
}

double gauge_resolution(const error_gauge *self, double time)
{
    const double peak = self->domain->peak;
    double least = self->domain->level;
    for (size_t p = 0; p < self->setup.probes; p++) {
        const probe_record *probe = &self->probe[p];
        const double reached = fmax(probe->peak, FAINTEST_PROBE * peak);
        const double level = fmin(probe_scale(probe, peak), RISING_RESOLUTION * reached);
        least = fmin(least, level_for(probe, level, probe->peak, peak, time));
    }
    return least;
}

gauge_reading gauge_read(const error_gauge *self)
{
    gauge_reading reading = {.peak = self->domain->peak, .least_mass = self->domain->least_mass};
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        reading.error = fmax(reading.error, self->subdomain[s].worst);
    }
    for (size_t p = 0; p < self->setup.probes; p++) {
        if (self->probe[p].peak >= FAINTEST_PROBE * reading.peak) {
            reading.error = fmax(reading.error, gauge_probe_error(self, p));
        }
    }
    return reading;
}

double gauge_present_error(const error_gauge *self, size_t subdomain)
{
    return self->subdomain[subdomain].carried;
}

double gauge_subdomain_error(const error_gauge *self, size_t subdomain)
{
    return self->subdomain[subdomain].worst;
}

double gauge_probe_peak(const error_gauge *self, size_t probe)
{
    return self->probe[probe].peak;
}

/* The cells around it were judged against the peak that was expected, which it may not reach. */
double gauge_probe_error(const error_gauge *self, size_t probe)
{
    const probe_record *own = &self->probe[probe];
    const double scale = probe_scale(own, self->domain->peak);
    return relative(own->error, own->peak) * fmax(relative(scale, own->peak), 1);
}

double *gauge_state(error_gauge *self, size_t *count)
{
    *count = self->numbers;
    return (double *)self->domain;
}
