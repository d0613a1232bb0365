/* Keeps OpenBLAS to one thread from before it is loaded, and out of its endless wait for memory. */
#ifndef SEAM_SUPPORT_BLAS_H
#define SEAM_SUPPORT_BLAS_H

#include "seam.h"

/* Call first in `main`. Fails when a limit on memory leaves no room for OpenBLAS's buffer. */
seam_status blas_start(seam_error *error);

#endif
