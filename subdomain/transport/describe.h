/* What the coordinator is told about a subdomain's boundary, cells and budget. */
#ifndef SEAM_TRANSPORT_DESCRIBE_H
#define SEAM_TRANSPORT_DESCRIBE_H

#include "transport/scheme.h"

/* Fills in all but the state and the time steps. The arrays go into the input's pool. */
seam_status describe_subdomain(const material_map *materials, const medium *coefficients,
                               const scheme *choices, seam_description *description,
                               seam_error *error);

#endif
