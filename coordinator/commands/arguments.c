/* Parses a command's words by its table entry, and writes its help. getopt_long would take
 * "-singel" for letters, "--quiet" for the value of "-o" and any prefix for an option, where each
 * is a mistake that deserves its own message. */
#include <stdio.h>
#include <string.h>

#include "commands/command.h"
#include "core/tree.h"
#include "support/suggestion.h"

const command_option option_output = {
    "--output", "-o", "DIR", "write here, not to a folder in results/ named after the case"};
const command_option option_set = {"--set", NULL, "KEY=VALUE",
                                   "override one key of the case with a YAML value; repeatable"};
const command_option option_single = {"--single", NULL, NULL,
                                      "treat the case as one subdomain with the finest step"};
const command_option option_resume = {
    "--resume", NULL, NULL, "go on from the folder's last checkpoint; time.end may be extended"};
const command_option option_quiet = {"--quiet", "-q", NULL, "print only warnings and errors"};

static size_t count_options(const command *self)
{
    size_t count = 0;
    while (count < MOST_OPTIONS && self->option[count]) {
        count++;
    }
    return count;
}

/* Matches "--name", "--name=VALUE" and "-n". */
static const command_option *match(const command *chosen, const char *word)
{
    const size_t length = strcspn(word, "=");
    for (size_t i = 0; i < count_options(chosen); i++) {
        const command_option *option = chosen->option[i];
        if ((strlen(option->name) == length && strncmp(option->name, word, length) == 0) ||
            (option->brief && strcmp(option->brief, word) == 0)) {
            return option;
        }
    }
    return NULL;
}

static seam_status reject_option(const command *chosen, const char *name, seam_error *error)
{
    suggestion search = {.typed = name + strspn(name, "-")};
    for (size_t i = 0; i < count_options(chosen); i++) {
        suggestion_offer(&search, chosen->option[i]->name + strlen("--"));
    }
    return search.best ? SEAM_REJECT(error, NULL, "unknown option \"%s\" (did you mean --%s?)",
                                     name, search.best)
                       : SEAM_REJECT(error, NULL, "unknown option \"%s\"", name);
}

/* Takes the option at word[*index], and moves `index` to its last word. */
static seam_status take_option(const command *chosen, char *const *word, size_t *index,
                               command_arguments *parsed, seam_error *error)
{
    const char *name = word[*index];
    const command_option *option = match(chosen, name);
    if (!option) {
        return reject_option(chosen, name, error);
    }
    const char *equals = strchr(name, '=');
    const char *value = "";
    if (option->value) {
        value = equals ? equals + 1 : word[++*index];
        if (!value || !*value || (!equals && match(chosen, value))) {
            return SEAM_REJECT(error, NULL, "%s needs %s after it", name, option->value);
        }
    } else if (equals) {
        return SEAM_REJECT(error, NULL, "%s takes no value", option->name);
    }
    parsed->option[parsed->given] = option;
    parsed->value[parsed->given++] = value;
    return SEAM_OK;
}

static seam_status take_words(const command *chosen, char *const *word, command_arguments *parsed,
                              seam_error *error)
{
    size_t operands = 0;
    bool options = true;
    for (size_t i = 0; word[i] && !parsed->rest; i++) {
        if (options && strcmp(word[i], "--") == 0) {
            options = false;
        } else if (options && (!strcmp(word[i], "--help") || !strcmp(word[i], "-h"))) {
            parsed->help = true;
            return SEAM_OK;
        } else if (options && word[i][0] == '-' && word[i][1]) {
            SEAM_TRY(take_option(chosen, word, &i, parsed, error));
        } else if (operands < MOST_OPERANDS && chosen->operand[operands]) {
            parsed->operand[operands++] = word[i];
        } else if (chosen->rest) {
            parsed->rest = (const char *const *)&word[i];
        } else {
            return SEAM_REJECT(error, NULL, "\"%s\" is one argument too many", word[i]);
        }
    }
    if (operands < MOST_OPERANDS && chosen->operand[operands]) {
        return SEAM_REJECT(error, NULL, "%s is missing", chosen->operand[operands]);
    }
    if (chosen->rest && !parsed->rest) {
        return SEAM_REJECT(error, NULL, "-- %s is missing", chosen->rest);
    }
    return SEAM_OK;
}

seam_status arguments_parse(const command *chosen, char *const *word, command_arguments *parsed,
                            seam_error *error)
{
    size_t words = 0;
    while (word[words]) {
        words++;
    }
    *parsed = (command_arguments){0};
    parsed->option = SEAM_NEW(&parsed->pool, const command_option *, words);
    parsed->value = SEAM_NEW(&parsed->pool, const char *, words);
    SEAM_TRY(seam_pool_check(&parsed->pool, error));
    if (take_words(chosen, word, parsed, error) != SEAM_OK) {
        return SEAM_REJECT(error, NULL, "%s; see `seam %s --help`", error->text, chosen->name);
    }
    return SEAM_OK;
}

const char *arguments_find(const command_arguments *self, const command_option *option)
{
    for (size_t i = self->given; i-- > 0;) {
        if (self->option[i] == option) {
            return self->value[i];
        }
    }
    return NULL;
}

static const char *folder_for(const command_arguments *self, const char *path, const char *suffix,
                              seam_pool *pool)
{
    const char *given = arguments_find(self, &option_output);
    if (given) {
        return given;
    }
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    name += strspn(name, ".");
    const char *dot = strrchr(name, '.');
    const int length = (int)(dot ? (size_t)(dot - name) : strlen(name));
    return seam_pool_format(pool, "results/%.*s%s", length, name, suffix);
}

case_request arguments_case(const command_arguments *self, const char *path, seam_pool *pool)
{
    const char **override = SEAM_NEW(pool, const char *, self->given);
    case_request request = {
        .path = path,
        .override = override,
        .single = arguments_find(self, &option_single) != NULL,
        .resume = arguments_find(self, &option_resume) ? folder_for(self, path, "", pool) : NULL};
    for (size_t i = 0; override && i < self->given; i++) {
        if (self->option[i] == &option_set) {
            override[request.overrides++] = self->value[i];
        }
    }
    return request;
}

seam_status arguments_read_case(const command_arguments *self, const char *path,
                                case_file **created, seam_error *error)
{
    seam_pool pool = {0};
    const case_request request = arguments_case(self, path, &pool);
    SEAM_TRY(seam_pool_check(&pool, error));
    const seam_status status = case_read(&request, created, error);
    if (status == SEAM_OK && (*created)->warning) {
        fputs((*created)->warning, stderr);
    }
    seam_pool_release(&pool);
    return status;
}

const char *arguments_folder(const command_arguments *self, const case_file *config,
                             const char *suffix, seam_pool *pool)
{
    return folder_for(self, config->path, suffix, pool);
}

void command_print_help(const command *self, FILE *stream)
{
    fprintf(stream, "Usage: seam %s", self->name);
    for (size_t i = 0; i < MOST_OPERANDS && self->operand[i]; i++) {
        fprintf(stream, " %s", self->operand[i]);
    }
    fputs(self->option[0] ? " [OPTION]..." : "", stream);
    if (self->rest) {
        fprintf(stream, " -- %s", self->rest);
    }
    fprintf(stream, "\n\n%s\n\nOptions:\n", self->details);
    for (size_t i = 0; i < count_options(self); i++) {
        const command_option *option = self->option[i];
        char spelling[64];
        snprintf(spelling, sizeof spelling, "%s%s%s %s", option->brief ? option->brief : "",
                 option->brief ? ", " : "", option->name, option->value ? option->value : "");
        fprintf(stream, "  %-17s %s\n", spelling, option->help);
    }
    fprintf(stream, "  %-17s show this\n\nExample:\n  %s\n", "-h, --help", self->example);
}
