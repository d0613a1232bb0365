/* Checks that a case may go on from a checkpoint, and restores its simulation. */
#include "checkpoint/resume.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/tree.h"
#include "results/budget.h"

#define REMEDY "; put it back, or leave out --resume to start again"

static seam_status check_problem(const checkpoint *saved, const case_file *config, seam_pool *pool,
                                 seam_error *error)
{
    fingerprint posed;
    SEAM_TRY(fingerprint_create(config, pool, &posed, error));
    const char *key = fingerprint_difference(&saved->problem, &posed);
    if (!key && saved->subdomains != config->subdomains) {
        key = "subdomains";
    }
    const char *name = config->species.name;
    if (!saved->next != !config->next ||
        strcmp(saved->species ? saved->species : "", name ? name : "") != 0) {
        key = "species";
    }
    if (key) {
        return CASE_REJECT(config, error, key,
                           "has changed since the checkpoint, and a resumed run may only extend "
                           "time.end" REMEDY);
    }
    return SEAM_OK;
}

static seam_status check_time(const checkpoint *saved, const case_file *config, seam_error *error)
{
    if (config->end < saved->end && !same_time(config->end, saved->end)) {
        return CASE_REJECT(config, error, "time.end",
                           "%.15g is before %.15g, where the run in the checkpoint ends, and a "
                           "resumed run may only extend it" REMEDY,
                           config->end, saved->end);
    }
    if (saved->accuracy > 0 && config->accuracy != saved->accuracy) {
        return CASE_REJECT(config, error, "time.accuracy",
                           "has changed since the checkpoint, which has %g" REMEDY,
                           saved->accuracy);
    }
    return SEAM_OK;
}

static seam_status count_windows(const checkpoint *saved, const case_file *config, size_t *windows,
                                 seam_error *error)
{
    const double length = saved->end / (double)saved->windows;
    const double count = config->end / length, whole = round(count);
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
    const seam_array written = saved->extent.snapshots;
    const double reached = saved->extent.time;
    size_t same = 0;
    while (same < written.count && same < config->outputs &&
           same_time(written.at[same], config->output[same])) {
        same++;
    }
    const bool lost = same < written.count && !same_time(written.at[same], saved->end);
    const bool added = same < config->outputs &&
                       (config->output[same] < reached || same_time(config->output[same], reached));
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
    const bool by_length = seam_tree_get(config->subdomain[index].entry, "dt") != NULL;
    char key[sizeof error->key];
    snprintf(key, sizeof key, "%s.%s", path, by_length ? "dt" : "steps");
    if (saved->accuracy > 0 && saved->subdomain[index].asked == 0) {
        return CASE_REJECT(config, error, key, "was auto at the checkpoint" REMEDY);
    }
    const double steps = (double)saved->subdomain[index].taken * (double)saved->windows;
    return CASE_REJECT(config, error, key,
                       "has changed since the checkpoint, whose steps are %.15g long" REMEDY,
                       saved->end / steps);
}

/* Corrects a count in the case as it is run, where the case gives one. */
static void rewrite_count(case_file *config, const seam_tree *map, const char *key, size_t count)
{
    seam_tree *node = (seam_tree *)seam_tree_get(map, key);
    const char *text = seam_pool_format(&config->pool, "%zu", count);
    if (seam_tree_kind(node) == SEAM_NUMBER && text) {
        node->number = (double)count;
        node->data = text;
    }
}

/* Gives the case the checkpoint's lengths of windows and steps. */
static seam_status keep_lengths(const checkpoint *saved, case_file *config, seam_error *error)
{
    size_t windows = 0;
    SEAM_TRY(count_windows(saved, config, &windows, error));
    if (!fits(config->windows, 1, saved, windows)) {
        return CASE_REJECT(config, error, "time.windows",
                           "has changed since the checkpoint, whose windows are %.15g long" REMEDY,
                           saved->end / (double)saved->windows);
    }
    for (size_t i = 0; i < config->subdomains; i++) {
        const size_t asked = saved->subdomain[i].asked;
        if (!fits(config->subdomain[i].steps, asked, saved, windows)) {
            return reject_steps(saved, config, i, error);
        }
        config->subdomain[i].steps = asked * windows;
        const seam_tree *entries = seam_tree_get(config->written, "subdomains");
        const char *name = config->subdomain[i].entry->key;
        rewrite_count(config, name ? seam_tree_get(entries, name) : NULL, "steps", asked * windows);
    }
    config->windows = windows;
    rewrite_count(config, seam_tree_get(config->written, "time"), "windows", windows);
    return SEAM_OK;
}

/* Steps that were chosen without error control go on without it. */
static void drop_control(const checkpoint *saved, case_file *config, const char **warning)
{
    for (size_t i = 0; i < config->subdomains; i++) {
        if (config->subdomain[i].steps == 0 && saved->subdomain[i].asked > 0) {
            *warning = "warning: the error in time is not controlled, because the checkpoint's "
                       "automatic steps were not; leave out --resume to start again";
        }
    }
    config->accuracy = 0;
}

seam_status resume_prepare(const checkpoint *saved, case_file *config, seam_pool *pool,
                           const char **warning, seam_error *error)
{
    SEAM_TRY(check_problem(saved, config, pool, error));
    SEAM_TRY(check_time(saved, config, error));
    if (!(saved->accuracy > 0)) {
        drop_control(saved, config, warning);
    }
    if (saved->windows > 0) {
        SEAM_TRY(keep_lengths(saved, config, error));
    }
    for (size_t i = 0; saved->windows == 0 && i < config->subdomains; i++) {
        if (config->subdomain[i].steps > 0) {
            return reject_steps(saved, config, i, error);
        }
    }
    SEAM_TRY(check_outputs(saved, config, error));
    return saved->next ? resume_prepare(saved->next, config->next, pool, warning, error) : SEAM_OK;
}

seam_status resume_restore(const checkpoint *saved, const case_file *config, simulation *model,
                           seam_error *error)
{
    const simulation_info *info = simulation_describe(model);
    for (size_t i = 0; i < info->subdomains; i++) {
        const bool varied = saved->accuracy > 0 && saved->subdomain[i].asked == 0;
        if (!varied && info->subdomain[i].grid.count != saved->subdomain[i].taken) {
            return reject_steps(saved, config, i, error);
        }
    }
    seam_pool pool = {0};
    seam_bytes *state = SEAM_NEW(&pool, seam_bytes, saved->subdomains);
    SEAM_TRY(seam_pool_check(&pool, error));
    for (size_t i = 0; i < saved->subdomains; i++) {
        state[i] = saved->subdomain[i].state;
    }
    const seam_status status = simulation_restore(model, saved->extent.windows, saved->extent.time,
                                                  state, &saved->state, error);
    seam_pool_release(&pool);
    return status == SEAM_OK && saved->next
               ? resume_restore(saved->next, config->next, simulation_next(model), error)
               : status;
}
