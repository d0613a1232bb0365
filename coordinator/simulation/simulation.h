/* A running case: its processes, their interfaces, and the march from one window to the next.
 * It prints nothing and writes no results; commands do that with what it returns. */
#ifndef SEAM_SIMULATION_SIMULATION_H
#define SEAM_SIMULATION_SIMULATION_H

#include "case/case.h"
#include "interface/layout.h"
#include "launch/team.h"
#include "time/grid.h"

typedef struct simulation simulation;

typedef struct {
    const char *name;
    seam_description_message description;
    seam_plan plan;
    bool chosen;    /* the coordinator chose its step */
    time_grid grid; /* its steps in each window */
    double seconds; /* that it has spent solving */
} subdomain_info;

/* Probe values come in column `column` of that subdomain's `committed.probes`. */
typedef struct {
    size_t subdomain, column;
} probe_info;

typedef struct {
    size_t windows;
    size_t window;          /* the next one to solve */
    coupling_solver solver; /* never SOLVER_AUTO */
    size_t subdomains;
    subdomain_info *subdomain;
    size_t interfaces;
    interface_info *interface;
    probe_info *probe; /* [probe of the case] */
    size_t unknowns;   /* of the interface problem */
    double memory;     /* bytes that the coordinator expects to need */
    bool can_checkpoint;
} simulation_info;

typedef struct {
    const char *logs; /* see team_options */
    const volatile sig_atomic_t *interrupt;
    /* Takes each warning once, and the team's lines. May be NULL. */
    void (*say)(void *listener, const char *line);
    /* Called after every sweep, counted from 1, with the latest relative residual. May be NULL. */
    void (*swept)(void *listener, size_t window, size_t sweep, double residual);
    void *listener;
    bool no_warnings;
} simulation_options;

/* Does everything before the first sweep. `config` must outlive the simulation. Errors about the
 * case come already located. */
seam_status simulation_create(const case_file *config, const simulation_options *options,
                              simulation **created, seam_error *error);
void simulation_destroy(simulation **self);

/* Makes `*setup` the [subdomain] trees that their programs are sent. If the case has `flow`, this
 * runs seam-flow with `options`. */
seam_status simulation_setups(const case_file *config, team_options options, seam_pool *pool,
                              seam_tree ***setup, seam_error *error);

const simulation_info *simulation_describe(const simulation *self);

/* A committed window. It lives until the next call that changes the simulation. */
typedef struct {
    size_t window;
    double start, end;
    size_t sweeps;
    double residual;
    size_t first_output, outputs;            /* those of the case's output times that fall in it */
    const seam_committed_message *committed; /* [subdomain] */
    /* [output, then the end][interface] mass that has gone from side 0 to side 1 in this window */
    const double *crossed;
    /* [output, then the end] mass that has left a subdomain in this window and is in no other.
     * Inside a window that includes what unequal steps have not yet handed over. At its end it is
     * only what no subdomain could take back. */
    const double *imbalance;
    double returned; /* the sum of the sizes of the corrections */
} window_record;

typedef struct {
    bool checkpoint; /* have each `committed` carry its checkpoint */
    bool history;    /* and its history */
} window_request;

/* Solves and commits the next window. SEAM_DIVERGED says what to try. After any failure the
 * simulation is only good for simulation_destroy. */
seam_status simulation_advance(simulation *self, window_request request, window_record *record,
                               seam_error *error);

/* After SEAM_LOST: whether a process went away, which a restart may cure, rather than erred. */
bool simulation_lost_contact(const simulation *self);

/* The interface values that the next window starts from, for a checkpoint. */
seam_array simulation_traces(const simulation *self);

/* Makes a new simulation go on at `window`, from the checkpoints of the window before. */
seam_status simulation_restore(simulation *self, size_t window, const seam_bytes *checkpoint,
                               seam_array traces, seam_error *error);

#endif
