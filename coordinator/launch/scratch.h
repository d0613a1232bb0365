/* A folder of a member's own, which it is told of by SEAM_SCRATCH. Start from {0}. */
#ifndef SEAM_LAUNCH_SCRATCH_H
#define SEAM_LAUNCH_SCRATCH_H

#include "seam.h"

typedef struct {
    const char *path;
    bool kept;
} scratch_folder;

/* Makes it beside the member's log, or with no `logs` in the run's `private` folder. */
seam_status scratch_make(scratch_folder *self, const char *logs, const char *private,
                         const char *name, seam_pool *pool, seam_error *error);
/* One beside a log stays, unless it is empty. */
void scratch_remove(scratch_folder *self);

#endif
