/* The head file: a record for each layer of each saved time step. Concentrations have the same
 * format, which MODFLOW 6's Description of Input and Output gives. */
#ifndef SEAM_MODFLOW_HEAD_FILE_H
#define SEAM_MODFLOW_HEAD_FILE_H

#include "modflow/budget_file.h"

/* What MODFLOW writes in a cell that is not active, and in one that it has switched off as dry. */
static const double INACTIVE_VALUE = 1e30;
static const double DRY_VALUE = -1e30;

typedef struct {
    binary_file file;
    size_t steps;
    saved_step *step; /* without lengths */
} head_file;

/* Whether it starts with heads. If so, it is left with their precision. */
bool head_file_is_one(binary_file *file);
/* Finds the precision and the saved steps of `self->file`. */
seam_status head_file_index(head_file *self, const flow_grid *grid, seam_pool *pool,
                            seam_error *error);
/* `head` is [node] out. */
seam_status head_file_read(head_file *self, const flow_grid *grid, size_t step, double *head,
                           seam_error *error);

#endif
