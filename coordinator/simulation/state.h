/* The inside of a simulation, for the files that set it up, advance it and study it. */
#ifndef SEAM_SIMULATION_STATE_H
#define SEAM_SIMULATION_STATE_H

#include "coupling/coupler.h"
#include "simulation/simulation.h"

enum { MOST_WARNINGS = 64 };

struct simulation {
    const case_file *config;
    simulation_options options;
    simulation_info info;
    seam_pool pool;
    team *team;
    bool nonlinear;
    double length; /* of a window */

    layout layout;
    size_t *steps; /* [subdomain] in each window, as asked of it */
    coupler *coupler;

    seam_pool window_pool; /* what the last window's record points into */
    size_t warnings;
    const char *warning[MOST_WARNINGS];
};

/* Starts the processes, solves the flow, and fills in each subdomain's description. */
seam_status simulation_launch(simulation *self, seam_error *error);
/* Chooses the solver, the windows and the steps, and finds the interfaces and the probes. */
seam_status simulation_arrange(simulation *self, seam_error *error);
/* Tells every subdomain how it is coupled, and shapes the coupler for their plans. */
seam_status simulation_couple(simulation *self, seam_error *error);
/* How a coupler reaches the processes. */
subdomain_calls simulation_calls(simulation *self);

/* Waits for a reply from every subdomain. `*reply` becomes [subdomain], in `pool`. */
seam_status simulation_gather(simulation *self, seam_pool *pool, seam_message **reply,
                              seam_error *error);
/* Words the failure of a subdomain, or of none for SIZE_MAX, for the user. */
void simulation_explain(const simulation *self, size_t subdomain, seam_status status,
                        seam_error *error);
/* Shows a warning, unless it is NULL or has been shown. */
void simulation_warn(simulation *self, const char *text);

#endif
