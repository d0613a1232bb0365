/* Brings concentrations back within bounds and keeps their mass. What is cut from a cell goes to
 * the smallest block of cells around it that has room, among the halves of halves of the mesh. */
#ifndef SEAM_LIBRARY_REPAIR_H
#define SEAM_LIBRARY_REPAIR_H

#include "seam.h"

/* For a snapshot, [cell]. Mass that finds no room in the subdomain is dropped, and returned. */
double seam_repair_field(const seam_description *subdomain, const double bounds[2], double *c);
/* The state keeps all of its mass, if need be outside the bounds. */
void seam_repair_state(const seam_description *subdomain, const double bounds[2]);

#endif
