/* A CSV file of numbers under a row of headings. Rows are gathered in memory, and the file only
 * ever gains whole ones. */
#ifndef SEAM_RESULTS_TABLE_H
#define SEAM_RESULTS_TABLE_H

#include "results/folder.h"
#include "results/mark.h"

/* {0} is closed. */
typedef struct {
    results_folder *folder;
    const char *name;
    int descriptor;
    size_t columns;
    char *buffer;
    size_t room;
    size_t waiting, written; /* bytes */
} table;

/* Goes on after the first `size` bytes of the file, or starts it when `size` is 0. A heading that
 * repeats an earlier one gets its column's number. */
seam_status table_open(table *self, results_folder *folder, table_kind kind,
                       const char *const *heading, size_t columns, size_t size, seam_pool *pool,
                       seam_error *error);
void table_close(table *self);

seam_status table_add(table *self, const double *row, seam_error *error);
seam_status table_flush(table *self, seam_error *error);

/* The file's length once it is flushed. */
size_t table_size(const table *self);

#endif
