/* The inside of a simulation, for the files that set it up and advance it. */
#ifndef SEAM_SIMULATION_STATE_H
#define SEAM_SIMULATION_STATE_H

#include "case/timeline.h"
#include "simulation/experiment.h"
#include "simulation/inputs.h"

enum { MOST_WARNINGS = 64 };

/* What a subdomain was last told in `couple`, and what its plan lives in. */
typedef struct {
    double length; /* 0 before the first */
    double accuracy;
    size_t steps;
    const double *ticks, *alpha;
    time_grid rows, slots;  /* of its traces */
    double earlier_seconds; /* of solving, in earlier periods */
    seam_pool pool;
} coupled_subdomain;

/* How well given steps have followed a probe's curve. */
typedef struct {
    double last[2]; /* values, the latest second */
    size_t values;
    double peak, bend;
} probe_roughness;

/* The first species owns the team, the controller, the limits and the warnings. It plans, and
 * simulation_share_plan tells the others. */
struct simulation {
    simulation *first, *next;
    const case_file *config;
    simulation_options options;
    simulation_info info;
    seam_pool pool;
    /* The descriptions and the layout of any period but the first, whose names results keep. */
    seam_pool period_pool, stale_pool;
    team *team;
    bool nonlinear;

    layout layout;
    double *face_index; /* [coupled face] in its subdomain's description */
    coupler *coupler;
    timeline *timeline;
    landings landings;
    controller *controller; /* NULL without error control, as are the next two */
    step_limits *limits;    /* [subdomain] */
    error_gauge *gauge;

    window_plan plan;  /* of the window that is being solved */
    double accuracy;   /* that it aims for, under error control */
    double resolution; /* this species' own, as in window_task */
    seam_pool plan_pool;
    coupled_subdomain *coupled; /* [subdomain] */
    size_t sweeps;              /* of the window's earlier attempts */
    probe_roughness *roughness; /* [probe] */
    input_watch *watch;

    double *unsettled; /* [subdomain] as its last solve had it */

    window_record record;
    seam_pool window_pool; /* what the last window's record points into */
    size_t warnings;
    const char *warning[MOST_WARNINGS];
};

/* NOLINTNEXTLINE(bugprone-macro-parentheses): `each` is declared here */
#define EACH_SPECIES(each, self) for (simulation *each = (self)->first; each; each = each->next)

void simulation_share_plan(const simulation *self);
/* As team_send, about this species. */
seam_status simulation_send(const simulation *self, size_t subdomain, seam_message request,
                            seam_error *error);

/* Checks what the subdomains can do, and finds the interfaces and the probes. */
seam_status simulation_arrange(simulation *self, seam_error *error);

/* For the info's period: solves the flow, starts the processes if there are none, and takes every
 * species' descriptions. */
seam_status simulation_set_up(simulation *self, seam_error *error);
/* Rejects a program that cannot take the case's species or its kinds of storage. */
seam_status simulation_check_species(const simulation *self, seam_error *error);
seam_status simulation_find_interfaces(simulation *self, seam_pool *pool, seam_error *error);
/* Tells the controller what the latest descriptions say of steps. */
void simulation_limit_steps(simulation *self);
/* Rejects a program that cannot take the case's grid, its placed sources or its periods. */
seam_status simulation_check_periods(simulation *self, seam_error *error);
/* The first period that starts inside one of so many equal windows, or 0. */
size_t simulation_split_period(const case_file *config, size_t windows);
/* Between windows: brings the subdomains and the coupler to a period, unless they are in it. */
seam_status simulation_enter(simulation *self, size_t period, seam_error *error);

/* Decides between equal steps and error control, and plans the first window. */
seam_status simulation_schedule(simulation *self, seam_error *error);
/* Creates the controller and the gauge. `plan` holds the given steps, if the windows are fixed. */
seam_status simulation_control(simulation *self, seam_error *error);
/* Solves the next window, again and again if need be, until it meets the accuracy or its coupling
 * fails for good. */
seam_status simulation_search(simulation *self, seam_measure measure, window_outcome *outcome,
                              seam_error *error);
/* Solves the planned window for every species, or up to one that fails to converge. The task needs
 * no window, listener or resolution. */
seam_status simulation_converge(simulation *self, window_task task, window_outcome *outcome,
                                seam_error *error);

/* Notes that `window` windows have brought the run to `time`. */
void simulation_reach(simulation *self, size_t window, double time);

/* Warn of what may be far off: before the run, and after each window. */
void advise_on_steps(simulation *self);
void advise_on_window(simulation *self, const window_record *record);

/* How a coupler reaches the processes. */
subdomain_calls simulation_calls(simulation *self);

/* Waits for the next reply, which lives in `pool`. */
seam_status simulation_receive(simulation *self, seam_pool *pool, size_t *from, seam_message *reply,
                               seam_error *error);
/* Waits for a reply from every subdomain. `*reply` becomes [subdomain], in `pool`. */
seam_status simulation_gather(simulation *self, seam_pool *pool, seam_message **reply,
                              seam_error *error);
/* Shows each line as a warning, unless it has been shown. `text` may be NULL. */
void simulation_warn(simulation *self, const char *text);

static inline size_t simulation_first_output(const simulation *self)
{
    return self->info.window > 0 ? landings_outputs_until(&self->landings, self->plan.start) : 0;
}

/* Those of the case's output times that fall in the planned window and in no earlier one. */
static inline seam_array simulation_output_times(const simulation *self)
{
    const size_t first = simulation_first_output(self);
    const size_t count = landings_outputs_until(&self->landings, self->plan.end) - first;
    return (seam_array){count > 0 ? self->config->output + first : NULL, count};
}

#endif
