/* A subdomain under error control: which way it takes the steps that it is given, and with which
 * factors. Its choices follow from the request and the model alone, so a run can be repeated. */
#ifndef SEAM_TRANSPORT_UNSPLIT_UNSPLIT_H
#define SEAM_TRANSPORT_UNSPLIT_UNSPLIT_H

#include "transport/subdomain.h"

typedef struct unsplit unsplit;

/* Adds what varying steps need to the description. `whole` must outlive it. */
seam_status unsplit_create(subdomain *whole, seam_description *description, unsplit **created,
                           seam_error *error);
void unsplit_destroy(unsplit **self);
const cell_graph *unsplit_graph(const unsplit *self);

/* As the callback of seam_code, once `whole` has taken the coupling. */
seam_status unsplit_couple(unsplit *self, const seam_coupling *coupling, seam_plan *plan,
                           seam_error *error);
/* Takes the state through a window's step `n`. The steps must come in order, from 0. */
seam_status unsplit_advance(unsplit *self, seam_window *window, size_t n, seam_error *error);

#endif
