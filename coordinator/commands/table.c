/* Finds the command, runs it, and turns its outcome into a message and an exit status. */
#include <errno.h>
#include <string.h>

#include "commands/command.h"
#include "commands/signals.h"
#include "support/suggestion.h"

static const command *const commands[] = {
    &run_command,    &check_command,   &study_command, &report_command,
    &import_command, &conform_command, NULL,
};

static void print_overview(FILE *stream)
{
    fputs("Seam simulates solute transport in porous media as coupled subdomain processes.\n\n"
          "Usage: seam COMMAND [ARGUMENT]...\n\nCommands:\n",
          stream);
    for (const command *const *each = commands; *each; each++) {
        fprintf(stream, "  %-9s %s\n", (*each)->name, (*each)->summary);
    }
    fputs("\nOptions:\n"
          "  -h, --help  show this; after a command, show its options and an example\n"
          "  --version   show the version\n\n"
          "Example:\n"
          "  seam run configs/two-domain.yaml && seam report results/two-domain\n\n"
          "Exit status: 0 done, 2 bad case or usage, 3 not converged, 4 a subdomain failed or was\n"
          "lost, 1 anything else, 128 + the signal's number when interrupted.\n",
          stream);
}

static seam_status find(const char *name, const command **found, seam_error *error)
{
    suggestion search = {.typed = name};
    for (const command *const *each = commands; *each; each++) {
        if (strcmp((*each)->name, name) == 0) {
            *found = *each;
            return SEAM_OK;
        }
        suggestion_offer(&search, (*each)->name);
    }
    if (strstr(name, ".yaml") || strstr(name, ".yml")) {
        return SEAM_REJECT(error, NULL, "\"%s\" is no command; did you mean `seam run %s`?", name,
                           name);
    }
    if (search.best) {
        return SEAM_REJECT(error, NULL, "\"%s\" is no command; did you mean `seam %s`?", name,
                           search.best);
    }
    return SEAM_REJECT(error, NULL, "\"%s\" is no command; `seam --help` lists them", name);
}

static seam_status dispatch(char *const *word, seam_error *error)
{
    if (!word[0]) {
        print_overview(stderr);
        return SEAM_BAD_INPUT;
    }
    if (strcmp(word[0], "--version") == 0) {
        puts("seam " SEAM_VERSION);
        return SEAM_OK;
    }
    const bool help =
        !strcmp(word[0], "--help") || !strcmp(word[0], "-h") || !strcmp(word[0], "help");
    if (help && !word[1]) {
        print_overview(stdout);
        return SEAM_OK;
    }
    const command *chosen = NULL;
    SEAM_TRY(find(word[help], &chosen, error));

    command_arguments arguments = {.help = help};
    seam_status status = help ? SEAM_OK : arguments_parse(chosen, word + 1, &arguments, error);
    if (status == SEAM_OK && arguments.help) {
        command_print_help(chosen, stdout);
    } else if (status == SEAM_OK) {
        status = chosen->run(&arguments, error);
    }
    seam_pool_release(&arguments.pool);
    return status;
}

int commands_main(int argc, char **argv)
{
    seam_error error = {0};
    seam_status status = dispatch(argv + (argc > 0), &error);
    if (fflush(stdout) != 0 && errno != EPIPE && status == SEAM_OK) {
        status = SEAM_FAIL(&error, SEAM_FAILED, "cannot write the output: %s", strerror(errno));
    }
    if (status == SEAM_OK) {
        return 0;
    }
    if (error.text[0]) {
        fprintf(stderr, "seam: %s%s%s\n", error.key, error.key[0] ? ": " : "", error.text);
    }
    /* Ctrl-C reaches the subdomains too, and one may be missed before the signal is seen. */
    if (status == SEAM_INTERRUPTED || (status == SEAM_LOST && signals_caught())) {
        return 128 + (signals_caught() ? signals_caught() : SIGINT);
    }
    return (int)status;
}
