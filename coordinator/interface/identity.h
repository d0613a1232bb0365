/* The search for faces that their subdomains give the same number. */
#ifndef SEAM_INTERFACE_IDENTITY_H
#define SEAM_INTERFACE_IDENTITY_H

#include "interface/layout.h"

/* Whether some subdomain numbers its faces, or none has any. */
bool identities_given(const layout *self);

/* As contacts_find. Every face must be numbered, and meet one of another subdomain. */
seam_status identities_match(layout *self, seam_pool *pool, seam_error *error);

#endif
