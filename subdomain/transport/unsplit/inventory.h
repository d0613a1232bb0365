/* The stores of a subdomain through the stages of a step, and what its species takes from the other
 * species and leaves for them. Stores are masses, and go through SDIRK2 as concentrations do. */
#ifndef SEAM_TRANSPORT_UNSPLIT_INVENTORY_H
#define SEAM_TRANSPORT_UNSPLIT_INVENTORY_H

#include "model/forcing.h"
#include "model/storage.h"
#include "transport/unsplit/rows.h"

typedef struct {
    const storage *storage;
    const forcing *forcing;
    size_t compartments;
    double *store; /* [store][cell] in the state */

    seam_window *window; /* of the step that is under way */
    step_rows rows;
    double *known;    /* [store][cell] what a stage starts from */
    double *staged;   /* [store][cell] what it comes to */
    double *gained;   /* [compartment][cell] mass per time, from parents and immobile sources */
    double *isotopes; /* [cell] */
    double *source;   /* [cell] scratch */
    double ingrowth, produced; /* the two parts of `gained`, summed */
} inventory;

/* All is borrowed. The caller checks the pool. */
inventory inventory_make(const storage *held, const forcing *data, double *store, seam_pool *pool);

void inventory_begin(inventory *self, seam_window *window, size_t step);
/* Brings what the other species give to a fraction of the step. */
void inventory_take(inventory *self, double fraction);
/* The case's source, which may be NULL, with the ingrowth in the water. */
const double *inventory_source(const inventory *self, const double *given);
/* Books a stage for `time`, and prepares the next. `c` is [cell]. */
void inventory_close(inventory *self, size_t stage, const double *c, double time);
/* Puts the stores into the state, in equilibrium with `c`. */
void inventory_finish(const inventory *self, double *c);

#endif
