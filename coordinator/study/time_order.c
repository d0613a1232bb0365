/* The error in time as the steps halve, for the paper's four time grids. The subdomains with the
 * case's shortest step play the repository's part. */
#include <math.h>

#include "core/tree.h"
#include "study/lockstep.h"
#include "time/schedule.h"

typedef enum { FINE, AS_GIVEN, SWAPPED, COARSE, GRIDS } grid_kind;

static const char *const GRID_NAME[GRIDS] = {"fine everywhere", "as in the case",
                                             "fine and coarse swapped", "coarse everywhere"};

enum { USUAL_LEVELS = 4 };

/* A looser coupling would show up as error in time. */
static const double LOOSEST_TOLERANCE = 1e-8;

typedef struct {
    const case_file *config;
    seam_pool pool;
    double end;
    size_t *steps;    /* [subdomain] up to `end`, at the first level */
    size_t *substeps; /* [subdomain] the same at every level, or 0 to leave them alone */
    size_t finest, coarsest;
    size_t windows;
    bool has_flux;
} ladder;

/* The first level has twice the case's steps if they all divide, so that the case's own have a
 * neighbour on each side. Sub-steps are set for the longest step of all, and then held, so that
 * they halve along with the steps. */
static seam_status survey(ladder *self, const simulation *run, seam_error *error)
{
    const simulation_info *info = simulation_describe(run);
    const window_plan *window = simulation_plan(run);
    const size_t count = info->subdomains;
    SEAM_TRY(measure_check(self->config, info, &self->has_flux, error));
    self->steps = SEAM_NEW(&self->pool, size_t, count);
    self->substeps = SEAM_NEW(&self->pool, size_t, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    const size_t span = self->config->windows ? 1 : info->windows;
    self->end = self->config->windows ? window->length : self->config->end;
    size_t divisor = 0;
    for (size_t s = 0; s < count; s++) {
        divisor = common_divisor(divisor, span * window->steps[s]);
    }
    const size_t stretch = divisor % 2 == 0 ? 2 : 1;
    self->windows = divisor / stretch;
    self->coarsest = SIZE_MAX;
    for (size_t s = 0; s < count; s++) {
        self->steps[s] = span * window->steps[s] / stretch;
        self->finest = self->steps[s] > self->finest ? self->steps[s] : self->finest;
        self->coarsest = self->steps[s] < self->coarsest ? self->steps[s] : self->coarsest;
    }
    for (size_t s = 0; s < count; s++) {
        const seam_plan *plan = &info->subdomain[s].plan;
        const double longer = (double)(span * window->steps[s]) / (double)self->coarsest;
        const double courant = plan->courant * (double)plan->substeps * longer;
        if (plan->substeps > 0) {
            self->substeps[s] = (size_t)fmax(ceil(courant / fmax(plan->courant, 0.5) - 1e-9), 1);
        }
    }
    return SEAM_OK;
}

static size_t first_steps(const ladder *self, grid_kind grid, size_t s)
{
    switch (grid) {
    case AS_GIVEN:
        return self->steps[s];
    case SWAPPED:
        return self->steps[s] == self->finest ? self->coarsest : self->finest;
    case COARSE:
        return self->coarsest;
    default:
        return self->finest;
    }
}

/* A copy of the case that shares its pool, with the steps still to be set. */
static case_file variant(ladder *self)
{
    case_file copy = *self->config;
    copy.end = self->end;
    copy.windows = self->windows;
    copy.outputs = 0;
    copy.listen = NULL; /* the runs cannot share a port */
    copy.coupling.tolerance = fmin(copy.coupling.tolerance, LOOSEST_TOLERANCE);
    copy.subdomain = SEAM_NEW(&self->pool, case_subdomain, copy.subdomains);
    for (size_t s = 0; copy.subdomain && s < copy.subdomains; s++) {
        copy.subdomain[s] = self->config->subdomain[s];
        if (self->substeps[s] > 0) {
            seam_tree *entry = seam_tree_copy(&self->pool, copy.subdomain[s].entry);
            seam_tree_put(&self->pool, entry, "substeps",
                          seam_tree_new_number(&self->pool, (double)self->substeps[s]));
            copy.subdomain[s].entry = entry;
        }
    }
    return copy;
}

/* The slope of the least-squares line through the logarithms of the errors. */
static double order_of(const error_norms *distance, size_t levels, bool flux)
{
    double covariance = 0;
    double variance = 0;
    for (size_t level = 0; level < levels; level++) {
        const double offset = (double)level - (double)(levels - 1) / 2;
        covariance += offset * log2(flux ? distance[level].flux : distance[level].c);
        variance += offset * offset;
    }
    return -covariance / variance;
}

static json_t *grid_json(const ladder *self, grid_kind grid, const case_file *trial,
                         const error_norms *distance, size_t levels)
{
    json_t *rows = json_array();
    for (size_t level = 0; level < levels; level++) {
        json_t *steps = json_object();
        for (size_t s = 0; s < trial->subdomains; s++) {
            const case_subdomain *each = &trial[level].subdomain[s];
            json_object_set_new(steps, each->name, json_integer((json_int_t)each->steps));
        }
        json_array_append_new(rows, json_pack("{so so so}", "steps", steps, "c",
                                              measure_json(distance[level].c, true), "flux",
                                              measure_json(distance[level].flux, self->has_flux)));
    }
    return json_pack("{ss so so so}", "name", GRID_NAME[grid], "levels", rows, "order_c",
                     measure_json(order_of(distance, levels, false), true), "order_flux",
                     measure_json(order_of(distance, levels, true), self->has_flux));
}

static seam_status climb(ladder *self, const study_request *request, json_t *found,
                         seam_error *error)
{
    const size_t levels = request->levels ? request->levels : USUAL_LEVELS;
    const size_t last = self->finest << (levels - 1);
    const size_t exact = request->reference ? request->reference : 8 * last;
    if (exact <= last || common_divisor(exact, self->windows) != self->windows) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "--reference %zu: give a multiple of %zu above %zu, the steps of the last "
                         "level, or fewer --levels",
                         exact, self->windows, last);
    }
    const size_t grids = self->finest == self->coarsest ? 1 : GRIDS;
    case_file *trial = SEAM_NEW(&self->pool, case_file, (grids * levels));
    error_norms *distance = SEAM_NEW(&self->pool, error_norms, (grids * levels));
    const case_file reference = variant(self);
    for (size_t k = 0; trial && k < grids * levels; k++) {
        trial[k] = variant(self);
    }
    if (!trial || !reference.subdomain || self->pool.failed) {
        return seam_pool_check(&self->pool, error);
    }
    for (size_t s = 0; s < reference.subdomains; s++) {
        reference.subdomain[s].steps = exact;
        for (size_t k = 0; k < grids * levels; k++) {
            trial[k].subdomain[s].steps = first_steps(self, (grid_kind)(k / levels), s)
                                          << (k % levels);
        }
    }
    error_norms size = {0};
    SEAM_TRY(lockstep_compare(&reference, trial, grids * levels, request, distance, &size, error));
    json_t *all = json_array();
    for (size_t grid = 0; grid < grids; grid++) {
        json_array_append_new(all, grid_json(self, (grid_kind)grid, trial + grid * levels,
                                             distance + grid * levels, levels));
    }
    json_object_set_new(found, "reference_steps", json_integer((json_int_t)exact));
    json_object_set_new(found, "reference_size",
                        json_pack("{so so}", "c", measure_json(size.c, true), "flux",
                                  measure_json(size.flux, self->has_flux)));
    json_object_set_new(found, "grids", all);
    return SEAM_OK;
}

seam_status study_time_order(case_file *config, const study_request *request, json_t *found,
                             seam_error *error)
{
    ladder self = {.config = config};
    simulation *run = NULL;
    config->accuracy = 0; /* the study is of equal steps */
    SEAM_TRY(simulation_create(config, &request->options, &run, error));
    seam_status status = survey(&self, run, error);
    simulation_destroy(&run);
    if (status == SEAM_OK) {
        status = climb(&self, request, found, error);
    }
    seam_pool_release(&self.pool);
    return status;
}
