/* Takes a case through the stages of reading, once for each species. */
#include "case/case.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "case/bounds.h"
#include "case/files/text.h"
#include "case/grid/stages.h"
#include "case/paths.h"
#include "case/yaml/yaml.h"
#include "core/text.h"

/* The first key or value that is not plain ASCII, or NULL. */
static const seam_tree *find_foreign(const seam_tree *node)
{
    if ((node->key && !is_ascii(node->key, strlen(node->key))) ||
        (node->kind == SEAM_TEXT && !is_ascii(node->data, node->size))) {
        return node;
    }
    const seam_tree *found = NULL;
    for (size_t i = 0; !found && i < seam_tree_count(node); i++) {
        found = find_foreign(node->children[i]);
    }
    return found;
}

static void warn_of_guess(case_file *self, const seam_tree *root)
{
    const seam_tree *node = find_foreign(root);
    if (node) {
        /* Its key may be what is misread, so only its line is named. */
        case_warn(self, &(seam_tree){.line = node->line},
                  "the file is not UTF-8, so its letters are taken as Western European; if they "
                  "come out wrong, save it as UTF-8, or start it with a line such as \"# coding: "
                  "cp1251\"");
    }
}

/* Errors come located. */
static seam_status read_tree(case_file *self, const case_request *request, seam_tree **root,
                             seam_error *error)
{
    file_bytes bytes;
    plain_text text;
    seam_status status = file_read(self->path, MAX_CASE_BYTES, true, &self->pool, &bytes, error);
    if (status == SEAM_OK) {
        status = text_decode(bytes, &self->pool, &text, error);
    }
    if (status != SEAM_OK) {
        return SEAM_FAIL(error, status, "%s: %s", self->path, error->text);
    }
    int line = 1;
    status = yaml_read(text.at, &self->pool, root, &line, error);
    if (status == SEAM_OK && (*root)->kind != SEAM_MAP) {
        line = (*root)->line;
        status = SEAM_REJECT(error, NULL, "%s; write keys such as \"time: {end: 1}\"",
                             (*root)->kind == SEAM_NIL ? "the file is empty" : "this is no case");
    }
    if (status == SEAM_OK && text.guessed) {
        warn_of_guess(self, *root);
    }
    for (size_t i = 0; status == SEAM_OK && i < request->overrides; i++) {
        line = LINE_OF_OVERRIDE;
        status = yaml_override(*root, request->override[i], &self->pool, error);
    }
    if (status != SEAM_OK) {
        prefix_place(self->path, line, error);
    }
    return status;
}

/* The rules need it, so it is found before they have checked anything. */
static size_t find_dimension(const seam_tree *root)
{
    if (child_in_any_case(child_in_any_case(root, "flow"), "modflow6")) {
        return 3;
    }
    const seam_tree *given = child_in_any_case(root, "dimension");
    if (given && given->data) {
        return strtod(given->data, NULL) == 3 ? 3 : 2;
    }
    const seam_tree *subdomains = child_in_any_case(root, "subdomains");
    for (size_t i = 0; i < seam_tree_count(subdomains); i++) {
        if (child_in_any_case(seam_tree_at(subdomains, i), "z")) {
            return 3;
        }
    }
    return 2;
}

static seam_status find_folder(case_file *self, seam_tree *root, seam_error *error)
{
    seam_tree *node = child_in_any_case(root, "folder");
    const char *given = seam_tree_text(node, ".");
    char *path = seam_pool_text(&self->pool, self->path, strlen(self->path));
    char *folder = SEAM_NEW(&self->pool, char, PATH_MAX);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    const char *wanted =
        given[0] == '/' ? given : seam_pool_format(&self->pool, "%s/%s", dirname(path), given);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    if (!realpath(wanted, folder)) {
        return SEAM_REJECT(error, node, "cannot find the folder %s: %s; correct it or remove it",
                           wanted, strerror(errno));
    }
    self->folder = folder;
    detach(node); /* where a case lies is no part of the problem */
    return SEAM_OK;
}

static seam_status read_boxes(case_file *self, const data_map *maps, const calendar *dates,
                              seam_error *error)
{
    size_t axis_cells = 0;
    SEAM_TRY(read_subdomains(self, &axis_cells, error));
    if (self->single) {
        SEAM_TRY(join_subdomains(self, error));
    }
    SEAM_TRY(load_data(self, maps, dates, &axis_cells, error));
    return decode_zones(self, error);
}

static seam_status read_grid(case_file *self, const data_map *maps, const calendar *dates,
                             seam_error *error)
{
    size_t axis_cells = 0;
    SEAM_TRY(open_grid(self, error));
    SEAM_TRY(load_data(self, maps, dates, &axis_cells, error));
    SEAM_TRY(select_cells(self, error));
    return read_grid_subdomains(self, error);
}

static seam_status interpret(case_file *self, seam_tree *root, const char *resume,
                             seam_error *error)
{
    const seam_tree *version = child_in_any_case(root, "version");
    if (seam_tree_number(version, 1) > 1) {
        return SEAM_REJECT(error, version,
                           "%s is newer than this release of Seam, which reads version 1; update "
                           "Seam",
                           (const char *)version->data);
    }
    self->dimension = find_dimension(root);
    data_map *maps = NULL;
    const seam_tree *time = child_in_any_case(root, "time");
    calendar dates;
    SEAM_TRY(calendar_read(child_in_any_case(time, "start"), child_in_any_case(time, "unit"),
                           &dates, error));
    SEAM_TRY(rules_check(root, self->dimension, &dates, &self->pool, &maps, error));
    SEAM_TRY(find_folder(self, root, error));
    detach(child_in_any_case(root, "define"));
    self->written = seam_tree_copy(&self->pool, root);

    SEAM_TRY(select_species(self, &maps, error));
    SEAM_TRY(read_settings(self, error));
    SEAM_TRY(check_grid_keys(self, error));
    SEAM_TRY(check_physics(self, error));
    SEAM_TRY(check_zones(self, error));
    SEAM_TRY(settle_splits(self, resume, error));
    const bool on_grid = seam_tree_find(root, "flow.modflow6") != NULL;
    SEAM_TRY((on_grid ? read_grid : read_boxes)(self, maps, &dates, error));
    if (!resume) {
        SEAM_TRY(check_windows(self, error));
    }
    SEAM_TRY(read_periods(self, error));
    SEAM_TRY(warn_of_mistakes(self, maps, error));
    return seam_pool_check(&self->pool, error);
}

/* Errors come located. */
static seam_status take_tree(case_file *self, seam_tree *root, const char *resume,
                             seam_error *error)
{
    self->tree = root;
    const seam_status status = interpret(self, root, resume, error);
    if (status != SEAM_OK && !error->key[0]) {
        prefix_place(self->path, root->line, error);
    } else if (status != SEAM_OK) {
        case_locate(self, NULL, error);
    }
    return status;
}

/* The first species speaks for all. */
static void merge_warnings(case_file *self, const case_file *other)
{
    for (const char *line = other->warning; line && *line; line += strcspn(line, "\n") + 1) {
        const char *copy = seam_pool_text(&self->pool, line, strcspn(line, "\n") + 1);
        if (copy && !(self->warning && strstr(self->warning, copy))) {
            self->warning =
                seam_pool_format(&self->pool, "%s%s", self->warning ? self->warning : "", copy);
        }
    }
}

static seam_status read_later_species(case_file *self, const seam_tree *raw, const char *resume,
                                      seam_error *error)
{
    for (case_file *last = self; last->species.index + 1 < self->species.count; last = last->next) {
        case_file *next = last->next = malloc(sizeof *next);
        if (!next) {
            return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
        }
        *next = (case_file){
            .species.index = last->species.index + 1, .path = self->path, .single = self->single};
        seam_tree *root = seam_tree_copy(&next->pool, raw);
        SEAM_TRY(seam_pool_check(&next->pool, error));
        SEAM_TRY(take_tree(next, root, resume, error));
        merge_warnings(self, next);
    }
    return seam_pool_check(&self->pool, error);
}

static seam_status fill(case_file *self, const case_request *request, seam_error *error)
{
    self->path = seam_pool_text(&self->pool, request->path, strlen(request->path));
    self->single = request->single;
    SEAM_TRY(seam_pool_check(&self->pool, error));
    seam_tree *root = NULL;
    SEAM_TRY(read_tree(self, request, &root, error));
    const seam_tree *raw =
        child_in_any_case(root, "species") ? seam_tree_copy(&self->pool, root) : NULL;
    SEAM_TRY(take_tree(self, root, request->resume, error));
    return read_later_species(self, raw, request->resume, error);
}

seam_status case_read(const case_request *request, case_file **created, seam_error *error)
{
    *created = calloc(1, sizeof **created);
    if (!*created) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    const seam_status status = fill(*created, request, error);
    if (status != SEAM_OK) {
        case_destroy(created);
    }
    return status;
}

void case_destroy(case_file **self)
{
    if (*self) {
        case_destroy(&(*self)->next);
        if ((*self)->grid) {
            flow_model_close(&(*self)->grid->model);
        }
        seam_pool_release(&(*self)->pool);
        free(*self);
        *self = NULL;
    }
}

static bool uses_folder(const seam_tree *node)
{
    bool uses = seam_tree_get(node, "file") || seam_tree_get(node, "command") ||
                seam_tree_get(node, "launch") || seam_tree_get(node, "modflow6");
    for (size_t i = 0; !uses && i < seam_tree_count(node); i++) {
        uses = uses_folder(seam_tree_at(node, i));
    }
    return uses;
}

const char *case_as_run(const case_file *self, seam_pool *pool)
{
    seam_tree *root = seam_tree_copy(pool, self->written);
    char *legible = seam_pool_text(pool, self->folder, strlen(self->folder));
    if (legible) {
        seam_text_clean(legible, strlen(legible)); /* YAML cannot hold a name that is not UTF-8 */
    }
    if (uses_folder(root)) {
        seam_tree_add(pool, root, "folder", seam_tree_new_text(pool, legible));
    }
    const char *text = pool->failed ? NULL : yaml_write(root, pool);
    return text && self->single ? seam_pool_format(pool, "# Run with --single.\n%s", text) : text;
}
