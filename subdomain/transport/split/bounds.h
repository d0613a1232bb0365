/* The bounds that a window's data set to the concentrations, where the split scheme is monotone. */
#ifndef SEAM_TRANSPORT_SPLIT_BOUNDS_H
#define SEAM_TRANSPORT_SPLIT_BOUNDS_H

#include "transport/subdomain.h"

/* Call after each step of a full solve. Sets the window's `monotone`, `lowest` and `highest`. */
seam_status bounds_follow_step(subdomain *whole, seam_window *window, size_t n, seam_error *error);

#endif
