/* `seam check`: everything before the first sweep, and a description of what would run. */
#include "commands/command.h"
#include "commands/progress.h"
#include "commands/signals.h"
#include "results/summary.h"
#include "results/text.h"
#include "results/vtu.h"
#include "simulation/room.h"

/* Cells in all, up to which finding the first window takes no more than a few seconds. */
enum { MOST_PREVIEWED = 50000 };

static void print_equal_steps(const case_file *config, const simulation_info *info, size_t index)
{
    const subdomain_info *each = &info->subdomain[index];
    const seam_plan *plan = &each->plan;
    const size_t steps = each->grid.count * info->windows;
    printf("  steps     %zu of %g%s%s%s, %zu a window%s", steps, config->end / (double)steps,
           *config->unit ? " " : "", config->unit, plan->ticks ? " on average" : "",
           each->grid.count, each->chosen ? " (auto)" : "");
    if (plan->substeps > 0) {
        printf(", %zu advection sub-step%s in each", plan->substeps, plural(plan->substeps));
    }
    putchar('\n');
}

static void print_controlled_steps(const case_file *config, const simulation_info *info,
                                   size_t index)
{
    const subdomain_info *each = &info->subdomain[index];
    printf("  steps     chosen by error control (auto)");
    if (info->window > 0) {
        printf("; %zu up to time %.3g%s%s, with an error of about %.1e", each->grid.count,
               info->time, *config->unit ? " " : "", config->unit,
               gauge_subdomain_error(info->gauge, index));
    }
    putchar('\n');
    if (each->plan.scheme && *each->plan.scheme) {
        printf("  scheme    %s, at first\n", each->plan.scheme);
    }
}

static void print_subdomain(const case_file *config, const simulation_info *info, size_t index)
{
    const subdomain_info *each = &info->subdomain[index];
    const seam_description *mesh = &each->description.subdomain;
    const seam_plan *plan = &each->plan;

    printf("\nSubdomain %s\n", each->name);
    if (mesh->cells > 0) {
        printf("  cells     %zu", vtu_count_cells(&each->description));
        for (size_t axis = 0; axis < mesh->dimension && mesh->edges[0]; axis++) {
            printf("%s%zu%s", axis ? " x " : " (", mesh->axis_cells[axis],
                   axis + 1 == mesh->dimension ? ")" : "");
        }
        putchar('\n');
    }
    if (simulation_controls(info, index)) {
        print_controlled_steps(config, info, index);
    } else {
        print_equal_steps(config, info, index);
    }
    if (plan->substeps > 0 || plan->courant > 0 || plan->peclet > 0) {
        printf("  numbers   Courant %.3g, cell Peclet %.3g\n", plan->courant, plan->peclet);
    }
    if (plan->solver && *plan->solver) {
        printf("  solver    %s\n", plan->solver);
    }
    const char *const *word = config->subdomain[index].command;
    for (size_t i = 0; word && word[i]; i++) {
        printf("%s %s%s", i ? "" : "  command  ", word[i], word[i + 1] ? "" : "\n");
    }
    if (plan->memory > 0) {
        printf("  memory    %s\n", room_text(simulation_memory(info, index)).text);
    }
}

static void print_interface(const simulation_info *info, const interface_info *each)
{
    const char *first = info->subdomain[each->side[0]].name;
    const char *second = info->subdomain[each->side[1]].name;
    printf("\nInterface %s | %s\n", first, second);
    if (each->matching) {
        printf("  faces     %zu, matching, area %g\n", each->faces[0], each->area);
    } else {
        printf("  faces     %zu and %zu, not matching, area %g\n", each->faces[0], each->faces[1],
               each->area);
    }
    printf("  water     %.4g to %s, %.4g to %s\n", each->water[0], second, each->water[1], first);
    if (each->robin[0] > 0) {
        printf("  Robin     %.4g in %s, %.4g in %s\n", each->robin[0], first, each->robin[1],
               second);
    }
}

static void print_plan(const case_file *config, const simulation_info *info, seam_pool *pool)
{
    const char *title = text_clean(pool, *config->title ? config->title : config->path);
    printf("%s\n", title ? title : "");
    printf("  domain    %zuD, %zu subdomain%s, %zu interface%s\n", config->dimension,
           info->subdomains, plural(info->subdomains), info->interfaces, plural(info->interfaces));
    for (const case_file *each = config; each && each->species.name; each = each->next) {
        printf("%s%s%s", each == config ? "  species   " : "", each->species.name,
               each->next ? ", " : "; the figures below are the first one's, but for memory\n");
    }
    printf("  time      0 to %g%s%s in ", config->end, *config->unit ? " " : "", config->unit);
    if (info->windows > 0) {
        printf("%zu window%s%s\n", info->windows, plural(info->windows),
               config->windows ? "" : " (auto)");
    } else {
        puts("windows that grow and shrink (auto)");
    }
    if (info->gauge) {
        printf("  accuracy  %g in time, where the steps are automatic\n", config->accuracy);
    }
    if (info->interfaces > 0) {
        printf("  coupling  %s, tolerance %g, %zu unknowns a window\n",
               summary_method(config, info, pool), config->coupling.tolerance, info->unknowns);
    }
    for (size_t i = 0; i < info->subdomains; i++) {
        if (!(info->subdomain[i].description.subdomain.abilities & SEAM_CAN_CHECKPOINT)) {
            printf("  restarts  from time 0 only, since \"%s\" cannot checkpoint\n",
                   info->subdomain[i].name);
            break;
        }
    }
    double memory = simulation_memory(info, SIZE_MAX);
    size_t silent = 0;
    for (size_t i = 0; i < info->subdomains; i++) {
        print_subdomain(config, info, i);
        memory += simulation_memory(info, i);
        silent += !(info->subdomain[i].plan.memory > 0);
    }
    for (size_t i = 0; i < info->interfaces; i++) {
        print_interface(info, &info->interface[i]);
    }
    printf("\nExpected memory: %s, of which the coordinator takes %s", room_text(memory).text,
           room_text(simulation_memory(info, SIZE_MAX)).text);
    if (silent > 0) {
        printf("; %zu subdomain%s gave no figure", silent, plural(silent));
    }
    puts(".\nThe case is ready to run.");
}

static seam_status preview(simulation *model, seam_error *error)
{
    const simulation_info *info = simulation_describe(model);
    size_t cells = 0;
    for (size_t i = 0; i < info->subdomains; i++) {
        cells += info->subdomain[i].description.subdomain.cells;
    }
    return info->gauge && cells <= MOST_PREVIEWED ? simulation_preview(model, error) : SEAM_OK;
}

static seam_status check(const command_arguments *arguments, seam_error *error)
{
    case_file *config = NULL;
    SEAM_TRY(arguments_read_case(arguments, arguments->operand[0], &config, error));
    progress console = {0};
    const simulation_options options = {
        .interrupt = signals_catch(), .say = progress_say, .listener = &console};
    simulation *model = NULL;
    seam_pool pool = {0};
    const char *folder = arguments_folder(arguments, config, "", &pool);
    seam_status status =
        folder ? room_check_disk(config, folder, error) : seam_pool_check(&pool, error);
    if (status == SEAM_OK) {
        status = simulation_create(config, &options, &model, error);
    }
    if (status == SEAM_OK) {
        status = preview(model, error);
    }
    if (status == SEAM_OK) {
        print_plan(config, simulation_describe(model), &pool);
    }
    seam_pool_release(&pool);
    simulation_destroy(&model);
    case_destroy(&config);
    return status;
}

const command check_command = {
    .name = "check",
    .summary = "check a case, and show what a run of it would do",
    .operand = {"CASE"},
    .option = {&option_output, &option_set, &option_single},
    .details = "Does everything that a run does before its first sweep, and writes no results.\n"
               "Prints each subdomain's cells, steps, Courant and Peclet numbers and solver, each\n"
               "interface with its Robin parameters, and the memory that the run will need.",
    .example = "seam check configs/two-domain.yaml --set subdomains.left.x.cells=200",
    .run = check,
};
