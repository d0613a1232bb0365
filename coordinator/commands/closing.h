/* The few lines on standard output that close a finished run. */
#ifndef SEAM_COMMANDS_CLOSING_H
#define SEAM_COMMANDS_CLOSING_H

#include "results/extent.h"
#include "simulation/simulation.h"

void closing_print(const case_file *config, const simulation_info *info,
                   const results_extent *extent, const char *folder);
/* Its last line, which closes a study too. */
void closing_point_to(const char *folder);

#endif
