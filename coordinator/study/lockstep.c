/* Marches trial runs beside a reference, and adds up their differences. */
#include "study/lockstep.h"

#include <math.h>

/* With more processes than this, the trials go in batches, and the reference runs once for each. */
enum { MOST_PROCESSES = 200 };

/* Adds the squared norms of `a - b`, each [1 + dimension][cell]. A `b` of NULL is 0. */
static void add_squares(const seam_description *mesh, const double *a, const double *b,
                        double duration, error_norms *sum)
{
    for (size_t component = 0; component <= mesh->dimension; component++) {
        const size_t start = component * mesh->cells;
        double squares = 0;
#pragma omp simd reduction(+ : squares)
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            const double difference = a[start + cell] - (b ? b[start + cell] : 0);
            squares += mesh->volume[cell] * difference * difference;
        }
        *(component == 0 ? &sum->c : &sum->flux) += duration * squares;
    }
}

/* Both solutions are constant over each of their own steps. */
static seam_status add_window(const simulation_info *reference, const window_record *exact,
                              const simulation_info *trial, const window_record *found,
                              error_norms *sum, seam_error *error)
{
    seam_pool scratch = {0};
    seam_status status = SEAM_OK;
    for (size_t s = 0; s < reference->subdomains && status == SEAM_OK; s++) {
        const seam_description *mesh = &reference->subdomain[s].description.subdomain;
        const size_t row = (1 + mesh->dimension) * mesh->cells;
        const time_grid *fine = &reference->subdomain[s].grid;
        time_projection pieces = {0};
        status = time_projection_create(fine, &trial->subdomain[s].grid, &scratch, &pieces, error);
        for (const time_overlap *at = pieces.overlap; at < pieces.overlap + pieces.count; at++) {
            add_squares(mesh, exact->committed[s].history.at + at->to * row,
                        found->committed[s].history.at + at->from * row,
                        at->weight * time_grid_length(fine, at->to), sum);
        }
    }
    seam_pool_release(&scratch);
    return status;
}

static void add_size(const simulation_info *reference, const window_record *exact, error_norms *sum)
{
    for (size_t s = 0; s < reference->subdomains; s++) {
        const seam_description *mesh = &reference->subdomain[s].description.subdomain;
        const time_grid *steps = &reference->subdomain[s].grid;
        for (size_t n = 0; n < steps->count; n++) {
            add_squares(mesh,
                        exact->committed[s].history.at + n * (1 + mesh->dimension) * mesh->cells,
                        NULL, time_grid_length(steps, n), sum);
        }
    }
}

static error_norms root_mean(error_norms sum, size_t windows)
{
    return (error_norms){sqrt(sum.c / (double)windows), sqrt(sum.flux / (double)windows)};
}

typedef struct {
    const study_request *request;
    size_t trials;
    simulation *reference;
    simulation *trial[MOST_PROCESSES];
    double done, share; /* of the whole study: before this batch, and in it */
    error_norms size;   /* of the reference */
} batch;

static seam_status march(batch *runs, error_norms *distance, seam_error *error)
{
    const window_request with_history = {.history = true};
    const simulation_info *reference = simulation_describe(runs->reference);
    const size_t windows = reference->windows;
    for (size_t window = 0; window < windows; window++) {
        window_record exact;
        SEAM_TRY(simulation_advance(runs->reference, with_history, &exact, error));
        add_size(reference, &exact, &runs->size);
        for (size_t k = 0; k < runs->trials; k++) {
            window_record found;
            SEAM_TRY(simulation_advance(runs->trial[k], with_history, &found, error));
            SEAM_TRY(add_window(reference, &exact, simulation_describe(runs->trial[k]), &found,
                                &distance[k], error));
        }
        runs->request->advanced(runs->request->options.listener,
                                runs->done + runs->share * (double)(window + 1) / (double)windows);
    }
    for (size_t k = 0; k < runs->trials; k++) {
        distance[k] = root_mean(distance[k], windows);
    }
    runs->size = root_mean(runs->size, windows);
    return SEAM_OK;
}

static seam_status run_batch(batch *runs, const case_file *reference, const case_file *trial,
                             error_norms *distance, seam_error *error)
{
    simulation_options silent = runs->request->options;
    silent.no_warnings = true; /* every run would repeat them */
    SEAM_TRY(simulation_create(reference, &silent, &runs->reference, error));
    for (size_t k = 0; k < runs->trials; k++) {
        distance[k] = (error_norms){0};
        SEAM_TRY(simulation_create(&trial[k], &silent, &runs->trial[k], error));
    }
    return march(runs, distance, error);
}

seam_status lockstep_compare(const case_file *reference, const case_file *trial, size_t trials,
                             const study_request *request, error_norms *distance, error_norms *size,
                             seam_error *error)
{
    const size_t fitting = MOST_PROCESSES / reference->subdomains;
    const size_t most = fitting > 2 ? fitting - 1 : 1;
    for (size_t first = 0; first < trials; first += most) {
        batch runs = {.request = request,
                      .trials = trials - first < most ? trials - first : most,
                      .done = (double)first / (double)trials};
        runs.share = (double)runs.trials / (double)trials;
        const seam_status status =
            run_batch(&runs, reference, trial + first, distance + first, error);
        simulation_destroy(&runs.reference);
        for (size_t k = 0; k < runs.trials; k++) {
            simulation_destroy(&runs.trial[k]);
        }
        SEAM_TRY(status);
        *size = runs.size;
    }
    return SEAM_OK;
}
