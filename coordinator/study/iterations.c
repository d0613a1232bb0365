/* The error of each iterate, against the sweeps that it took. As in the paper, the sweep for the
 * first residual is not counted, and neither are the sweeps that only measure. */
#include <math.h>

#include "iteration/vector.h"
#include "results/summary.h"
#include "study/measure.h"
#include "study/study.h"

/* Of the error, at which the sweeps are counted. */
static const double REDUCTION = 1e-6;

typedef struct {
    const case_file *config;
    const simulation_info *info;
    coupler *coupler;
    const study_request *request;
    bool has_flux;
    error_norms first;
    size_t sweeps;
    size_t enough_c, enough_flux; /* the sweeps that reached the reduction, or 0 */
    json_t *curve;
    seam_pool pool;
} observer;

static void record(observer *self, error_norms now)
{
    const double c = now.c / self->first.c;
    const double flux = now.flux / self->first.flux;
    json_array_append_new(self->curve, json_pack("{sI so so}", "sweeps", (json_int_t)self->sweeps,
                                                 "c", measure_json(c, true), "flux",
                                                 measure_json(flux, self->has_flux)));
    if (!self->enough_c && c <= REDUCTION) {
        self->enough_c = self->sweeps;
    }
    if (!self->enough_flux && self->has_flux && flux <= REDUCTION) {
        self->enough_flux = self->sweeps;
    }
    self->request->advanced(self->request->options.listener, log(c) / log(REDUCTION));
}

static seam_status watch(void *listener, const double *x, bool *enough, seam_error *error)
{
    observer *self = listener;
    problem *system = coupler_problem(self->coupler);
    self->sweeps += system->to_neumann ? 2 : 1;
    SEAM_TRY(problem_sweep(system, x, error));
    record(self, measure_last(system));
    *enough = self->enough_c && (self->enough_flux || !self->has_flux);
    return SEAM_OK;
}

/* The study ends by `watch`, so no residual is small enough. */
static residual_size measure(void *listener, const double *x, const double *r, bool swept)
{
    (void)swept;
    (void)x;
    const observer *self = listener;
    const double norm = vector_norm(self->info->unknowns, r);
    return (residual_size){.norm = norm, .relative = norm, .lenient = norm};
}

static json_t *count_json(size_t sweeps)
{
    return sweeps ? json_integer((json_int_t)sweeps) : json_null();
}

static seam_status observe(observer *self, json_t *found, seam_error *error)
{
    SEAM_TRY(measure_check_coupled(self->config, self->info, &self->has_flux, error));
    problem *errors = coupler_problem(self->coupler);
    double *x = SEAM_NEW(&self->pool, double, errors->size);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    measure_begin(errors, x);
    SEAM_TRY(problem_sweep(errors, x, error));
    self->first = measure_last(errors);
    self->has_flux &= self->first.flux > 0;
    record(self, self->first);

    const size_t most = self->config->coupling.max_iterations;
    const iteration_options options = {
        .method = coupler_method(self->coupler),
        .preconditioner = {.context = errors, .apply = errors->to_neumann ? problem_neumann : NULL},

        .room = most < 300 ? most + 1 : 300,
        .listener = self,
        .measure = measure,
        .watch = watch};
    const iteration_operator system = problem_operator(errors);
    iteration *solver = NULL;
    iteration_outcome outcome;
    SEAM_TRY(iteration_create(&system, &options, &self->pool, &solver, error));
    SEAM_TRY(iteration_solve(solver, 0, most, x, &outcome, error));
    json_object_set_new(found, "method",
                        json_string(summary_method(self->config, self->info, &self->pool)));
    json_object_set_new(found, "sweeps", count_json(self->enough_c));
    json_object_set_new(found, "flux_sweeps", count_json(self->enough_flux));
    json_object_set(found, "curve", self->curve);
    return SEAM_OK;
}

seam_status study_iterations(case_file *config, const study_request *request, json_t *found,
                             seam_error *error)
{
    simulation *run = NULL;
    config->accuracy = 0; /* the study is of equal steps */
    SEAM_TRY(simulation_create(config, &request->options, &run, error));
    observer self = {.config = config,
                     .info = simulation_describe(run),
                     .coupler = simulation_coupler(run),
                     .request = request,
                     .curve = json_array()};
    const seam_status status = observe(&self, found, error);
    simulation_explain(run, coupler_problem(self.coupler)->sweeper->culprit, status, error);
    json_decref(self.curve);
    seam_pool_release(&self.pool);
    simulation_destroy(&run);
    return status;
}
