/* `seam run`: claims the folder and marches, starting again when a subdomain is lost. */
#include <string.h>

#include "commands/command.h"
#include "commands/march.h"
#include "core/clock.h"
#include "simulation/room.h"

static seam_status march_to_the_end(march_request *request, seam_error *error)
{
    const size_t most = request->config->restarts;
    march_outcome outcome = {0};
    seam_status status = march(request, &outcome, error);
    while (outcome.curable && request->restarts < most) {
        request->restarts++;
        /* Only the first line: the end of the log is for the diagnosis that ends the run. */
        seam_error_set(error, NULL, "%.*s; starting again (restart %zu of at most %zu)",
                       (int)strcspn(error->text, "\n"), error->text, request->restarts, most);
        progress_say(request->console, error->text);
        *error = (seam_error){0};
        request->resume = true;
        request->began = seam_clock();
        status = march(request, &outcome, error);
    }
    if (status != SEAM_OK && outcome.time > 0) {
        seam_error_set(error, NULL, "%s\nResults up to time %g are in %s.%s", error->text,
                       outcome.time, folder_path(request->folder),
                       outcome.resumable ? " Add --resume to go on from the last checkpoint." : "");
    } else if (status == SEAM_LOST && !outcome.recorded) {
        seam_error_set(error, NULL, "%s\nThe earlier results in %s are as they were.", error->text,
                       folder_path(request->folder));
    }
    return status;
}

static seam_status run(const command_arguments *arguments, seam_error *error)
{
    progress console = {0};
    march_request request = {.console = &console,
                             .quiet = arguments_find(arguments, &option_quiet) != NULL,
                             .resume = arguments_find(arguments, &option_resume) != NULL,
                             .began = seam_clock()};
    SEAM_TRY(arguments_read_case(arguments, arguments->operand[0], &request.config, error));
    seam_pool pool = {0};
    const char *path = arguments_folder(arguments, request.config, "", &pool);
    seam_status status = seam_pool_check(&pool, error);
    if (status == SEAM_OK) {
        status = room_check_disk(request.config, path, error);
    }
    if (status == SEAM_OK) {
        status = folder_claim(path, &request.folder, error);
    }
    if (status == SEAM_OK) {
        status = march_to_the_end(&request, error);
    }
    folder_release(&request.folder);
    case_destroy(&request.config);
    seam_pool_release(&pool);
    return status;
}

const command run_command = {
    .name = "run",
    .summary = "run a case, and write its results",
    .operand = {"CASE"},
    .option = {&option_output, &option_set, &option_single, &option_resume, &option_quiet},
    .details =
        "Starts a process for each subdomain of the YAML file CASE, couples them to the end\n"
        "time, and writes fields, probes, the mass budget and summary.json. A rerun replaces\n"
        "the files that Seam wrote in the folder, and no others. Ctrl-C saves and stops.",
    .example = "seam run configs/two-domain.yaml -o out --set subdomains.left.steps=200",
    .run = run,
};
