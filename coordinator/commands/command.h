/* The commands of `seam`. Each is described by one table entry, from which its arguments are
 * parsed and its help is written. */
#ifndef SEAM_COMMANDS_COMMAND_H
#define SEAM_COMMANDS_COMMAND_H

#include <stdio.h>

#include "case/case.h"

typedef struct {
    const char *name;  /* "--output" */
    const char *brief; /* "-o", or NULL */
    const char *value; /* "DIR", or NULL when it takes none */
    const char *help;
} command_option;

/* Options that say which case to read, and where and how to run it. */
extern const command_option option_output, option_set, option_single, option_resume, option_quiet;

enum { MOST_OPERANDS = 2, MOST_OPTIONS = 10 };

typedef struct {
    const char *operand[MOST_OPERANDS];
    const char *const *rest; /* NULL-terminated: what follows `--`, for a command with `rest` */
    bool help;
    size_t given;
    const command_option **option; /* [given] */
    const char **value;            /* [given] */
    seam_pool pool;
} command_arguments;

typedef struct {
    const char *name;
    const char *summary;                        /* one line, for the list of commands */
    const char *operand[MOST_OPERANDS];         /* their names in the usage line; all are needed */
    const char *rest;                           /* the name of what must follow `--`, or NULL */
    const command_option *option[MOST_OPTIONS]; /* up to the first NULL */
    const char *details;
    const char *example;
    /* The error is printed for it, unless its text is empty. */
    seam_status (*run)(const command_arguments *arguments, seam_error *error);
} command;

extern const command run_command, check_command, study_command, report_command, import_command,
    conform_command;

/* The whole program. Returns its exit status. */
int commands_main(int argc, char **argv);

/* `word` is what follows the command's name, NULL-terminated. The caller releases the pool. */
seam_status arguments_parse(const command *chosen, char *const *word, command_arguments *parsed,
                            seam_error *error);

/* The last value given to an option, "" for one that takes none, or NULL when it is absent. */
const char *arguments_find(const command_arguments *self, const command_option *option);

/* What --set and the like ask of the case at `path`. Check the pool before using it. */
case_request arguments_case(const command_arguments *self, const char *path, seam_pool *pool);

/* Reads the case at `path`, with --set and --single applied. */
seam_status arguments_read_case(const command_arguments *self, const char *path,
                                case_file **created, seam_error *error);

/* The folder that --output names, or else results/NAME and then `suffix` for the case NAME.yaml.
 * Returns NULL when the pool fails. */
const char *arguments_folder(const command_arguments *self, const case_file *config,
                             const char *suffix, seam_pool *pool);

void command_print_help(const command *self, FILE *stream);

#endif
