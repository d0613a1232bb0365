/* Checks made before calling a library that hangs or aborts when a limit on the process stops it.
 * Each fails with SEAM_FAILED, and names `user` and the limit to raise. */
#ifndef SEAM_CORE_LIMITS_H
#define SEAM_CORE_LIMITS_H

#include "seam.h"

seam_status seam_need_memory(size_t bytes, const char *user, seam_error *error);
/* `count` more than are open now. Raises the soft limit if that is enough. */
seam_status seam_need_descriptors(size_t count, const char *user, seam_error *error);

#endif
