/* A running case: its processes, their interfaces, and the march from one window to the next.
 * It prints nothing and writes no results; commands do that with what it returns. */
#ifndef SEAM_SIMULATION_SIMULATION_H
#define SEAM_SIMULATION_SIMULATION_H

#include "case/grid.h"
#include "interface/layout.h"
#include "launch/team.h"
#include "time/gauge.h"
#include "time/grid.h"

typedef struct simulation simulation;

/* Under error control, `plan` and `grid` are those of the latest window. */
typedef struct {
    const char *name;
    seam_description_message description;
    seam_plan plan;
    bool chosen;    /* the coordinator chooses its steps */
    time_grid grid; /* its steps in a window */
    double seconds; /* that it has spent solving */
} subdomain_info;

/* Of one species. */
typedef struct simulation_info {
    const struct simulation_info *next;
    size_t solving; /* in the first: the species whose sweeps are under way */

    size_t windows;    /* equal ones; 0 when they vary */
    size_t window;     /* the next one to solve */
    double time;       /* at which that starts */
    double window_end; /* of the one that is being solved */
    size_t period;     /* that the descriptions are of */
    bool finished;
    /* The errors of the subdomains whose steps are chosen; NULL unless those are controlled. */
    const error_gauge *gauge;
    coupling_solver solver; /* never SOLVER_AUTO */
    size_t subdomains;
    subdomain_info *subdomain;
    size_t interfaces;
    interface_info *interface;
    probe_info *probe;       /* [probe of the case] its column of `committed.probes` */
    size_t unknowns;         /* of the interface problem */
    double memory;           /* bytes that the coordinator expects to need */
    double water_out[6];     /* [side] volume per time that leaves the domain; 0 where not known */
    double *named_water_out; /* [boundary entry] the same by those with a name; or NULL */
    bool can_checkpoint;
    const volatile sig_atomic_t *interrupt; /* the options', for whoever takes long over a record */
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

/* The water of a period. */
typedef struct {
    size_t period;
    const seam_tree *boxes; /* from seam-flow: an entry for each subdomain that has axes */
    grid_water grid;        /* or else from the case's flow model */
} period_flows;

/* Runs seam-flow with `options`, or reads the flow model, if the case has either. The flows live in
 * `pool`. */
seam_status simulation_flows(const case_file *config, size_t period, team_options options,
                             seam_pool *pool, period_flows *flows, seam_error *error);
/* The tree that a subdomain's program is sent. Check the pool afterwards. */
seam_tree *simulation_setup(const case_file *config, const period_flows *flows, size_t subdomain,
                            seam_pool *pool);

/* A case with species is a list of simulations that share their processes, windows and steps. The
 * first stands for them all, except in these two, simulation_save and simulation_restore. */
simulation *simulation_next(const simulation *self);
const simulation_info *simulation_describe(const simulation *self);

/* In bytes, over this species and all after it: what a subdomain's plans need, or for SIZE_MAX the
 * coordinator. */
double simulation_memory(const simulation_info *info, size_t subdomain);

static inline bool simulation_controls(const simulation_info *info, size_t subdomain)
{
    return info->gauge && info->subdomain[subdomain].chosen;
}

/* Under error control: finds the first window that meets the accuracy, and has the info describe it
 * as if it had been committed. Only simulation_destroy may follow. */
seam_status simulation_preview(simulation *self, seam_error *error);

/* A committed window. It lives until the next call that changes the simulation. */
typedef struct window_record {
    const struct window_record *next; /* of the next species */
    size_t window;
    double start, end;
    size_t sweeps; /* those of its rejected attempts included */
    double residual;
    bool has_checkpoints;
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
    bool checkpoint; /* have each `committed` carry its checkpoint, as the last window's do */
    bool history;    /* and its history */
} window_request;

/* Solves and commits the next window. SEAM_DIVERGED says what to try. After any failure the
 * simulation is only good for simulation_destroy. */
seam_status simulation_advance(simulation *self, window_request request, window_record *record,
                               seam_error *error);

/* After the last window: warns of what only the whole run shows. */
void simulation_conclude(simulation *self);

/* After SEAM_LOST: whether a process went away, which a restart may cure, rather than erred. */
bool simulation_lost_contact(const simulation *self);

/* What the coordinator carries from one window to the next. */
typedef struct {
    seam_array traces;     /* the interface values that the next window starts from */
    seam_array controller; /* empty without error control, as is the next */
    seam_array gauge;
} simulation_state;

simulation_state simulation_save(const simulation *self);

/* Makes a new simulation go on at `window` and `time`, from the checkpoints of the window before,
 * [subdomain]. */
seam_status simulation_restore(simulation *self, size_t window, double time,
                               const seam_bytes *checkpoint, const simulation_state *state,
                               seam_error *error);

#endif
