/* What it takes for a case to go on from a checkpoint. */
#ifndef SEAM_CHECKPOINT_RESUME_H
#define SEAM_CHECKPOINT_RESUME_H

#include "checkpoint/checkpoint.h"
#include "simulation/simulation.h"

/* Refuses, by name, any change to the problem but a later end. Then sets the case's windows and
 * steps so that equal ones keep their lengths. May set `*warning` to a line for the user. */
seam_status resume_prepare(const checkpoint *saved, case_file *config, seam_pool *pool,
                           const char **warning, seam_error *error);

/* Hands the checkpoint to a new simulation of the prepared case. */
seam_status resume_restore(const checkpoint *saved, const case_file *config, simulation *model,
                           seam_error *error);

#endif
