/* Makes the subdomains agree on their interfaces, one window after another.
 *
 * For a window: coupler_tune, then `couple` to the subdomains, then coupler_shape with their plans.
 * Those may be skipped while nothing changes, and cost little if they are not. Then coupler_solve,
 * and coupler_accept or coupler_reject. */
#ifndef SEAM_COUPLING_COUPLER_H
#define SEAM_COUPLING_COUPLER_H

#include "case/case.h"
#include "coupling/problem.h"

typedef struct coupler coupler;

/* `faces` and `settings` must outlive it. */
seam_status coupler_create(layout *faces, const case_coupling *settings, subdomain_calls calls,
                           coupler **created, seam_error *error);
void coupler_destroy(coupler **self);

/* The SEAM_CAN_ bits of the conditions that its solves will ask for. */
unsigned coupler_conditions(const coupler *self);

/* Chooses the Robin parameters for windows like this one. */
seam_status coupler_tune(coupler *self, const window_outline *window, seam_error *error);
/* [coupled face], or NULL under Schur. */
const double *coupler_robin(const coupler *self);

typedef struct {
    const time_grid *steps, *slots; /* [subdomain] for diffusion and for advection; copied */
    const double *preview_cost;     /* [subdomain] as in seam_plan, or NULL; copied */
    bool nonlinear;                 /* some subdomain is */
    bool recurs;                    /* a later window may have this shape too */
    bool many_sweeps;               /* are to be expected, so that taking turns pays */
} window_shape;

/* Builds the interface problem for the last tuning and these grids. If that is the problem that it
 * has, it keeps its search directions and its extrapolation. */
seam_status coupler_shape(coupler *self, const window_shape *planned, seam_error *error);

typedef struct {
    coupling_solver solver; /* never SOLVER_AUTO */
    size_t unknowns;
    double memory; /* bytes that it expects to need */
} coupler_info;

coupler_info coupler_describe(const coupler *self);

typedef struct {
    size_t window;
    seam_array outputs;
    seam_measure measure;
    double tolerance;
    double last_resort;     /* a looser one, for when all progress has stopped; or 0 */
    size_t most_iterations; /* 0 for the case's */
    /* The least concentration that has to be relatively right; 0 leaves that to the coupler. */
    double resolution;
    /* Called after every sweep, counted from 1, with the latest relative residual. May be NULL. */
    void (*swept)(void *listener, size_t sweep, double residual);
    void *listener;
} window_task;

typedef struct {
    iteration_outcome iteration;
    double tolerance; /* the task's, or tighter */
    size_t sweeps;
    size_t culprit; /* the subdomain that made the solve fail, or SIZE_MAX */
} window_outcome;

/* Failing to converge is an outcome, not an error. After converging, each subdomain's last solve is
 * the full one to commit. */
seam_status coupler_solve(coupler *self, const window_task *task, window_outcome *outcome,
                          seam_error *error);

/* Fills `crossed`, [interface], with the mass that the solved window moved up to `fraction` of its
 * length, and returns the mass that is then in no subdomain. At 1, the corrections count too. */
double coupler_count(coupler *self, double fraction, double *crossed);

typedef struct {
    const double *mass; /* [coupled face] to add to its cell */
    double total;       /* of the sizes of what they give back */
    seam_array bounds;  /* for the subdomains to repair their concentrations to, or empty */
} mass_corrections;

/* Those of the last coupler_count, which must have been at 1. */
mass_corrections coupler_corrections(const coupler *self);

/* The next solve starts where this one, which converged, ended. */
void coupler_accept(coupler *self);
/* The next solve starts where this one started, as a rule in another shape. */
void coupler_reject(coupler *self);

/* [subdomain] what each has spent solving. */
const double *coupler_seconds(const coupler *self);

/* The interface values at the end of the last accepted window, for a checkpoint. */
seam_array coupler_save(const coupler *self);
/* Takes those, at any time. After coupler_shape it also takes a whole vector of that problem, as
 * older checkpoints hold. They are only a first guess, so it ignores anything else. */
void coupler_restore(coupler *self, seam_array saved);

/* For studies of the iteration as published, in which all subdomains solve at once. The problem
 * lasts until the next coupler_shape. */
problem *coupler_problem(coupler *self);
iteration_method coupler_method(const coupler *self);
/* Sets the parameters of the earlier and the later side of each face to multiples of the best. */
void coupler_detune(coupler *self, const double factor[2]);

#endif
