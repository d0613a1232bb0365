/* The search for faces of different subdomains that overlap. */
#ifndef SEAM_INTERFACE_CONTACT_H
#define SEAM_INTERFACE_CONTACT_H

#include "interface/layout.h"

/* Fills in the layout's overlaps and the sides and areas of its interfaces. Each overlap's faces
 * are still indices into the two descriptions. Rejects subdomains that overlap or stand apart. */
seam_status contacts_find(layout *self, seam_pool *pool, seam_error *error);

#endif
