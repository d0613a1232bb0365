/* `seam study`: runs one study, saves it for `seam report`, and prints what it found. */
#include "study/study.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "commands/closing.h"
#include "commands/command.h"
#include "commands/progress.h"
#include "commands/signals.h"
#include "core/tree.h"
#include "results/folder.h"
#include "results/text.h"

static const command_option option_json = {"--json", NULL, NULL, "print the findings as JSON"};
static const command_option option_levels = {
    "--levels", NULL, "N", "the number of step sizes (default 4) or of meshes (3)"};
static const command_option option_reference = {
    "--reference", NULL, "STEPS", "time-order: the reference's steps (default 8 times the most)"};

/* A figure from the findings, or a dash for null. */
static short_text figure(const json_t *value, const char *format)
{
    short_text out = {"-"};
    if (json_is_number(value)) {
        snprintf(out.text, sizeof out.text, format, json_number_value(value));
    }
    return out;
}

static void print_errors(const json_t *row)
{
    printf("  %10s  %10s", figure(json_object_get(row, "c"), "%.3e").text,
           figure(json_object_get(row, "flux"), "%.3e").text);
}

static void print_iterations(const json_t *found)
{
    const json_t *curve = json_object_get(found, "curve");
    printf("%s\n\nsweeps  error in c  error in r\n",
           json_string_value(json_object_get(found, "method")));
    for (size_t k = 0; k < json_array_size(curve); k++) {
        const json_t *row = json_array_get(curve, k);
        printf("%6s", figure(json_object_get(row, "sweeps"), "%.0f").text);
        print_errors(row);
        putchar('\n');
    }
    printf("\nSweeps that cut the error by 1e-6: %s in c, %s in r.\n",
           figure(json_object_get(found, "sweeps"), "%.0f").text,
           figure(json_object_get(found, "flux_sweeps"), "%.0f").text);
}

static void print_robin(const json_t *found)
{
    const json_t *across = json_object_get(found, "alpha12");
    const json_t *down = json_object_get(found, "alpha21");
    printf("log10 of the error in c after %s Jacobi sweeps\n\n  a21\\a12",
           figure(json_object_get(found, "iterations"), "%.0f").text);
    for (size_t j = 0; j < json_array_size(across); j += 2) {
        printf("%10s", figure(json_array_get(across, j), "%.3g").text);
    }
    for (size_t i = 0; i < json_array_size(down); i += 2) {
        const json_t *row = json_array_get(json_object_get(found, "c"), i);
        printf("\n%9s", figure(json_array_get(down, i), "%.3g").text);
        for (size_t j = 0; j < json_array_size(row); j += 2) {
            printf("%10.1f", log10(json_number_value(json_array_get(row, j))));
        }
    }
    const json_t *best = json_object_get(found, "optimised");
    printf("\n\nThe optimised pair, in the middle, is [%s, %s].\n",
           figure(json_object_get(best, "alpha12"), "%.4g").text,
           figure(json_object_get(best, "alpha21"), "%.4g").text);
}

static void print_time_order(const json_t *found)
{
    const json_t *grids = json_object_get(found, "grids");
    const double size =
        json_number_value(json_object_get(json_object_get(found, "reference_size"), "c"));
    printf("Errors against %s steps\n",
           figure(json_object_get(found, "reference_steps"), "%.0f").text);
    for (size_t g = 0; g < json_array_size(grids); g++) {
        const json_t *grid = json_array_get(grids, g);
        const json_t *levels = json_object_get(grid, "levels");
        printf("\n%-24s  error in c  error in r  relative in c\n",
               json_string_value(json_object_get(grid, "name")));
        for (size_t k = 0; k < json_array_size(levels); k++) {
            json_t *steps = json_object_get(json_array_get(levels, k), "steps");
            double fewest = INFINITY;
            double most = 0;
            for (void *at = json_object_iter(steps); at; at = json_object_iter_next(steps, at)) {
                fewest = fmin(fewest, json_number_value(json_object_iter_value(at)));
                most = fmax(most, json_number_value(json_object_iter_value(at)));
            }
            printf("  %6.0f to %6.0f steps", fewest, most);
            print_errors(json_array_get(levels, k));
            const double own = json_number_value(json_object_get(json_array_get(levels, k), "c"));
            printf("  %12.3g%%\n", size > 0 ? 100 * own / size : 0);
        }
        printf("  %-22s  %10s  %10s\n", "order",
               figure(json_object_get(grid, "order_c"), "%.2f").text,
               figure(json_object_get(grid, "order_flux"), "%.2f").text);
    }
}

/* Returns whether its values converge. */
static bool print_quantity(const json_t *row)
{
    const json_t *values = json_object_get(row, "values");
    const json_t *limit = json_object_get(row, "extrapolated");
    const json_t *off = json_object_get(row, "error");
    printf("\n%-16s %-5s %11s", json_string_value(json_object_get(row, "name")),
           json_string_value(json_object_get(row, "kind")),
           figure(json_object_get(row, "as_run"), "%.5g").text);
    for (size_t level = 0; level < json_array_size(values); level++) {
        printf(" %11s", figure(json_array_get(values, level), "%.5g").text);
    }
    printf(" %6s %12s ", figure(json_object_get(row, "order"), "%.2f").text,
           figure(limit, "%.5g").text);
    const double percent = json_is_null(off) ? INFINITY : 100 * json_number_value(off);
    printf(fabs(percent) < 99 ? "%+8.2g%%%s" : "%+8.0f%%%s", percent,
           json_is_null(limit) ? " ?" : "");
    return !json_is_null(limit);
}

static void print_mesh(const json_t *found)
{
    const json_t *cells = json_object_get(found, "cells");
    const json_t *rows = json_object_get(found, "quantities");
    const json_t *unrefined = json_object_get(found, "unrefined");
    printf("%-22s %11s", "cells", "as run");
    for (size_t level = 0; level < json_array_size(cells); level++) {
        printf(" %11s", figure(json_array_get(cells, level), "%.0f").text);
    }
    printf(" %6s %12s %9s", "order", "extrapolated", "error");
    bool converge = true;
    for (size_t k = 0; k < json_array_size(rows); k++) {
        converge &= print_quantity(json_array_get(rows, k));
    }
    puts("\n\nThe error is that of the value as run. A probe's is relative to its peak.");
    if (!converge) {
        puts("?: the values do not yet converge, so the error may be larger; take more --levels.");
    }
    for (size_t k = 0; k < json_array_size(unrefined); k++) {
        printf("%s brings its own mesh, whose error is left out.\n",
               json_string_value(json_array_get(unrefined, k)));
    }
}

typedef struct {
    const char *name;
    seam_status (*run)(case_file *config, const study_request *request, json_t *found,
                       seam_error *error);
    void (*print)(const json_t *found);
} study_kind;

static const study_kind STUDIES[] = {{"iterations", study_iterations, print_iterations},
                                     {"robin", study_robin, print_robin},
                                     {"time-order", study_time_order, print_time_order},
                                     {"mesh", study_mesh, print_mesh}};

typedef struct {
    progress console; /* first, so that progress_say takes the whole */
    int tenths;
} meter;

static void advanced(void *listener, double done)
{
    meter *self = listener;
    if (done < 1 && 10 * done >= self->tenths + 1) {
        self->tenths = (int)(10 * done);
        fprintf(stderr, "study: %d%% done\n", 10 * self->tenths);
    }
}

static seam_status read_count(const command_arguments *arguments, const command_option *option,
                              size_t most, size_t *count, seam_error *error)
{
    const char *text = arguments_find(arguments, option);
    if (text) {
        char *end = NULL;
        *count = strtoul(text, &end, 10);
        if (*end || *count < 2 || *count > most) {
            return SEAM_FAIL(error, SEAM_BAD_INPUT, "%s %s: give a whole number from 2 to %zu",
                             option->name, text, most);
        }
    }
    return SEAM_OK;
}

typedef struct {
    const command_arguments *arguments;
    const study_kind *kind;
    case_file *config;
    results_folder *folder;
    json_t *found;
    seam_pool pool;
} inquiry;

static seam_status show(const inquiry *self, seam_error *error)
{
    const json_t *sweeps = json_object_get(self->found, "sweeps");
    if (!arguments_find(self->arguments, &option_json)) {
        self->kind->print(self->found);
        putchar('\n');
        closing_point_to(folder_path(self->folder));
    } else if (sweeps) {
        printf("{\"sweeps\": %s}\n", json_is_null(sweeps) ? "null" : figure(sweeps, "%.0f").text);
    } else {
        json_dumpf(self->found, stdout, 0);
        putchar('\n');
    }
    if (json_is_null(sweeps)) {
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "the error did not fall by 1e-6 in %zu iterations; try a higher "
                         "`coupling.max_iterations`, or more `time.windows`",
                         self->config->coupling.max_iterations);
    }
    return SEAM_OK;
}

static seam_status conduct(inquiry *self, seam_error *error)
{
    const command_arguments *arguments = self->arguments;
    meter shown = {0};
    study_request request = {
        .options = {.interrupt = signals_catch(), .say = progress_say, .listener = &shown},
        .advanced = advanced};
    SEAM_TRY(read_count(arguments, &option_levels, STUDY_MOST_LEVELS, &request.levels, error));
    SEAM_TRY(read_count(arguments, &option_reference, 1000000000, &request.reference, error));
    SEAM_TRY(arguments_read_case(arguments, arguments->operand[1], &self->config, error));
    if (self->config->species.name) {
        return CASE_REJECT(self->config, error, "species",
                           "a study takes one solute; run the case with two meshes or accuracies, "
                           "and compare those");
    }
    const char *suffix = seam_pool_format(&self->pool, "-%s", self->kind->name);
    const char *path =
        suffix ? arguments_folder(arguments, self->config, suffix, &self->pool) : NULL;
    const char *title = text_clean(&self->pool, self->config->title);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(folder_claim(path, &self->folder, error));
    SEAM_TRY(folder_open_logs(self->folder, self->config, false, error));
    request.options.logs = folder_logs(self->folder);

    self->found = json_pack("{si ss ss}", "version", 1, "study", self->kind->name, "title", title);
    SEAM_TRY(self->kind->run(self->config, &request, self->found, error));
    SEAM_TRY(folder_clear(self->folder, error));
    SEAM_TRY(folder_write_json(self->folder, "study.json", json_incref(self->found), error));
    return show(self, error);
}

static seam_status study(const command_arguments *arguments, seam_error *error)
{
    inquiry self = {.arguments = arguments};
    for (size_t k = 0; k < sizeof STUDIES / sizeof *STUDIES; k++) {
        self.kind = strcmp(STUDIES[k].name, arguments->operand[0]) == 0 ? &STUDIES[k] : self.kind;
    }
    if (!self.kind) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "no study is called \"%s\"; choose iterations, robin, time-order or mesh",
                         arguments->operand[0]);
    }
    const seam_status status = conduct(&self, error);
    json_decref(self.found);
    folder_release(&self.folder);
    case_destroy(&self.config);
    seam_pool_release(&self.pool);
    return status;
}

const command study_command = {
    .name = "study",
    .summary = "measure how fast the coupling converges, or the error in time or space",
    .operand = {"iterations|robin|time-order|mesh", "CASE"},
    .option = {&option_output, &option_set, &option_json, &option_levels, &option_reference},
    .details = "iterations  the error against sweeps, from a seeded random guess\n"
               "robin       the error after 15 Jacobi sweeps, over the two Robin parameters\n"
               "time-order  the error against a fine reference as the steps halve\n"
               "mesh        how the probes, the mass and the outflows move as the cells halve\n"
               "All but mesh look at the first window. Each saves its findings for `seam report`.",
    .example = "seam study iterations configs/two-domain.yaml --set coupling.solver=jacobi",
    .run = study,
};
