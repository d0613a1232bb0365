/* The cell of a described mesh that holds a point. */
#ifndef SEAM_CORE_LOCATE_H
#define SEAM_CORE_LOCATE_H

#include "seam.h"

/* Finds the cell that holds a point. Returns the claim to it, as `holds` in docs/protocol.md, which
 * is 0 when the point is outside the mesh or there is no mesh. */
unsigned seam_locate(const seam_description *subdomain, const double point[3], size_t *cell);

#endif
