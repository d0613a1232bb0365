/* The matrix of diffusion, decay and linear advection on a graph, without storage and without
 * boundary conditions. Each row is a balance of mass, so what one row loses another gains.
 *
 * The unknowns are the cells, and then values on faces: on all that anything diffuses through, or
 * in a cell-centred graph on only the open ones of the boundary. A face's row is the mass that
 * diffuses from it into its cells. */
#ifndef SEAM_TRANSPORT_UNSPLIT_MATRIX_H
#define SEAM_TRANSPORT_UNSPLIT_MATRIX_H

#include "advection/graph/carrier.h"
#include "linear/linear.h"

typedef struct {
    linear_pattern pattern;
    double *entry;
    double *column_sum; /* [unknown] decay, and what water takes out of the graph */
    size_t *diagonal;   /* [unknown] its entry */
    double *position;   /* [unknown][3] */
    uint32_t *unknown;  /* [face] or GRAPH_NONE. A closed face has its cell's value */
} transport_matrix;

/* `water` is NULL to leave advection and wells out. `open` is [boundary face]: false where the flux
 * is always 0. */
seam_status matrix_assemble(const cell_graph *graph, const carrier *water, const bool *open,
                            seam_pool *pool, transport_matrix *matrix, seam_error *error);

/* The entry at a row and a column that the pattern has. */
size_t matrix_entry_at(const transport_matrix *self, size_t row, size_t column);

/* From `x`, which is [unknown]: the value on any face, and the mean diffusive flux over each cell,
 * which is [dimension][cell]. */
double matrix_face_value(const cell_graph *graph, const transport_matrix *matrix, const double *x,
                         size_t f);
void matrix_mean_flux(const cell_graph *graph, const transport_matrix *matrix, const double *x,
                      double *mean_flux);

#endif
