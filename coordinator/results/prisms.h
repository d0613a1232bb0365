/* The cells of a flow model's grid, as a VTK file has them. */
#ifndef SEAM_RESULTS_PRISMS_H
#define SEAM_RESULTS_PRISMS_H

#include "case/grid.h"
#include "results/vtu.h"

/* A subdomain's cells, whole and in the world's coordinates. Each has points of its own: a ring at
 * its bottom, and then one at its top. They are wedges and hexahedra if all of the grid's can be,
 * and polyhedra otherwise. The caller checks the pool. */
vtu_shapes prisms_encode(const case_grid *cells, size_t subdomain, seam_pool *pool);

#endif
