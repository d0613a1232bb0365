/* The size and sign of a case's data over the whole domain, by sampling. A subdomain far from the
 * plume needs them to tell a real undershoot from the noise of the iteration. */
#ifndef SEAM_MODEL_EXTREMES_H
#define SEAM_MODEL_EXTREMES_H

#include "model/medium.h"

typedef struct {
    double concentration; /* the largest in size, initial or entering */
    double growth;        /* the fastest that sources and fluxes could change a concentration */
    /* That no concentration exceeds. Infinite where samples in time could miss a pulse, or would
     * make it depend on the end of the run. */
    double ceiling;
    bool negative; /* some data could make a concentration negative */
} data_extremes;

/* From the fields that have been read so far. A layered grid, or a source at a point, sets no
 * bound to the growth. */
data_extremes extremes_of(model_input *input, const medium *coefficients, double end);

#endif
