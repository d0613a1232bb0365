/* Watches the kernel's counters of each TCP connection. */
#include "wire/silence.h"

#include <linux/tcp.h>
#include <math.h>
#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "core/clock.h"

enum {
    CHECKS_PER_TIMEOUT = 20,
    /* The kernel of a frozen peer still acknowledges our pings. A timeout's worth of those is well
     * under this many bytes. */
    MORE_THAN_PINGS = 4096
};

struct seam_connection {
    int descriptor;
    uint64_t delivered; /* bytes that the peer had acknowledged, */
    double moved;       /* when they last grew by more than pings */
};

static bool read_counters(int descriptor, struct tcp_info *counters)
{
    socklen_t size = sizeof *counters;
    *counters = (struct tcp_info){0};
    return getsockopt(descriptor, IPPROTO_TCP, TCP_INFO, counters, &size) == 0;
}

void seam_silence_watch(seam_silence *self, int descriptor)
{
    struct tcp_info counters;
    if (!read_counters(descriptor, &counters)) {
        return;
    }
    if (self->count == self->room) {
        const size_t room = 2 * self->room + 8;
        struct seam_connection *grown = realloc(self->connection, room * sizeof *grown);
        if (!grown) {
            shutdown(descriptor, SHUT_RDWR); /* better than a run that might wait for ever */
            return;
        }
        self->connection = grown;
        self->room = room;
    }
    self->connection[self->count++] =
        (struct seam_connection){descriptor, counters.tcpi_bytes_acked, seam_clock()};
}

void seam_silence_forget(seam_silence *self, int descriptor)
{
    for (size_t i = 0; i < self->count; i++) {
        if (self->connection[i].descriptor == descriptor) {
            self->connection[i] = self->connection[--self->count];
            return;
        }
    }
}

double seam_silence_due(const seam_silence *self)
{
    return self->count > 0 ? self->next_check - seam_clock() : INFINITY;
}

/* A descriptor that ZeroMQ has just closed, and that is in new hands, has not been silent. */
static bool is_silent(struct seam_connection *self, double now, double timeout)
{
    struct tcp_info counters;
    if (!read_counters(self->descriptor, &counters)) {
        return false;
    }
    const double unheard = 1e-3 * counters.tcpi_last_data_recv;
    const bool moving = counters.tcpi_bytes_acked - self->delivered > MORE_THAN_PINGS;
    if (moving || now - unheard > self->moved) {
        self->delivered = counters.tcpi_bytes_acked;
        self->moved = now - (moving ? 1e-3 * counters.tcpi_last_ack_recv : unheard);
    }
    return fmin(unheard, now - self->moved) > timeout;
}

void seam_silence_check(seam_silence *self)
{
    if (seam_silence_due(self) > 0) {
        return;
    }
    const double now = seam_clock();
    self->next_check = now + self->timeout / CHECKS_PER_TIMEOUT;
    for (size_t i = 0; i < self->count; i++) {
        if (is_silent(&self->connection[i], now, self->timeout)) {
            shutdown(self->connection[i].descriptor, SHUT_RDWR);
        }
    }
}

void seam_silence_release(seam_silence *self)
{
    free(self->connection);
    *self = (seam_silence){0};
}
