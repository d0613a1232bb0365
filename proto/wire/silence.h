/* Ends TCP connections on which nothing has moved for too long.
 *
 * ZeroMQ's own heartbeats count only whole messages, and queue behind data, so they give up on a
 * peer whose large message is crossing a slow link. The kernel's counters see every byte. */
#ifndef SEAM_WIRE_SILENCE_H
#define SEAM_WIRE_SILENCE_H

#include <stddef.h>

/* Start from {.timeout = SECONDS}. */
typedef struct {
    double timeout;
    double next_check; /* by seam_clock */
    size_t count, room;
    struct seam_connection *connection;
} seam_silence;

/* Ignores a descriptor that is not TCP's. */
void seam_silence_watch(seam_silence *self, int descriptor);
void seam_silence_forget(seam_silence *self, int descriptor);
/* Seconds until seam_silence_check has work to do; may be infinite. */
double seam_silence_due(const seam_silence *self);
/* Shuts the silent ones down, which ZeroMQ then reports as disconnections. */
void seam_silence_check(seam_silence *self);
void seam_silence_release(seam_silence *self);

#endif
