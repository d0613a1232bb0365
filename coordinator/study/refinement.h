/* A case on a finer mesh, with probes from which its own can be interpolated. */
#ifndef SEAM_STUDY_REFINEMENT_H
#define SEAM_STUDY_REFINEMENT_H

#include "case/case.h"

/* A probe reports the cell that holds it, whose centre moves as the mesh is refined. So each of the
 * case's probes becomes `stencil` of them: itself, then the centres of the cells around it. */
typedef struct {
    case_file config; /* shares what it can with the original */
    size_t cells;
    size_t stencil;
    double *weight; /* [probe of `config`] in the value at the original point */
} refinement;

/* Cuts each cell into `factor` equal parts along each axis. Steps stay as they are. */
seam_status refinement_create(const case_file *config, size_t factor, seam_pool *pool,
                              refinement *refined, seam_error *error);

#endif
