/* Refuses a case that cannot fit the memory or the disk, before it has spent long on finding out.
 * Only the processes on this machine count. */
#ifndef SEAM_SIMULATION_ROOM_H
#define SEAM_SIMULATION_ROOM_H

#include "simulation/simulation.h"

/* By the least that its cells can take, before any process starts. */
seam_status room_check_cells(const case_file *config, seam_error *error);
/* By what the subdomains and the coordinator expect to take. */
seam_status room_check_plans(const case_file *config, const simulation_info *info,
                             seam_error *error);
/* By the least that its results can take in `folder`, which need not exist yet. */
seam_status room_check_disk(const case_file *config, const char *folder, seam_error *error);

typedef struct {
    char text[24];
} size_text;
size_text room_text(double bytes);

#endif
