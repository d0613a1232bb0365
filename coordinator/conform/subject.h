/* One process of the program under test, and the requests that the checks are made of.
 *
 * Every face is coupled except those on the plane of lowest y, so that a program which mixes up
 * the two numberings of faces, or drops its own boundary conditions, shows it. */
#ifndef SEAM_CONFORM_SUBJECT_H
#define SEAM_CONFORM_SUBJECT_H

#include "interface/geometry.h"
#include "launch/team.h"
#include "time/grid.h"

enum { SUBJECT_WINDOWS = 8 }; /* that the checks use up */

typedef struct subject subject;

typedef struct {
    team_member member;
    team_options options;
    const seam_tree *setup;
    const subject *like; /* if not NULL, it is asked only what that one would be */
} subject_recipe;

typedef struct {
    size_t index; /* in the description */
    shape shape;
    double flow, diffusion;
    double place;       /* rises from 0 to 1 across the subdomain, faster along x than along y */
    double conductance; /* a flux per unit of concentration that is usual here; above 0 */
} subject_face;

struct subject {
    team *team;
    size_t species; /* any but the first borrows that one's team */
    bool broken;    /* a request has failed, and no more can be made */
    seam_description_message described;
    seam_coupling coupling;
    subject_face *face; /* [coupled face] */
    seam_plan plan;
    time_grid rows, slots; /* of `data` and `trace`, and of `inflow` and `outflow` */
    double start;          /* of the next window */
    size_t window;         /* the next one to solve */
    double mass;           /* stored at its start */
    seam_pool pool;
};

/* Everything here lives until subject_release. */
typedef struct {
    seam_solve_message request;
    seam_solved_message reply;
} trial;

/* A committed window. */
typedef struct {
    double before; /* the mass that was stored at the end of the window before */
    trial solve;
    double correction;           /* in all */
    double *diffused, *advected; /* [coupled face] mass that left */
    seam_committed_message committed;
} ledger;

/* The concentration that the neighbours are to have: `level`, plus `ripple` times values from 0 to
 * 1 that differ for each face, step and seed, plus `slope` times the face's place. Requests are
 * linear in those three. */
typedef struct {
    double level, ripple;
    unsigned seed;
    double slope;
} pattern;

/* `self` starts as {0}. Release it on failure too. */
seam_status subject_start(subject *self, const subject_recipe *recipe, seam_error *error);
seam_status subject_describe(subject *self, const subject_recipe *recipe, seam_error *error);
/* Both of those. */
seam_status subject_open(subject *self, const subject_recipe *recipe, seam_error *error);
void subject_release(subject *self);

/* Chooses the coupled faces, and windows and steps up to the time `end`, for `coupling`. */
seam_status subject_choose_faces(subject *self, double end, seam_error *error);
/* Sends `coupling`, with Robin parameters of about `stiffness` times the conductances. */
seam_status subject_couple(subject *self, double stiffness, seam_error *error);
/* Sends it as the caller has left it. */
seam_status subject_send_coupling(subject *self, seam_error *error);

bool subject_can(const subject *self, unsigned ability);
/* The first condition that it offers. */
seam_condition subject_condition(const subject *self);
/* A full solve of the next window, with outputs at its two ends. The caller may change the request,
 * and may write to its arrays. On failure of the pool, subject_solve reports it. */
trial subject_prepare(subject *self, seam_condition condition, pattern outside);
seam_status subject_solve(subject *self, trial *attempt, seam_error *error);
seam_status subject_commit(subject *self, seam_commit_message request,
                           seam_committed_message *reply, seam_error *error);
/* Solves the next window, and fills in all but what a commit gives. */
seam_status subject_open_ledger(subject *self, trial solve, ledger *entry, seam_error *error);
/* Solves and commits the next window. */
seam_status subject_march(subject *self, trial solve, seam_commit_message commit, ledger *entry,
                          seam_error *error);
/* The error in time of the last full solve. */
seam_status subject_estimate(subject *self, seam_estimated_message *reply, seam_error *error);
seam_status subject_restore(subject *self, size_t window, seam_bytes checkpoint, seam_error *error);

#endif
