/* Claims, clears and releases an output folder, and opens its logs. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/tree.h"
#include "results/folder_private.h"

#define EARLIER ".earlier"

/* Refused at the start when they are someone else's, rather than hours into a run. They are
 * cleared in this order, so that no checkpoint or summary outlives what it speaks of. */
static const char *const usual[] = {
    "checkpoint.bin", "checkpoint-previous.bin", "summary.json", "study.json", "case.yaml",
    "fields.pvd",     "convergence.csv",         "probes.csv",   "budget.csv", NULL};

static seam_status make_path(results_folder *self, seam_error *error)
{
    const size_t length = strlen(self->path);
    char *part = seam_pool_text(&self->pool, self->path, length);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    int cause = 0;
    for (size_t end = 1; end <= length; end++) {
        if (end == length || part[end] == '/') {
            part[end] = '\0';
            if (mkdir(part, 0777) == 0) {
                self->made_from = self->made_from ? self->made_from : end;
            } else if (errno != EEXIST && !cause) {
                cause = errno;
            }
            part[end] = self->path[end];
        }
    }
    self->directory = open(self->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (self->directory < 0) {
        cause = cause ? cause : errno;
        return SEAM_FAIL(error, cause == ENOTDIR ? SEAM_BAD_INPUT : SEAM_FAILED,
                         "cannot use %s as the output folder: %s; name another with -o", self->path,
                         strerror(cause));
    }
    return SEAM_OK;
}

/* The lock ends with the process, however that ends. Some cluster file systems have no locks, and
 * a run goes ahead there. */
static seam_status lock(results_folder *self, seam_error *error)
{
    const int flags = O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW;
    const int list = openat(self->directory, FOLDER_LIST, flags, 0666);
    if (list < 0) {
        return folder_failure(self, "write", FOLDER_LIST, error);
    }
    struct stat about;
    if ((flock(list, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) || fstat(list, &about) != 0 ||
        about.st_nlink == 0) {
        close(list);
        return SEAM_REJECT(error, NULL,
                           "%s is in use by another run; wait for it, or name another folder "
                           "with -o",
                           self->path);
    }
    self->list = list;
    self->listed = (size_t)about.st_size;
    return SEAM_OK;
}

/* Each species' own list stands for its folder. */
static bool is_species_list(const char *name)
{
    const size_t start = strlen(FOLDER_OF_SPECIES);
    const char *slash =
        strncmp(name, FOLDER_OF_SPECIES, start) == 0 ? strchr(name + start, '/') : NULL;
    return slash && !strchr("./", name[start]) && strcmp(slash + 1, FOLDER_LIST) == 0;
}

/* A list that came with the folder from elsewhere must not reach outside it. */
static bool is_inside(const char *name)
{
    const char *slash = strchr(name, '/');
    const bool known = strncmp(name, "fields/", 7) == 0 || strncmp(name, "logs/", 5) == 0;
    return slash ? known && !strchr(slash + 1, '/') : name[0] != '.';
}

static seam_status read_list(results_folder *self, seam_error *error)
{
    seam_bytes content;
    SEAM_TRY(folder_read(self, FOLDER_LIST, &self->pool, &content, error));
    char *rest = NULL;
    for (char *name = strtok_r((char *)content.at, "\n", &rest); name;
         name = strtok_r(NULL, "\n", &rest)) {
        if (is_inside(name) || is_species_list(name)) {
            SEAM_TRY(folder_note(self->owned, name, json_true(), error));
        }
    }
    for (const char *const *name = usual; *name; name++) {
        SEAM_TRY(folder_refuse_foreign(self, *name, error));
    }
    self->had_results = folder_exists(self, "budget.csv") || folder_exists(self, "study.json") ||
                        folder_exists(self, FOLDER_OF_SPECIES);
    return SEAM_OK;
}

static seam_status claim(results_folder *self, const char *path, seam_error *error)
{
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/') {
        length--;
    }
    self->path = seam_pool_text(&self->pool, path, length);
    self->pool.failed |= !self->owned || !self->log;
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(make_path(self, error));
    SEAM_TRY(lock(self, error));
    char whole[PATH_MAX];
    self->logs = seam_pool_format(&self->pool, "%s/logs", realpath(path, whole) ? whole : path);
    return read_list(self, error);
}

seam_status folder_claim(const char *path, results_folder **created, seam_error *error)
{
    seam_pool pool = {0};
    results_folder *self = SEAM_NEW(&pool, results_folder, 1);
    SEAM_TRY(seam_pool_check(&pool, error));
    *self = (results_folder){
        .directory = -1, .list = -1, .owned = json_object(), .log = json_object(), .pool = pool};
    const seam_status status = claim(self, path, error);
    if (status != SEAM_OK) {
        folder_release(&self);
    }
    *created = self;
    return status;
}

seam_status folder_claim_species(results_folder *self, const char *species,
                                 results_folder **created, seam_error *error)
{
    const char *name = seam_pool_format(&self->pool, FOLDER_OF_SPECIES "%s/" FOLDER_LIST, species);
    const char *path =
        seam_pool_format(&self->pool, "%s/" FOLDER_OF_SPECIES "%s", self->path, species);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(folder_own(self, name, error));
    return folder_claim(path, created, error);
}

const char *folder_path(const results_folder *self)
{
    return self->path;
}

const char *folder_logs(const results_folder *self)
{
    return self->logs;
}

bool folder_is_new(const results_folder *self)
{
    return !self->had_results && !self->changed;
}

static seam_status open_log(results_folder *self, const char *member, bool append,
                            seam_error *error)
{
    char name[PATH_MAX - 16], aside[PATH_MAX];
    snprintf(name, sizeof name, "logs/%s.log", member);
    snprintf(aside, sizeof aside, "%s" EARLIER, name);
    if (!is_inside(name) || strchr(name, '\n') || json_object_get(self->log, name)) {
        return SEAM_OK;
    }
    if (!json_object_get(self->owned, name) && folder_exists(self, name)) {
        return SEAM_OK; /* someone else's, which is only added to */
    }
    SEAM_TRY(folder_own(self, name, error));
    folder_remove(self, aside);
    if (!append && folder_exists(self, name)) {
        SEAM_TRY(folder_own(self, aside, error));
        if (renameat(self->directory, name, self->directory, aside) != 0) {
            return folder_failure(self, "move", name, error);
        }
    }
    return folder_note(self->log, name, json_boolean(!folder_exists(self, name)), error);
}

seam_status folder_open_logs(results_folder *self, const case_file *config, bool append,
                             seam_error *error)
{
    if (mkdirat(self->directory, "logs", 0777) != 0 && errno != EEXIST) {
        return folder_failure(self, "make", "logs", error);
    }
    for (size_t i = 0; i < config->subdomains; i++) {
        SEAM_TRY(open_log(self, config->subdomain[i].name, append, error));
    }
    return config->has_flow ? open_log(self, "flow", append, error) : SEAM_OK;
}

static seam_status remove_species(results_folder *self, const char *list, seam_error *error)
{
    const char *path = seam_pool_format(&self->pool, "%s/%.*s", self->path,
                                        (int)(strrchr(list, '/') - list), list);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    results_folder *inner = NULL;
    SEAM_TRY(folder_claim(path, &inner, error));
    const seam_status status = folder_clear(inner, error);
    folder_release(&inner);
    folder_remove(self, list);
    rmdir(path);
    unlinkat(self->directory, FOLDER_OF_SPECIES, AT_REMOVEDIR);
    return status;
}

seam_status folder_clear(results_folder *self, seam_error *error)
{
    self->changed = true;
    for (const char *const *name = usual; *name; name++) {
        folder_remove(self, *name);
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(self->owned, name, value)
    {
        if (is_species_list(name) && folder_exists(self, name)) {
            SEAM_TRY(remove_species(self, name, error));
        } else if (!json_object_get(self->log, name)) {
            folder_remove(self, name);
        }
    }
    unlinkat(self->directory, "fields", AT_REMOVEDIR);

    json_object_clear(self->owned);
    if (ftruncate(self->list, 0) != 0) {
        return folder_failure(self, "write", FOLDER_LIST, error);
    }
    json_object_foreach(self->log, name, value)
    {
        SEAM_TRY(folder_note(self->owned, name, json_true(), error));
        if (dprintf(self->list, "%s\n", name) < 0) {
            return folder_failure(self, "write", FOLDER_LIST, error);
        }
    }
    return SEAM_OK;
}

static void put_back(results_folder *self)
{
    const char *name = NULL;
    json_t *is_new = NULL;
    json_object_foreach(self->log, name, is_new)
    {
        char aside[PATH_MAX];
        snprintf(aside, sizeof aside, "%s" EARLIER, name);
        if (json_is_true(is_new) && renameat(self->directory, aside, self->directory, name) != 0) {
            folder_remove(self, name);
        }
    }
    if (json_object_size(self->log) > 0) {
        unlinkat(self->directory, "logs", AT_REMOVEDIR);
    }
    if (ftruncate(self->list, (off_t)self->listed) != 0 || self->listed > 0) {
        return;
    }
    unlinkat(self->directory, FOLDER_LIST, 0);
    char *path = seam_pool_text(&self->pool, self->path, strlen(self->path));
    while (path && self->made_from > 0 && strlen(path) >= self->made_from && rmdir(path) == 0) {
        char *slash = strrchr(path, '/');
        *(slash ? slash : path) = '\0';
    }
}

void folder_release(results_folder **self)
{
    results_folder *folder = *self;
    if (!folder) {
        return;
    }
    if (folder->list >= 0) {
        if (!folder->changed) {
            put_back(folder);
        }
        close(folder->list);
    }
    if (folder->directory >= 0) {
        close(folder->directory);
    }
    json_decref(folder->owned);
    json_decref(folder->log);
    seam_pool pool = folder->pool;
    seam_pool_release(&pool);
    *self = NULL;
}
