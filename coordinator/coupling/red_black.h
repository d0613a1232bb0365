/* The red-black order of the subdomains, for Gauss-Seidel sweeps under Schwarz.
 *
 * When all solve at once, what a subdomain sends comes back to it two sweeps later, so the sweeps
 * hold two separate iterations in turn. Here the red subdomains solve first, and the black ones
 * then take their answers. That is one of the two iterations: half the work, and no more waiting.
 */
#ifndef SEAM_COUPLING_RED_BLACK_H
#define SEAM_COUPLING_RED_BLACK_H

#include "interface/layout.h"

enum { RED, BLACK, COLOURS };

typedef struct {
    bool *has[COLOURS]; /* [subdomain] that colour */
    /* [coupled face] it is black and matches a red one, from whose answer its data follows */
    bool *follows;
    bool pays; /* enough faces follow */
} red_black;

seam_status red_black_create(const layout *faces, seam_pool *pool, red_black *self,
                             seam_error *error);

#endif
