/* Shared by folder.c, which knows whose each file is, and files.c, which reads and writes them. */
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

/* Lists a file as Seam's before it is written. Refuses one that is there and is someone else's. */
seam_status folder_own(results_folder *self, const char *name, seam_error *error);

/* Words the failure in errno. */
seam_status folder_failure(const results_folder *self, const char *verb, const char *name,
                           seam_error *error);

#endif
