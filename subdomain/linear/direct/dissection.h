/* Nested dissection by planes (George, SIAM J. Numer. Anal. 10, 1973). */
#ifndef SEAM_LINEAR_DIRECT_DISSECTION_H
#define SEAM_LINEAR_DIRECT_DISSECTION_H

#include "linear/linear.h"

/* `order` is [unknown] out: the unknowns in the order of elimination. The problem has positions. */
seam_status dissection_order(const linear_problem *problem, seam_pool *scratch, uint32_t *order,
                             seam_error *error);

#endif
