/* Examines the concentrations of a full solve. */
#include "transport/watch/watch.h"

#include <string.h>

#include "core/sort.h"
#include "model/box_graph.h"
#include "transport/watch/findings.h"
#include "transport/watch/smearing.h"
#include "transport/watch/tail.h"

/* Of the most that the data could give. */
static const double BLOW_UP = 1e3;
/* A plume is passing a probe or an outlet that has this much of the subdomain's largest value.
 * While it does, it is looked at again whenever the time has grown by the factor. */
static const double PASSING = 0.3;
static const double LOOK_AGAIN = 1.5;
/* Of the data's concentration, or of the most mass that the subdomain has held. Below these it has
 * only the tail of a plume, which is steeper than the plume and matters less. */
static const double LEADING_TAIL = 1e-3;
static const double TRAILING_TAIL = 0.05;
/* Of the data's concentration. Undershoots are measured against no less, since a subdomain may hold
 * only the undershoot beside a neighbour's plume. Probes are read down to the second. */
static const double FIELD_FLOOR = 0.1;
static const double PROBE_FLOOR = 1e-9;
static const double NEAR_PEAK = 0.8; /* of a probe's own, where its tail is judged */
static const double SAME_TIME = 1e-9;

enum { SHORT_WINDOW = 16 };

typedef struct {
    double low;
    double high;
} value_range;

typedef struct {
    value_range values;
    double best; /* its highest value at the end of a window */
    double tail; /* the mesh's error in that, from tail_error */
} probe_record;

/* What a run has shown up to a time. */
typedef struct {
    double time;
    findings found;
    double high; /* the largest concentration when the cells were last gone through */
    double most_mass;
    double next_look;     /* for the sake of a probe or an outlet */
    probe_record probe[]; /* [probe] */
} record;

struct watch {
    watch_problem problem;
    smearing_problem smearing;
    size_t outputs;
    const double *output; /* [output] ascending times */
    size_t probes;
    size_t *probe;           /* [probe in this subdomain] its cell */
    const seam_tree **point; /* [probe in this subdomain] */

    size_t record_size;
    record *accepted; /* up to the start of this window */
    record *current;

    bool at_output; /* this step reaches one */
    bool looking;
    double *before;  /* [cell] this step, if it is looked at */
    double *between; /* [cell] its advection and its diffusion */
    char warning[1024];
};

static void find_probes(watch *self, const seam_tree *probes)
{
    const tensor_mesh *mesh = self->problem.whole->mesh;
    for (size_t p = 0; mesh && p < seam_tree_count(probes); p++) {
        double point[3] = {0};
        for (size_t axis = 0; axis < mesh->dimension; axis++) {
            point[axis] = seam_tree_number(seam_tree_at(seam_tree_at(probes, p), axis), 0);
        }
        self->point[self->probes] = seam_tree_at(probes, p);
        self->probe[self->probes] = cell_at(mesh, point);
        self->probes += self->probe[self->probes] != MESH_NONE;
    }
}

seam_status watch_create(const watch_problem *problem, seam_pool *pool, watch **created,
                         seam_error *error)
{
    const subdomain *whole = problem->whole;
    const seam_tree *probes = seam_tree_get(whole->input.setup, "probes");
    const size_t size = sizeof(record) + seam_tree_count(probes) * sizeof(probe_record);
    const bool limited = whole->scheme.advection == ADVECTION_TVD;
    watch *self = *created = SEAM_NEW(pool, watch, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (watch){
        .problem = *problem,
        .smearing = {.cells =
                         problem->graph ? graph_view_of(problem->graph) : box_view(&whole->medium),
                     .description = problem->description,
                     .medium = &whole->medium,
                     .coupled = whole->is_coupled,
                     .data = whole->extremes.concentration,
                     .rule = problem->graph ? whole->scheme.carrying
                             : limited      ? CARRY_TVD
                                            : CARRY_UPWIND},
        .probe = SEAM_NEW(pool, size_t, seam_tree_count(probes)),
        .point = SEAM_NEW(pool, const seam_tree *, seam_tree_count(probes)),
        .record_size = size,
        .accepted = seam_pool_alloc(pool, 1, size),
        .current = seam_pool_alloc(pool, 1, size),
        .before = SEAM_NEW(pool, double, problem->description->cells),
        .between = SEAM_NEW(pool, double, problem->description->cells),
    };
    SEAM_TRY(seam_pool_check(pool, error));
    self->output =
        seam_tree_array(seam_tree_find(whole->input.setup, "time.outputs"), &self->outputs);
    find_probes(self, probes);
    return SEAM_OK;
}

/* A solve that starts where the last one ended shows that that one was accepted. */
static void begin_window(const watch *self, const seam_window *window)
{
    if (window->time[0] >= self->current->time * (1 - SAME_TIME)) {
        memcpy(self->accepted, self->current, self->record_size);
    }
    memcpy(self->current, self->accepted, self->record_size);
    self->current->time = window->time[window->steps];
}

static bool ends_run(const watch *self, double time)
{
    return time >= self->problem.whole->end * (1 - SAME_TIME);
}

static bool reaches_output(const watch *self, double from, double to)
{
    const size_t last =
        self->outputs ? seam_interval_at(self->output, self->outputs, to * (1 + SAME_TIME)) : 0;
    return ends_run(self, to) || (last > 0 && self->output[last] > from * (1 + SAME_TIME));
}

static bool passes_probe(const watch *self)
{
    for (size_t p = 0; self->current->high > 0 && p < self->probes; p++) {
        if (self->problem.whole->state[self->probe[p]] > PASSING * self->current->high) {
            return true;
        }
    }
    return false;
}

/* Automatic steps write the rate at each outlet, so it is read as a probe is. */
static bool passes_outlet(const watch *self)
{
    const subdomain *whole = self->problem.whole;
    const seam_description *given = self->problem.description;
    const well_shares *wells = &whole->medium.wells;
    if (!whole->scheme.automatic || self->current->high == 0) {
        return false;
    }
    double most = 0;
    for (size_t f = 0; f < given->faces; f++) {
        const bool leaves = given->flow[f] > 0 && !whole->is_coupled[f];
        most = leaves ? greater(most, whole->state[(size_t)given->cell[f]]) : most;
    }
    for (size_t i = 0; i < wells->count; i++) {
        most = wells->rate[i] < 0 ? greater(most, whole->state[wells->cell[i]]) : most;
    }
    return most > PASSING * self->current->high;
}

static void keep_state(const watch *self, double *to)
{
    memcpy(to, self->problem.whole->state, self->problem.description->cells * sizeof *to);
}

static bool is_watched(const seam_window *window)
{
    return !window->homogeneous && !window->trial && window->accuracy == 0;
}

void watch_before(watch *self, const seam_window *window, size_t n)
{
    const double to = window->time[n + 1];
    if (!is_watched(window)) {
        self->looking = false;
        return;
    }
    if (n == 0) {
        begin_window(self, window);
    }
    self->at_output = reaches_output(self, window->time[n], to);
    self->looking =
        ends_run(self, to) || (to >= self->current->next_look &&
                               (self->at_output || passes_probe(self) || passes_outlet(self)));
    if (self->looking) {
        self->current->next_look = LOOK_AGAIN * to;
        keep_state(self, self->before);
    }
}

static bool has_substeps(const watch *self)
{
    return !self->problem.graph && self->problem.whole->scheme.substeps > 1;
}

void watch_between(const watch *self)
{
    if (self->looking && has_substeps(self)) {
        keep_state(self, self->between);
    }
}

typedef struct {
    value_range values;
    double mass; /* with every cell counted as positive */
} survey;

static survey survey_cells(const watch *self)
{
    const double *c = self->problem.whole->state;
    const double *capacity = self->problem.description->capacity;
    double low = 0;
    double high = 0;
    double mass = 0;
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : mass)
    for (size_t cell = 0; cell < self->problem.description->cells; cell++) {
        low = c[cell] < low ? c[cell] : low;
        high = c[cell] > high ? c[cell] : high;
        mass += capacity[cell] * fabs(c[cell]);
    }
    return (survey){{low, high}, mass};
}

static seam_status check_blow_up(const watch *self, const survey *cells, double time,
                                 seam_error *error)
{
    const subdomain *whole = self->problem.whole;
    const double most = whole->extremes.concentration + whole->extremes.growth * time;
    if (whole->scheme.unstable &&
        (!isfinite(cells->mass) || (most > 0 && -cells->values.low > BLOW_UP * most))) {
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "the solution blew up by t = %g, with a Courant number of %.3g; set "
                         "substeps: auto, or take more steps",
                         time, whole->scheme.courant);
    }
    if (!isfinite(cells->mass)) {
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "the solution blew up by t = %g; check the units of the data, and try "
                         "more windows or the other coupling method",
                         time);
    }
    return SEAM_OK;
}

/* What a step's diffusion and sources take back of its advection, over the largest value. Without
 * splitting the two would have cancelled as they went. With it, the step ends half of that from the
 * truth, less the share of one sub-step. It counts only if it is a fair part of the mass too. */
static double splitting_error(const watch *self, const survey *cells)
{
    static const double LEAST_MASS = 0.02;
    const double *c = self->problem.whole->state;
    double largest = 0;
    double mass = 0;
#pragma omp simd reduction(max : largest) reduction(+ : mass)
    for (size_t cell = 0; cell < self->problem.description->cells; cell++) {
        const double advected = self->between[cell] - self->before[cell];
        const double diffused = c[cell] - self->between[cell];
        const double undone = (fabs(advected) + fabs(diffused) - fabs(advected + diffused)) / 2;
        largest = greater(largest, undone);
        mass += self->problem.description->capacity[cell] * undone;
    }
    const double share = (1 - 1 / (double)self->problem.whole->scheme.substeps) / 2;
    const double size = fmax(cells->values.high, -cells->values.low);
    return mass > LEAST_MASS * cells->mass ? share * fmin(largest / size, 1) : 0;
}

static void look(watch *self, const survey *cells, double time, double step)
{
    const subdomain *whole = self->problem.whole;
    findings *found = &self->current->found;
    if (!(cells->mass > TRAILING_TAIL * self->current->most_mass) || whole->scheme.unstable) {
        return;
    }
    if (has_substeps(self) && cells->values.high > PROBE_FLOOR * whole->extremes.concentration) {
        finding_note(&found->splitting,
                     (finding){splitting_error(self, cells), cells->values.high, time});
    }
    if (cells->values.high > LEADING_TAIL * whole->extremes.concentration) {
        const bool euler = !self->problem.graph && self->smearing.rule == CARRY_UPWIND;
        self->smearing.euler_step = euler ? step / (double)whole->scheme.substeps : 0;
        const smearing_moment now = {time, step, whole->state, self->before, cells->values.high};
        const double error = smearing_of(&self->smearing, &now);
        finding_note(&found->smearing, (finding){error, cells->values.high, time});
    }
}

static void note_undershoot(const watch *self, value_range values, double floor)
{
    double *worst = &self->current->found.undershoot;
    *worst = values.low < 0 ? fmax(*worst, -values.low / fmax(values.high, floor)) : *worst;
}

static void follow_probes(const watch *self, bool ends_window)
{
    const subdomain *whole = self->problem.whole;
    for (size_t p = 0; p < self->probes; p++) {
        probe_record *own = &self->current->probe[p];
        const double value = whole->state[self->probe[p]];
        own->values =
            (value_range){lesser(own->values.low, value), greater(own->values.high, value)};
        if (ends_window && whole->scheme.automatic && value > own->best) {
            own->best = value;
            own->tail = tail_error(self->smearing.cells, self->problem.description->cells,
                                   whole->state, self->probe[p]);
        }
    }
}

static void judge_probes(const watch *self)
{
    findings *found = &self->current->found;
    const double floor =
        PROBE_FLOOR * fmax(self->problem.whole->extremes.concentration, self->current->high);
    for (size_t p = 0; p < self->probes; p++) {
        const probe_record *own = &self->current->probe[p];
        if (own->values.low < -floor) {
            note_undershoot(self, own->values, floor);
        }
        if (own->best > fmax(floor, NEAR_PEAK * own->values.high) && own->tail > found->tail) {
            found->tail = own->tail;
            found->tail_probe = self->point[p];
        }
    }
}

seam_status watch_after(watch *self, seam_window *window, size_t n, seam_error *error)
{
    if (!is_watched(window)) {
        return SEAM_OK;
    }
    const subdomain *whole = self->problem.whole;
    const double time = window->time[n + 1];
    const double step = time - window->time[n];
    const bool last = n + 1 == window->steps;
    /* Things change fastest soon after a start, so go through the cells after steps 1, 2, 4, ... A
     * later window that is short has its end near enough. */
    const bool early = (n & (n + 1)) == 0 && (window->index == 0 || window->steps > SHORT_WINDOW);
    follow_probes(self, last);
    if (early || last || self->at_output || self->looking) {
        const survey cells = survey_cells(self);
        SEAM_TRY(check_blow_up(self, &cells, time, error));
        self->current->high = cells.values.high;
        self->current->most_mass = fmax(self->current->most_mass, cells.mass);
        findings_rescale(&self->current->found, cells.values.high);
        if (self->at_output) {
            note_undershoot(self, cells.values, FIELD_FLOOR * whole->extremes.concentration);
        }
        if (self->looking) {
            look(self, &cells, time, step);
        }
    }
    if (last && ends_run(self, time)) {
        judge_probes(self);
        findings_word(&self->current->found, whole, self->smearing.rule, self->warning,
                      sizeof self->warning);
        window->warning = self->warning;
    }
    return SEAM_OK;
}
