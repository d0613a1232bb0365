/* The check of a description, which the library and the coordinator both make. */
#ifndef SEAM_WIRE_DESCRIPTION_H
#define SEAM_WIRE_DESCRIPTION_H

#include "seam.h"

/* Checks that the faces and the mesh of a description are whole and agree with each other, and
 * that it has the case's `dimension`. It reads only the members that go on the wire. */
seam_status seam_description_check(const seam_description *subdomain, size_t dimension,
                                   seam_error *error);

#endif
