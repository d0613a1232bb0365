/* What a study needs of a simulation to drive its interface problem by itself. */
#ifndef SEAM_SIMULATION_EXPERIMENT_H
#define SEAM_SIMULATION_EXPERIMENT_H

#include "coupling/coupler.h"
#include "simulation/simulation.h"

coupler *simulation_coupler(const simulation *self);
/* Of the window that is solved next. */
const window_plan *simulation_plan(const simulation *self);

/* Tells every subdomain how it is coupled in the planned window, unless it knows, and shapes the
 * coupler for their plans. */
seam_status simulation_couple(simulation *self, seam_error *error);
/* Words the failure of a subdomain, or of none for SIZE_MAX, for the user. */
void simulation_explain(const simulation *self, size_t subdomain, seam_status status,
                        seam_error *error);

#endif
