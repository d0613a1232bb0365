/* One subdomain's field file: an unstructured grid of the cells that exist. Its mesh and its
 * properties are encoded once, so each output time costs only its concentrations. */
#ifndef SEAM_RESULTS_VTU_H
#define SEAM_RESULTS_VTU_H

#include <stdint.h>

#include "results/folder.h"

typedef struct {
    const seam_description_message *mesh;
    size_t cells;          /* that exist */
    const uint32_t *order; /* as in vtu_shapes */
    size_t parts;          /* 0 for a subdomain that described no mesh */
    seam_bytes *part;      /* the file's text. The one before the last is the concentration's */
} vtu_writer;

enum { VTU_CELL_ARRAYS = 5 };

/* Cells that the description does not hold, already encoded. */
typedef struct {
    size_t points;
    seam_bytes coordinates;
    size_t arrays;
    seam_bytes array[VTU_CELL_ARRAYS];
    seam_bytes numbers;    /* a property */
    const uint32_t *order; /* [cell of the file] which of the description's it is, or NULL */
} vtu_shapes;

/* The cells of a description that exist. */
size_t vtu_count_cells(const seam_description_message *mesh);

/* `mesh` and `pool` must outlive the writer. `shapes` is NULL for those of the description. */
seam_status vtu_create(vtu_writer *self, const seam_description_message *mesh,
                       const vtu_shapes *shapes, seam_pool *pool, seam_error *error);

/* `concentration` is [cell], with the cells that do not exist. */
seam_status vtu_write(vtu_writer *self, const double *concentration, results_folder *folder,
                      const char *name, seam_error *error);

#endif
