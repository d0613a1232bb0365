/* What folder.c, which claims and clears a folder, needs of files.c, which handles each file. */
#ifndef SEAM_RESULTS_FOLDER_PRIVATE_H
#define SEAM_RESULTS_FOLDER_PRIVATE_H

#include "results/folder.h"

#define FOLDER_LIST ".seam-files"
#define FOLDER_PARTIAL ".seam-partial"

struct results_folder {
    const char *path, *logs;
    size_t made_from; /* the length of the first part of `path` that we made; 0 for none */
    int directory, list;
    json_t *owned; /* the list, as the keys of an object */
    json_t *log;   /* likewise, the logs that were opened; true where we are the first to write */
    size_t listed; /* the list's length when we came */
    bool had_results;
    bool changed;
    seam_pool pool;
};

bool folder_exists(const results_folder *self, const char *name);
/* Refuses a file that is there and is someone else's. */
seam_status folder_refuse_foreign(const results_folder *self, const char *name, seam_error *error);
/* Adds a name to `owned` or `log`, and takes over `value`. */
seam_status folder_note(json_t *names, const char *name, json_t *value, seam_error *error);
/* Lists a file as Seam's before it is written. Refuses a foreign one. */
seam_status folder_own(results_folder *self, const char *name, seam_error *error);

/* Words the failure in errno. */
seam_status folder_failure(const results_folder *self, const char *verb, const char *name,
                           seam_error *error);

#endif
