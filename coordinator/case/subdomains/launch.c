/* Reads a subdomain's `command` and `launch`. */
#include <string.h>

#include "case/stages.h"

/* Copies one word as a shell reads it, with its quotes and backslashes but no expansion. Returns
 * false when a quote is left open. */
static bool copy_word(const char **from, char **to)
{
    const char *in = *from;
    char *out = *to;
    char quote = '\0';
    for (; *in && (quote || !strchr(" \t\n", *in)); in++) {
        const bool escapes =
            *in == '\\' && in[1] && (!quote || (quote == '"' && strchr("\"\\$`", in[1])));
        if (escapes) {
            *out++ = *++in;
        } else if (*in == quote) {
            quote = '\0';
        } else if (!quote && (*in == '"' || *in == '\'')) {
            quote = *in;
        } else {
            *out++ = *in;
        }
    }
    *out++ = '\0';
    *from = in;
    *to = out;
    return !quote;
}

/* The words of a list or of a string, NULL-terminated. No node gives no words. */
static seam_status read_words(const seam_tree *node, seam_pool *pool, const char *const **result,
                              seam_error *error)
{
    const char *in = seam_tree_text(node, "");
    const char **words = SEAM_NEW(pool, const char *, seam_tree_count(node) + strlen(in) + 1);
    char *out = SEAM_NEW(pool, char, strlen(in) + 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *result = words;
    for (size_t i = 0; i < seam_tree_count(node); i++) {
        *words++ = seam_tree_text(seam_tree_at(node, i), "");
    }
    for (in += strspn(in, " \t\n"); *in; in += strspn(in, " \t\n")) {
        *words++ = out;
        if (!copy_word(&in, &out)) {
            return SEAM_REJECT(error, node,
                               "a quote is left open in %s; close it, or write a list of words",
                               seam_tree_text(node, ""));
        }
    }
    return SEAM_OK;
}

static seam_status read_program(const seam_tree *node, seam_pool *pool, const char *const **words,
                                seam_error *error)
{
    SEAM_TRY(read_words(node, pool, words, error));
    if (!(*words)[0] || !(*words)[0][0]) {
        return SEAM_REJECT(error, node, "is empty; name a program, or remove the key");
    }
    return SEAM_OK;
}

static seam_status read_launcher(const seam_tree *node, seam_pool *pool, case_launch *launch,
                                 seam_error *error)
{
    const seam_tree *host = seam_tree_get(node, "ssh");
    const seam_tree *slurm = seam_tree_get(node, "slurm");
    const seam_tree *prefix = seam_tree_get(node, "prefix");
    const char *keyword = seam_tree_text(node, "");
    if (prefix) {
        launch->kind = LAUNCH_PREFIX;
        return read_program(prefix, pool, &launch->options, error);
    }
    if (host) {
        launch->kind = LAUNCH_SSH;
        launch->host = host->data;
        if (strchr("-", launch->host[0]) || strpbrk(launch->host, " \t\n")) {
            return SEAM_REJECT(error, host,
                               "\"%s\" is not a host; write HOST or USER@HOST, and put arguments "
                               "for ssh under \"options\"",
                               launch->host);
        }
    } else if (slurm || strcmp(keyword, "slurm") == 0) {
        launch->kind = LAUNCH_SLURM;
    } else if (seam_tree_kind(node) == SEAM_MAP) {
        return SEAM_REJECT(error, node, "names no way to launch; add ssh, slurm or prefix");
    } else {
        launch->kind = strcmp(keyword, "manual") == 0 ? LAUNCH_MANUAL : LAUNCH_LOCAL;
    }
    return read_words(slurm ? slurm : seam_tree_get(node, "options"), pool, &launch->options,
                      error);
}

seam_status read_launch(case_file *self, const seam_tree *entry, case_subdomain *subdomain,
                        seam_error *error)
{
    const seam_tree *command = seam_tree_get(entry, "command");
    if (command) {
        SEAM_TRY(read_program(command, &self->pool, &subdomain->command, error));
    }
    const seam_tree *own = seam_tree_get(entry, "launch");
    return read_launcher(own ? own : seam_tree_get(self->tree, "launch"), &self->pool,
                         &subdomain->launch, error);
}
