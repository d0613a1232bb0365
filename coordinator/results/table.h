/* A CSV file of numbers under a row of headings. Rows are gathered in memory, and the file only
 * ever gains whole ones. */
#ifndef SEAM_RESULTS_TABLE_H
#define SEAM_RESULTS_TABLE_H

#include "results/extent.h"
#include "results/folder.h"

/* {0} is closed. */
typedef struct {
    results_folder *folder;
    const char *name;
    int descriptor;
    size_t columns;
    char *buffer;
    size_t room;
    size_t waiting, written; /* bytes */
    table_extent summed;     /* from `written` up to all that is waiting */
} table;

/* Goes on after the part of the file that is `kept`, or starts it when that is empty. A heading
 * that repeats an earlier one gets its column's number. */
seam_status table_open(table *self, results_folder *folder, table_kind kind,
                       const char *const *heading, size_t columns, table_extent kept,
                       seam_pool *pool, seam_error *error);
void table_close(table *self);

seam_status table_add(table *self, const double *row, seam_error *error);
seam_status table_flush(table *self, seam_error *error);

/* Of the file once it is flushed. */
table_extent table_measure(table *self);

#endif
