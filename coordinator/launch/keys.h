/* A run's CURVE keys, and the ZAP handler that admits no others. Without one, ZeroMQ would admit
 * any client that knows the server's public key. Start from {0}. */
#ifndef SEAM_LAUNCH_KEYS_H
#define SEAM_LAUNCH_KEYS_H

#include <stdint.h>

#include "wire/link.h"

typedef struct {
    char client[3 * SEAM_KEY_LENGTH + 1]; /* the value of SEAM_KEYS */
    uint8_t admitted[32];                 /* the clients' public key */
    void *handler;                        /* a socket to wait on, or NULL without keys */
    size_t refused;
} run_keys;

/* Makes new keys, which every later bind of the link's socket demands. */
seam_status keys_create(run_keys *self, seam_link *link, seam_error *error);
/* Answers the connections that wait to be admitted. */
void keys_admit(run_keys *self);
/* Comes before the link is closed. */
void keys_close(run_keys *self);

/* Writes a new file for SEAM_KEY_FILE that only this user can read. */
seam_status keys_save(const run_keys *self, const char *path, seam_error *error);

#endif
