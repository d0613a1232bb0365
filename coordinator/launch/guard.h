/* A small process that outlives a killed coordinator just long enough to clear up after it. It is
 * for members that cannot notice by themselves: frozen, not yet connected, or busy in other code.
 * End it with process_end. */
#ifndef SEAM_LAUNCH_GUARD_H
#define SEAM_LAUNCH_GUARD_H

#include "launch/process.h"

/* `folder` is the run's private one. */
seam_status guard_start(process *self, const char *folder, seam_error *error);
void guard_watch(const process *self, const process *member);

#endif
