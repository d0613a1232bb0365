/* All that seam_serve keeps between requests, and the function that answers each of them. A reply
 * points into the session, and lives until the next request. */
#ifndef SEAM_LIBRARY_SESSION_H
#define SEAM_LIBRARY_SESSION_H

#include "library/client.h"
#include "library/record.h"

/* The coupled faces where water enters, or those where it leaves. */
typedef struct {
    size_t count;
    size_t *face; /* [count] positions among the coupled faces */
} seam_face_list;

typedef struct {
    seam_window window; /* first, so that seam_step_done finds the session from it */
    seam_code code;
    void *author;
    seam_client *client;
    seam_pool pool;

    seam_description subdomain;
    double *checkpoint; /* [1 + state_size] the format's version, then `start` */
    double *start;      /* [state_size] at the window's start */
    double *end;        /* [state_size] at the end of the last full solve */
    double start_peak;

    seam_coupling coupling;
    double *alpha; /* [coupled face] */
    seam_face_list entering, leaving;
    size_t steps, slots;
    double *fraction; /* [steps + 1] of the window that has passed */

    double *time;       /* [steps + 1] */
    double *inflow;     /* [step][slot][coupled face] */
    double *outflow;    /* [step][slot][coupled face] */
    double *gathered;   /* [step][slot][leaving face] */
    double *trace;      /* [step][coupled face] */
    double *term;       /* [term] */
    double *flux_field; /* [dimension][cell] */

    size_t done; /* steps of this solve */
    bool full, measuring;
    double norms[2];
    seam_status halted; /* why seam_step_done failed, even if the author went on */
    seam_error halt;
    seam_record record;
    char warning[1024];
} seam_session;

/* `setup` must live as long as the session. */
seam_status seam_session_describe(seam_session *self, const seam_tree *setup,
                                  seam_description_message *reply, seam_error *error);
seam_status seam_session_couple(seam_session *self, const seam_coupling *coupling, seam_plan *plan,
                                seam_error *error);
seam_status seam_session_solve(seam_session *self, const seam_solve_message *request,
                               seam_solved_message *reply, seam_error *error);
seam_status seam_session_commit(seam_session *self, const seam_commit_message *request,
                                seam_committed_message *reply, seam_error *error);
seam_status seam_session_restore(seam_session *self, seam_bytes checkpoint, seam_error *error);

/* Copies `state_size` values. */
void seam_session_copy(const seam_session *self, double *to, const double *from);
/* Makes the author's state the next window's start. */
void seam_session_keep_start(seam_session *self);
/* The largest absolute concentration in the author's state. */
double seam_session_peak(const seam_session *self);

#endif
