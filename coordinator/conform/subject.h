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

typedef struct {
    team_member member;
    team_options options;
    const seam_tree *setup;
} subject_recipe;

typedef struct {
    size_t index; /* in the description */
    shape shape;
    double flow, diffusion;
    double conductance; /* a flux per unit of concentration that is usual here; above 0 */
} subject_face;

typedef struct {
    team *team;
    bool broken; /* a request has failed, and no more can be made */
    seam_description_message described;
    seam_coupling coupling;
    subject_face *face; /* [coupled face] */
    seam_plan plan;
    time_grid grid;
    size_t window; /* the next one to solve */
    double mass;   /* stored at its start */
    seam_pool pool;
} subject;

/* Everything here lives until subject_release. */
typedef struct {
    seam_solve_message request;
    seam_solved_message reply;
} trial;

/* The concentration that the neighbours are to have: `level`, plus `ripple` times values from 0 to
 * 1 that differ for each face, step and seed. Requests are linear in the first two. */
typedef struct {
    double level, ripple;
    unsigned seed;
} pattern;

/* `self` starts as {0}. Release it on failure too. */
seam_status subject_start(subject *self, const subject_recipe *recipe, seam_error *error);
seam_status subject_describe(subject *self, const subject_recipe *recipe, seam_error *error);
void subject_release(subject *self);

/* The first call chooses the faces and the steps. Each sets the Robin parameters to `stiffness`
 * times the conductances. */
seam_status subject_couple(subject *self, double end, double stiffness, seam_error *error);

bool subject_can(const subject *self, unsigned ability);
/* The first condition that it offers. */
seam_condition subject_condition(const subject *self);
/* The length of a step. */
double subject_step(const subject *self, size_t step);

/* A full solve of the next window, with outputs at its two ends. The caller may change the request,
 * and may write to its arrays. On failure of the pool, subject_solve reports it. */
trial subject_prepare(subject *self, seam_condition condition, pattern outside);
seam_status subject_solve(subject *self, trial *attempt, seam_error *error);
seam_status subject_commit(subject *self, seam_commit_message request,
                           seam_committed_message *reply, seam_error *error);
seam_status subject_restore(subject *self, size_t window, seam_bytes checkpoint, seam_error *error);

#endif
