/* `seam conform`: checks a subdomain program, and prints a line for each check. */
#include "conform/conform.h"

#include <string.h>

#include "commands/command.h"
#include "commands/signals.h"

static const command_option option_case = {"--case", NULL, "CASE",
                                           "check it on this case, run from the case's folder"};
static const command_option option_subdomain = {"--subdomain", NULL, "NAME",
                                                "the subdomain of CASE that it is to be"};

/* Indents each line, and breaks long ones between words. */
static void print_paragraph(const char *text)
{
    enum { WIDTH = 90 };
    while (*text) {
        size_t length = strcspn(text, "\n");
        const char *space = length > WIDTH ? memrchr(text, ' ', WIDTH) : NULL;
        length = space ? (size_t)(space - text) : length;
        printf("         %.*s\n", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

static void print_outcome(void *listener, const char *check, conform_verdict verdict,
                          const char *text)
{
    static const char *const words[] = {"ok", "FAILED", "skipped"};
    size_t *count = listener;
    count[verdict]++;
    const bool inline_text = verdict != CONFORM_FAILED && *text;
    printf("%-8s %s%s%s\n", words[verdict], check, inline_text ? ": " : "",
           inline_text ? text : "");
    if (!inline_text) {
        print_paragraph(text);
    }
    fflush(stdout);
}

static seam_status conform(const command_arguments *arguments, seam_error *error)
{
    size_t count[3] = {0};
    seam_pool pool = {0};
    const conform_request request = {
        .command = arguments->rest,
        .config = arguments_case(arguments, arguments_find(arguments, &option_case), &pool),
        .subdomain = arguments_find(arguments, &option_subdomain),
        .interrupt = signals_catch(),
        .report = print_outcome,
        .listener = count};
    seam_status status = seam_pool_check(&pool, error);
    if (status == SEAM_OK) {
        status = conform_run(&request, error);
    }
    seam_pool_release(&pool);
    SEAM_TRY(status);
    printf("\nChecks: %zu ok, %zu failed, %zu skipped.\n", count[CONFORM_PASSED],
           count[CONFORM_FAILED], count[CONFORM_SKIPPED]);
    return count[CONFORM_FAILED]
               ? SEAM_FAIL(error, SEAM_LOST, "%s does not conform", *arguments->rest)
               : SEAM_OK;
}

const command conform_command = {
    .name = "conform",
    .summary = "check that a subdomain program keeps to the protocol",
    .rest = "COMMAND...",
    .option = {&option_case, &option_subdomain, &option_set},
    .details =
        "Plays the coordinator to COMMAND, and checks its handshake, array shapes, linearity,\n"
        "signs, mass balance, commits, checkpoints and shutdown. Each failure says what to\n"
        "mend, and the exit status is then 4. Without --case, the program gets a small box\n"
        "whose one subdomain is called `tested`. What should be exact must hold to\n"
        "coupling.tolerance, which is 1e-8 there.",
    .example = "seam conform --set subdomains.tested.options.order=2 -- python3 my_code.py",
    .run = conform,
};
