/* The two checkpoints that an output folder keeps: the last, and the one before it. */
#ifndef SEAM_CHECKPOINT_STORE_H
#define SEAM_CHECKPOINT_STORE_H

#include "checkpoint/checkpoint.h"
#include "results/folder.h"

/* A failure, or a kill at any moment, leaves the last checkpoint whole. */
seam_status checkpoint_store(const checkpoint *self, results_folder *folder, bool durable,
                             seam_error *error);

bool checkpoint_exists(const results_folder *folder);

/* Finds the newest checkpoint that is sound and whose results are there. `loaded` is all zero
 * when the folder has none. `damage` is a line for the user when one was passed over, or NULL. */
seam_status checkpoint_load(results_folder *folder, seam_pool *pool, checkpoint *loaded,
                            const char **damage, seam_error *error);

/* Call on going on from the one before, so that the damaged one cannot take its place. */
void checkpoint_drop_last(results_folder *folder);

#endif
