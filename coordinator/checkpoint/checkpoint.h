/* A run between two windows, and its encoding, which docs/results.md describes. */
#ifndef SEAM_CHECKPOINT_CHECKPOINT_H
#define SEAM_CHECKPOINT_CHECKPOINT_H

#include "checkpoint/fingerprint.h"
#include "results/extent.h"
#include "simulation/simulation.h"

enum { CHECKPOINT_VERSION = 2 };

typedef struct {
    size_t asked; /* steps a window that the case or the coordinator set; 0 if the program did, or
                     if they vary */
    size_t taken; /* steps a window */
    seam_bytes state;
} checkpoint_subdomain;

typedef struct checkpoint {
    const char *species;     /* NULL in a case without any */
    struct checkpoint *next; /* of the next one */
    fingerprint problem;
    double end; /* and the equal windows to it, as the run was planned; 0 if they vary */
    size_t windows;
    size_t first_windows; /* before the run was first extended */
    results_extent extent;
    double accuracy; /* 0 without error control */
    simulation_state state;
    size_t subdomains;
    checkpoint_subdomain *subdomain;
} checkpoint;

/* Empty when the pool fails. */
seam_bytes checkpoint_encode(const checkpoint *self, seam_pool *pool);

/* Takes any bytes. The checkpoint lives in `pool`, and needs `bytes` no longer. SEAM_BAD_INPUT is
 * a format of a later version, and SEAM_FAILED damage; the text says what kind. */
seam_status checkpoint_decode(seam_bytes bytes, seam_pool *pool, checkpoint *decoded,
                              seam_error *error);

/* Makes the header of `size` bytes match what follows it, so that a fuzzer can reach past it. */
void checkpoint_seal(void *bytes, size_t size);

#endif
