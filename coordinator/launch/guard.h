/* A small process that outlives a killed coordinator just long enough to clear up after it. It is
 * for members that cannot notice by themselves: frozen, not yet connected, or busy in other code.
 * Name it in each member's process_recipe, and end it with process_end. */
#ifndef SEAM_LAUNCH_GUARD_H
#define SEAM_LAUNCH_GUARD_H

#include "launch/process.h"

/* `folder` is the run's private one. */
seam_status guard_start(process *self, const char *folder, seam_error *error);

#endif
