/* The error after a fixed number of Jacobi sweeps, over a grid of Robin parameters centred on the
 * optimised ones. With several interfaces, one factor multiplies the parameter of every earlier
 * side, and another that of every later side. */
#include <math.h>

#include "study/measure.h"
#include "study/study.h"

/* The grid has REACH points to each side of the optimised pair, a factor of 8 in all. */
enum { SWEEPS = 15, REACH = 6, POINTS = 2 * REACH + 1 };

static double factor(size_t point)
{
    return pow(M_SQRT2, (double)point - REACH);
}

static seam_status jacobi_error(simulation *run, seam_pool *scratch, error_norms *relative,
                                seam_error *error)
{
    SEAM_TRY(simulation_couple(run, error));
    problem *system = coupler_problem(simulation_coupler(run));
    double *x = SEAM_NEW(scratch, double, system->size);
    double *r = SEAM_NEW(scratch, double, system->size);
    SEAM_TRY(seam_pool_check(scratch, error));
    measure_begin(system, x);
    const iteration_operator jacobi = problem_operator(system);
    error_norms first = {0};
    for (size_t sweep = 0; sweep <= SWEEPS; sweep++) {
        system->measure = sweep % SWEEPS == 0 ? SEAM_MEASURE_NORMS : SEAM_MEASURE_NOTHING;
        SEAM_TRY(jacobi.residual(jacobi.context, x, 0, r, error));
        first = sweep == 0 ? measure_last(system) : first;
        for (size_t i = 0; i < system->size; i++) {
            x[i] += r[i];
        }
    }
    const error_norms last = measure_last(system);
    *relative = (error_norms){last.c / first.c, last.flux / first.flux};
    return SEAM_OK;
}

static seam_status measure_point(simulation *run, size_t point, error_norms *relative,
                                 seam_error *error)
{
    coupler_detune(simulation_coupler(run),
                   (const double[2]){factor(point % POINTS), factor(point / POINTS)});
    seam_pool scratch = {0};
    const seam_status status = jacobi_error(run, &scratch, relative, error);
    seam_pool_release(&scratch);
    return status;
}

static json_t *axis_json(double centre)
{
    json_t *axis = json_array();
    for (size_t k = 0; k < POINTS; k++) {
        json_array_append_new(axis, json_real(centre * factor(k)));
    }
    return axis;
}

static json_t *map_json(const error_norms *map, bool flux, bool known)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < POINTS; i++) {
        json_t *row = json_array();
        for (const error_norms *at = map + i * POINTS; at < map + (i + 1) * POINTS; at++) {
            json_array_append_new(row, measure_json(flux ? at->flux : at->c, known));
        }
        json_array_append_new(rows, row);
    }
    return rows;
}

static seam_status survey(const case_file *config, simulation *run, const study_request *request,
                          json_t *found, seam_error *error)
{
    bool has_flux = false;
    const simulation_info *info = simulation_describe(run);
    SEAM_TRY(measure_check_coupled(config, info, &has_flux, error));
    const size_t points = (size_t)POINTS * POINTS;
    error_norms map[POINTS * POINTS];
    for (size_t point = 0; point < points; point++) {
        SEAM_TRY(measure_point(run, point, &map[point], error));
        request->advanced(request->options.listener, (double)(point + 1) / (double)points);
    }
    const double *pair = info->interface[0].robin;
    const error_norms centre = map[points / 2];
    json_object_update_new(found,
                           json_pack("{si so so so so s{sf sf so so}}", "iterations", SWEEPS,
                                     "alpha12", axis_json(pair[0]), "alpha21", axis_json(pair[1]),
                                     "c", map_json(map, false, true), "flux",
                                     map_json(map, true, has_flux), "optimised", "alpha12", pair[0],
                                     "alpha21", pair[1], "c", measure_json(centre.c, true), "flux",
                                     measure_json(centre.flux, has_flux)));
    return SEAM_OK;
}

seam_status study_robin(case_file *config, const study_request *request, json_t *found,
                        seam_error *error)
{
    config->coupling.method = METHOD_SCHWARZ;
    config->coupling.solver = SOLVER_JACOBI;
    config->coupling.robin[0] = config->coupling.robin[1] = 0;
    simulation *run = NULL;
    config->accuracy = 0; /* the study is of equal steps */
    SEAM_TRY(simulation_create(config, &request->options, &run, error));
    const seam_status status = survey(config, run, request, found, error);
    simulation_explain(run, coupler_problem(simulation_coupler(run))->sweeper->culprit, status,
                       error);
    simulation_destroy(&run);
    return status;
}
