#include "checkpoint/resume.h"

#include <math.h>
#include <stdio.h>

#include "results/budget.h"

#define REMEDY "; put it back, or leave out --resume to start again"

static seam_status check_problem(const checkpoint *saved, const case_file *config, seam_pool *pool,
                                 seam_error *error)
{
    problem posed;
    SEAM_TRY(problem_create(config, pool, &posed, error));
    const char *key = problem_difference(&saved->problem, &posed);
    if (!key && saved->subdomains != config->subdomains) {
        key = "subdomains";
    }
    if (key) {
        return CASE_REJECT(config, error, key,
                           "has changed since the checkpoint, and a resumed run may only extend "
                           "time.end" REMEDY);
    }
    return SEAM_OK;
}

static seam_status count_windows(const checkpoint *saved, const case_file *config, size_t *windows,
                                 seam_error *error)
{
    const double length = saved->end / (double)saved->windows;
    const double count = config->end / length, whole = round(count);
    if (config->end < saved->end && !same_time(config->end, saved->end, saved->end)) {
        return CASE_REJECT(config, error, "time.end",
                           "%.15g is before %.15g, where the run in the checkpoint ends, and a "
                           "resumed run may only extend it" REMEDY,
                           config->end, saved->end);
    }
    if (!(fabs(count - whole) <= 1e-12 * whole && whole <= INT32_MAX)) {
        return CASE_REJECT(config, error, "time.end",
                           "%.15g is not a whole number of the checkpoint's windows of %.15g; "
                           "use %.15g or %.15g",
                           config->end, length, floor(count) * length, ceil(count) * length);
    }
    *windows = (size_t)whole;
    return SEAM_OK;
}

/* A count may be as it was when the run began or at the checkpoint, or fit the new end.
 * `given` is 0 for auto, and `each` is the count for one window. */
static bool fits(size_t given, size_t each, const checkpoint *saved, size_t windows)
{
    return given == 0 || given == each * windows || given == each * saved->windows ||
           given == each * saved->first_windows;
}

static seam_status check_outputs(const checkpoint *saved, const case_file *config,
                                 seam_error *error)
{
    const seam_array written = saved->mark.snapshots;
    const double end = config->end, reached = saved->mark.time;
    size_t same = 0;
    while (same < written.count && same < config->outputs &&
           same_time(written.at[same], config->output[same], end)) {
        same++;
    }
    const bool lost = same < written.count && !same_time(written.at[same], saved->end, end);
    const bool added = same < config->outputs && (config->output[same] < reached ||
                                                  same_time(config->output[same], reached, end));
    if (lost || added) {
        return CASE_REJECT(
            config, error,
            seam_tree_find(config->tree, "output.every") ? "output.every" : "output.times",
            "the output times up to the checkpoint at %.15g have changed" REMEDY, reached);
    }
    return SEAM_OK;
}

static seam_status reject_steps(const checkpoint *saved, const case_file *config, size_t index,
                                seam_error *error)
{
    const char *path = config->subdomain[index].key;
    const bool by_length = seam_tree_get(seam_tree_find(config->tree, path), "dt") != NULL;
    char key[sizeof error->key];
    snprintf(key, sizeof key, "%s.%s", path, by_length ? "dt" : "steps");
    const double steps = (double)saved->subdomain[index].taken * (double)saved->windows;
    return CASE_REJECT(config, error, key,
                       "has changed since the checkpoint, whose steps are %.15g long" REMEDY,
                       saved->end / steps);
}

seam_status resume_prepare(const checkpoint *saved, case_file *config, seam_pool *pool,
                           seam_error *error)
{
    size_t windows = 0;
    SEAM_TRY(check_problem(saved, config, pool, error));
    SEAM_TRY(count_windows(saved, config, &windows, error));
    if (!fits(config->windows, 1, saved, windows)) {
        return CASE_REJECT(config, error, "time.windows",
                           "has changed since the checkpoint, whose windows are %.15g long" REMEDY,
                           saved->end / (double)saved->windows);
    }
    SEAM_TRY(check_outputs(saved, config, error));
    for (size_t i = 0; i < config->subdomains; i++) {
        const size_t asked = saved->subdomain[i].asked;
        if (!fits(config->subdomain[i].steps, asked, saved, windows)) {
            return reject_steps(saved, config, i, error);
        }
        config->subdomain[i].steps = asked * windows;
    }
    config->windows = windows;
    return SEAM_OK;
}

seam_status resume_restore(const checkpoint *saved, const case_file *config, simulation *model,
                           seam_error *error)
{
    const simulation_info *info = simulation_describe(model);
    for (size_t i = 0; i < info->subdomains; i++) {
        if (info->subdomain[i].grid.count != saved->subdomain[i].taken) {
            return reject_steps(saved, config, i, error);
        }
    }
    if (saved->mark.windows == info->windows) {
        return SEAM_OK; /* there is nothing left to solve */
    }
    seam_pool pool = {0};
    seam_bytes *state = SEAM_NEW(&pool, seam_bytes, saved->subdomains);
    SEAM_TRY(seam_pool_check(&pool, error));
    for (size_t i = 0; i < saved->subdomains; i++) {
        state[i] = saved->subdomain[i].state;
    }
    const seam_status status =
        simulation_restore(model, saved->mark.windows, state, saved->traces, error);
    seam_pool_release(&pool);
    return status;
}
