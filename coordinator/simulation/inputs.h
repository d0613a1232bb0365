/* Warnings of input that has no effect, or not the one meant, which only the subdomains' faces and
 * water or the results can show. case/effects has those that the case alone shows. */
#ifndef SEAM_SIMULATION_INPUTS_H
#define SEAM_SIMULATION_INPUTS_H

#include "simulation/simulation.h"

/* Boundary entries that later ones cover, that are small beside the faces, or that give an inflow
 * where no water enters. Also fills in `info.water_out`. */
seam_status inputs_check_boundaries(simulation *self, seam_error *error);

/* Watches for probes that lie between cells that differ, and for a result that is all zero. */
typedef struct input_watch input_watch;
seam_status inputs_watch(simulation *self, input_watch **created, seam_error *error);
void inputs_follow(simulation *self, input_watch *watch, const window_record *record);

/* Shows a warning about the value at `node`. */
void inputs_warn(simulation *self, const seam_tree *node, const char *format, ...)
    SEAM_PRINTF(3, 4);

#endif
