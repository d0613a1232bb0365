/* What a full solve leaves for its commit: probes at every step, and a snapshot and a budget row at
 * each output time. It keeps no copy of the state from one step to the next. */
#ifndef SEAM_LIBRARY_RECORD_H
#define SEAM_LIBRARY_RECORD_H

#include "wire/message.h"

/* An output time, as `weight` of the way from the end of `step` steps to the end of the next. */
typedef struct {
    size_t step;
    double weight;
} seam_moment;

typedef struct {
    const seam_description *subdomain;
    size_t probes;
    const size_t *probe_cell; /* [probe that it claimed] */

    size_t steps, outputs;
    size_t pending;      /* the first output that is not complete */
    seam_moment *moment; /* [output + 1], the last being the window's end */
    double *probe;       /* [steps + 1][probe] */
    double *fields;      /* [output][cell] */
    double *budget;      /* [output + 1][1 + term] */
    double *terms;       /* [step][term], or NULL */
    double *history;     /* [step][1 + dimension][cell], or NULL */
    seam_pool pool;
} seam_record;

/* Forgets the solve before, and samples the state as the window's start. */
seam_status seam_record_start(seam_record *self, const seam_window *window, seam_array outputs,
                              bool history, seam_error *error);
/* Samples the state after `done` steps. */
void seam_record_step(seam_record *self, const seam_window *window, size_t done);
/* Brings the probes and snapshots so far within bounds. */
void seam_record_repair(seam_record *self, const double bounds[2]);
/* Takes the state, which may have been corrected, as the window's end. `committed` then points
 * into the record. */
void seam_record_finish(seam_record *self, seam_committed_message *committed);

/* The stores of an array that is laid out as the state is. */
static inline const double *seam_stores(const seam_description *subdomain, const double *state)
{
    return state + subdomain->state_size - subdomain->stores * subdomain->cells;
}

double seam_stored_mass(const seam_description *subdomain);
/* The least and the greatest concentration in the cells that exist; 0 when there are none. */
void seam_state_range(const seam_description *subdomain, double *min, double *max);

#endif
