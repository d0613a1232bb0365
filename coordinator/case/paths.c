/* Follows dotted paths, and words errors and warnings with their place in the case file. */
#include "case/paths.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "case/bounds.h"
#include "case/stages.h"

/* The longest key wins, so that the probe "well.2" is not read as item 2 of "well". */
static seam_tree *longest_key(const seam_tree *map, const char *path, bool any_case, size_t *length)
{
    seam_tree *best = NULL;
    for (size_t i = 0; i < map->size; i++) {
        const char *key = map->children[i]->key;
        const size_t size = strlen(key);
        const bool starts = (any_case ? strncasecmp : strncmp)(path, key, size) == 0;
        if (starts && (path[size] == '.' || path[size] == '\0') && size > *length) {
            best = map->children[i];
            *length = size;
        }
    }
    return best;
}

seam_tree *path_step(const seam_tree *node, const char **path, bool any_case)
{
    seam_tree *child = NULL;
    size_t length = 0;
    if (node->kind == SEAM_MAP) {
        child = longest_key(node, *path, any_case, &length);
    } else if (node->kind == SEAM_LIST) {
        length = strcspn(*path, ".");
        const size_t index = strtoul(*path, NULL, 10);
        if (length > 0 && strspn(*path, "0123456789") == length && index < node->size) {
            child = node->children[index];
        }
    }
    if (child) {
        *path += length + ((*path)[length] == '.');
    }
    return child;
}

seam_tree *child_in_any_case(const seam_tree *map, const char *key)
{
    for (size_t i = 0; seam_tree_kind(map) == SEAM_MAP && i < map->size; i++) {
        if (strcasecmp(map->children[i]->key, key) == 0) {
            return map->children[i];
        }
    }
    return NULL;
}

void detach(seam_tree *node)
{
    if (!node) {
        return;
    }
    seam_tree *parent = node->parent;
    size_t kept = 0;
    for (size_t i = 0; i < parent->size; i++) {
        if (parent->children[i] != node) {
            parent->children[kept++] = parent->children[i];
        }
    }
    parent->size = kept;
}

void prefix_place(const char *file, int line, seam_error *error)
{
    if (error->key[0]) {
        seam_error_set(error, NULL, "%s: %s", error->key, error->text);
    }
    if (line == LINE_OF_OVERRIDE) {
        seam_error_set(error, NULL, "%s with --set: %s", file, error->text);
    } else {
        seam_error_set(error, NULL, "%s:%d: %s", file, line > 0 ? line : 1, error->text);
    }
}

/* The node at a path, or its nearest ancestor. `*path` is left at the part that is not there. */
static const seam_tree *nearest(const seam_tree *node, const char **path)
{
    for (const seam_tree *child = path_step(node, path, false); child;
         child = path_step(node, path, false)) {
        node = child;
    }
    return node;
}

/* The rest of a key that starts with `word`, from the dot on; or NULL. */
static const char *after(const char *key, const char *word)
{
    const size_t length = strlen(word);
    const bool starts = strncmp(key, word, length) == 0 && strchr(".", key[length]);
    return starts ? key + length : NULL;
}

static void set_key(seam_error *error, const char *start, const char *rest)
{
    char key[sizeof error->key]; /* `rest` may point into the error */
    snprintf(key, sizeof key, "%s%s", start, rest);
    memcpy(error->key, key, sizeof key);
}

/* Turns a key in the `setup` tree of a subdomain into one in the case file. */
static void translate(const case_file *self, const case_subdomain *from, seam_error *error)
{
    const char *rest = after(error->key, "subdomain");
    if (!rest) {
        return;
    }
    const char *path = from->key;
    const seam_tree *entry = nearest(self->tree, &path);
    const bool inherited = (after(rest, ".scheme") || after(rest, ".linear_solver")) &&
                           (self->single || !seam_tree_find(entry, rest + 1));
    if (inherited) {
        set_key(error, "", rest + 1);
    } else if (after(rest, ".steps") && seam_tree_get(entry, "dt")) {
        set_key(error, from->key, ".dt");
    } else {
        set_key(error, from->key, after(rest, ".edges") ? "" : rest);
    }
}

void case_locate(const case_file *self, const case_subdomain *from, seam_error *error)
{
    if (!error->key[0]) {
        return;
    }
    if (from) {
        translate(self, from, error);
    }
    const char *path = error->key;
    prefix_place(self->path, nearest(self->tree, &path)->line, error);
}

void case_blame(const case_file *self, const char *key, seam_error *error)
{
    set_key(error, key, "");
    case_locate(self, NULL, error);
}

seam_error case_note(const case_file *self, const seam_tree *node, const char *format,
                     va_list arguments)
{
    seam_error note;
    seam_tree_path(node, note.key, sizeof note.key);
    vsnprintf(note.text, sizeof note.text, format, arguments);
    prefix_place(self->path, node->line, &note);
    return note;
}

void case_warn(case_file *self, const seam_tree *node, const char *format, ...)
{
    if (self->warnings++ < MAX_WARNINGS) {
        va_list arguments;
        va_start(arguments, format);
        const seam_error note = case_note(self, node, format, arguments);
        va_end(arguments);
        self->warning = seam_pool_format(&self->pool, "%swarning: %s\n",
                                         self->warning ? self->warning : "", note.text);
    }
}
