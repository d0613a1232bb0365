/* Finds a flow model's files in a folder, by their content. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/tree.h"
#include "modflow/model.h"

enum { LONGEST_LINE = 1024 };

typedef struct {
    flow_model *model;
    const char *folder, *name;
    size_t entries;
    struct dirent **entry;
    seam_error *error;
} search;

typedef struct {
    bool (*is_one)(binary_file *file);
    const char *what;
    const char *remedy; /* for having none; NULL if it may be missing */
} file_kind;

static seam_status open_entry(const search *self, size_t index, binary_file *file)
{
    seam_pool *pool = &self->model->pool;
    const char *path = seam_pool_format(pool, "%s/%s", self->folder, self->entry[index]->d_name);
    const char *name = seam_pool_format(pool, "%s/%s", self->name, self->entry[index]->d_name);
    SEAM_TRY(seam_pool_check(pool, self->error));
    return binary_open(path, name, file, self->error);
}

static bool is_kind(const search *self, size_t index, const file_kind *kind)
{
    binary_file file = {0};
    const bool found = open_entry(self, index, &file) == SEAM_OK && kind->is_one(&file);
    binary_close(&file);
    return found;
}

/* Whether an entry's name starts as the budget file's does, up to the first dot. */
static bool is_namesake(const search *self, size_t index)
{
    const char *budget = self->model->budget.file.name;
    const char *stem = budget ? strrchr(budget, '/') + 1 : "";
    return strncmp(self->entry[index]->d_name, stem, strcspn(stem, ".") + 1) == 0;
}

static seam_status find(const search *self, const file_kind *kind, binary_file *file)
{
    size_t found[2][2] = {0}; /* [is a namesake] the first two */
    size_t count[2] = {0};
    for (size_t i = 0; i < self->entries; i++) {
        const bool namesake = is_namesake(self, i);
        if (count[namesake] < 2 && is_kind(self, i, kind)) {
            found[namesake][count[namesake]++] = i;
        }
    }
    const bool best = count[1] > 0;
    if (count[best] > 1) {
        return SEAM_REJECT(self->error, NULL,
                           "%s has more than one %s, such as %s and %s; name the flow model's with "
                           "{grid: FILE, budget: FILE, heads: FILE}",
                           self->name, kind->what, self->entry[found[best][0]]->d_name,
                           self->entry[found[best][1]]->d_name);
    }
    if (count[best] == 0 && kind->remedy) {
        return SEAM_REJECT(self->error, NULL, "%s has no %s; %s", self->name, kind->what,
                           kind->remedy);
    }
    return count[best] ? open_entry(self, found[best][0], file) : SEAM_OK;
}

/* The word after `key` on a line of a MODFLOW input file in the folder, or NULL. */
static const char *word_after(const search *self, const char *name, const char *key)
{
    seam_pool *pool = &self->model->pool;
    const char *path = name ? seam_pool_format(pool, "%s/%s", self->folder, name) : NULL;
    binary_file file = {0};
    seam_error ignored;
    const char *found = NULL;
    char line[LONGEST_LINE];
    if (!path || binary_open(path, name, &file, &ignored) != SEAM_OK) {
        return NULL;
    }
    while (!found && fgets(line, sizeof line, file.stream)) {
        char *rest = NULL;
        const char *first = strtok_r(line, " \t\r\n", &rest);
        const char *second = first ? strtok_r(NULL, " \t\r\n'\"", &rest) : NULL;
        if (second && strcasecmp(first, key) == 0) {
            found = seam_pool_text(pool, second, strlen(second));
        }
    }
    binary_close(&file);
    return found;
}

static seam_status find_all(const search *self)
{
    static const file_kind BUDGET = {
        budget_file_is_one, "budget file",
        "add SAVE_FLOWS to the flow model's name file, and BUDGET FILEOUT and SAVE BUDGET ALL to "
        "its OC package, and run it"};
    static const file_kind GRID = {grid_file_is_one, "binary grid file",
                                   "take NOGRB out of the flow model's DIS or DISV options, and "
                                   "run it"};
    static const file_kind HEADS = {head_file_is_one, "head file", NULL};
    flow_model *model = self->model;
    SEAM_TRY(find(self, &BUDGET, &model->budget.file));
    SEAM_TRY(find(self, &GRID, &model->grid_file));
    SEAM_TRY(find(self, &HEADS, &model->heads.file));
    const char *periods = word_after(self, word_after(self, "mfsim.nam", "TDIS6"), "NPER");
    model->declared_periods = periods ? strtoul(periods, NULL, 10) : 0;
    return seam_pool_check(&model->pool, self->error);
}

seam_status flow_model_find(flow_model *self, const char *folder, const char *name,
                            seam_error *error)
{
    search state = {self, folder, name, .error = error};
    const int entries = scandir(folder, &state.entry, NULL, alphasort);
    if (entries < 0) {
        return SEAM_REJECT(error, NULL, "%s: %s; name the folder in which the flow model was run",
                           name, strerror(errno));
    }
    state.entries = (size_t)entries;
    const seam_status status = find_all(&state);
    for (size_t i = 0; i < state.entries; i++) {
        free(state.entry[i]);
    }
    free(state.entry);
    return status;
}
