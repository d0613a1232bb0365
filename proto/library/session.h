/* All that seam_serve keeps between requests, and the function that answers each of them. A reply
 * points into the session, and lives until the next request. */
#ifndef SEAM_LIBRARY_SESSION_H
#define SEAM_LIBRARY_SESSION_H

#include "library/record.h"
#include "wire/bounds.h"
#include "wire/client.h"

/* The coupled faces where water enters, or those where it leaves. */
typedef struct {
    size_t count;
    size_t *face; /* [count] positions among the coupled faces */
} seam_face_list;

/* One way through a window. A row is a step, or with linear traces half of one. */
typedef struct {
    size_t steps, rows;
    double *fraction; /* [steps + 1] of the window that has passed */
    double *time;     /* [steps + 1] */
    double *trace;    /* [row][coupled face] */
    double *inflow;   /* [step][slot][coupled face] */
    double *outflow;  /* [step][slot][coupled face] */
    /* Under error control. */
    double
        *watched; /* [steps + 1][probe that it claimed, then the cell beside each coupled face] */
    double *data; /* [row][coupled face], in a trial */
    double *entered; /* [step][slot][entering face], in a trial */
    /* As in seam_window, from the first solve that needs them. */
    double *ingrowth, *isotopes, *held;
    bool has_held; /* from a solve of this window */
} seam_march;

/* What an `estimated` reply points into. */
enum { SEAM_CLASSES = 64 };
typedef struct {
    double *size; /* [cell] the largest |c| in the window */
    double cells[SEAM_CLASSES][SEAM_SIZE_COLUMNS];
    double interface[SEAM_CLASSES][SEAM_SIZE_COLUMNS];
    double *probe_errors; /* in `grid_pool` */
    double noise;         /* the difference that round-off explains */
} seam_estimate;

typedef struct seam_session {
    seam_window window; /* first, so that seam_step_done finds the session from it */
    seam_code code;
    void *author;
    seam_client *client;
    seam_pool pool;

    /* Each species has a session, and comes after its parents. */
    struct seam_session *first, *next;
    size_t species;
    const seam_tree *chain; /* the setup's `species`, or NULL */
    double *others;         /* [cell] scratch, if it has isotopes */

    seam_description subdomain;
    double *checkpoint;    /* [1 + state_size] the format's version, then `start` */
    double *start;         /* [state_size] at the window's start */
    double *end;           /* [state_size] at the end of the last full solve */
    double start_range[2]; /* its least and greatest concentration */
    double shift; /* of the stored mass by a change of flow, until the next window has booked it */

    seam_coupling coupling;
    double *alpha; /* [coupled face] */
    seam_face_list entering, leaving;
    size_t *beside; /* [coupled face] its cell, or NULL if the author did not say */

    seam_pool grid_pool; /* for what follows, which a new time grid replaces */
    bool linear_traces, previews;
    size_t slots;
    seam_march own, trial; /* the plan's steps; and those that estimate their error */
    double *gathered;      /* [step][slot][leaving face] */

    seam_solve_message last; /* under error control, the last full solve */
    seam_pool last_pool;
    seam_estimate estimate;

    double *term;       /* [term] */
    double *flux_field; /* [dimension][cell] */
    seam_march *march;  /* of this solve */
    size_t done;        /* steps of this solve */
    bool full, measuring;
    double norms[2];
    double bounds[SEAM_BOUNDS_COLUMNS];
    seam_status halted; /* why seam_step_done failed, even if the author went on */
    seam_error halt;
    seam_record record;
    char warning[4096];
} seam_session;

/* `setup` must live in the session's pool. A session that goes on from an earlier one has that
 * one's `state` and `state_size` in its description, and less its stored mass in `shift`. */
seam_status seam_session_describe(seam_session *self, const seam_tree *setup,
                                  seam_description_message *reply, seam_error *error);
seam_status seam_session_couple(seam_session *self, const seam_coupling *coupling, seam_plan *plan,
                                seam_error *error);
seam_status seam_session_solve(seam_session *self, const seam_solve_message *request,
                               seam_solved_message *reply, seam_error *error);
seam_status seam_session_estimate(seam_session *self, seam_estimated_message *reply,
                                  seam_error *error);
seam_status seam_session_commit(seam_session *self, const seam_commit_message *request,
                                seam_committed_message *reply, seam_error *error);
seam_status seam_session_restore(seam_session *self, seam_bytes checkpoint, seam_error *error);

/* Has the author take the steps of `march`, which is `own` or `trial`, with a request's data. */
seam_status seam_session_march(seam_session *self, seam_march *march,
                               const seam_solve_message *request, seam_error *error);

static inline bool seam_session_is_controlled(const seam_session *self)
{
    return self->coupling.accuracy > 0;
}

/* The columns of seam_march.watched. */
static inline size_t seam_session_watched(const seam_session *self)
{
    return self->record.probes + (self->beside ? self->coupling.faces : 0);
}

/* Points the window at what the other species give to the march's, and at room for its own. */
seam_status seam_chain_open(seam_session *self, seam_error *error);
/* After a full solve: see seam_solved_message. */
double seam_chain_unsettled(const seam_session *self);
/* Has the author settle its state, beside the other isotopes as they were at the window's start,
 * or `at_end`. */
seam_status seam_chain_settle(seam_session *self, bool at_end, seam_error *error);

/* Projects an array [row][column] of the plan's steps onto the trial's. */
seam_array seam_session_project(const seam_session *self, seam_array given, size_t columns,
                                double *to);

/* Copies `state_size` values. */
void seam_session_copy(const seam_session *self, double *to, const double *from);
/* Makes the author's state the next window's start. */
void seam_session_keep_start(seam_session *self);

#endif
