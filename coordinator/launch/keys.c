/* Makes a run's keys, and answers ZeroMQ's requests to admit a client. */
#include "launch/keys.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static seam_status demand_keys(seam_link *link, const char *secret, seam_error *error)
{
    const int on = 1;
    SEAM_TRY(seam_link_set(link, ZMQ_CURVE_SERVER, &on, sizeof on, error));
    SEAM_TRY(seam_link_set(link, ZMQ_CURVE_SECRETKEY, secret, SEAM_KEY_LENGTH, error));
    return seam_link_set(link, ZMQ_ZAP_DOMAIN, "seam", strlen("seam"), error);
}

seam_status keys_create(run_keys *self, seam_link *link, seam_error *error)
{
    char server_secret[SEAM_KEY_LENGTH + 1];
    char server[SEAM_KEY_LENGTH + 1];
    char client[SEAM_KEY_LENGTH + 1];
    char client_secret[SEAM_KEY_LENGTH + 1];
    if (zmq_curve_keypair(server, server_secret) != 0 ||
        zmq_curve_keypair(client, client_secret) != 0) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "this ZeroMQ has no CURVE encryption, which a run over TCP needs; install "
                         "one that is built with libsodium");
    }
    snprintf(self->client, sizeof self->client, "%s%s%s", server, client, client_secret);
    zmq_z85_decode(self->admitted, client);

    const int linger = 0;
    self->handler = zmq_socket(link->context, ZMQ_REP);
    if (!self->handler || zmq_setsockopt(self->handler, ZMQ_LINGER, &linger, sizeof linger) != 0 ||
        zmq_bind(self->handler, "inproc://zeromq.zap.01") != 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "ZeroMQ cannot set up authentication: %s",
                         zmq_strerror(errno));
    }
    return demand_keys(link, server_secret, error);
}

/* The frames of a request that matter, by ZeroMQ's RFC 27. */
enum { REQUEST_ID = 1, MECHANISM = 5, CLIENT_KEY = 6, FRAMES = 7 };

static bool holds(zmq_msg_t *frame, const void *bytes, size_t size)
{
    return zmq_msg_size(frame) == size && memcmp(zmq_msg_data(frame), bytes, size) == 0;
}

static void put(void *socket, const void *bytes, size_t size, int flags)
{
    while (zmq_send(socket, bytes, size, flags) < 0 && errno == EINTR) {
    }
}

static void answer(run_keys *self, zmq_msg_t frame[FRAMES])
{
    const bool ours = holds(&frame[MECHANISM], "CURVE", strlen("CURVE")) &&
                      holds(&frame[CLIENT_KEY], self->admitted, sizeof self->admitted);
    self->refused += !ours;
    put(self->handler, "1.0", 3, ZMQ_SNDMORE);
    put(self->handler, zmq_msg_data(&frame[REQUEST_ID]), zmq_msg_size(&frame[REQUEST_ID]),
        ZMQ_SNDMORE);
    put(self->handler, ours ? "200" : "400", 3, ZMQ_SNDMORE);
    put(self->handler, "", 0, ZMQ_SNDMORE); /* the status in words */
    put(self->handler, "", 0, ZMQ_SNDMORE); /* the user */
    put(self->handler, "", 0, 0);           /* metadata */
}

void keys_admit(run_keys *self)
{
    for (bool asked = self->handler; asked;) {
        zmq_msg_t frame[FRAMES];
        bool more = true;
        for (size_t i = 0; i < FRAMES; i++) {
            zmq_msg_init(&frame[i]);
            const bool taken = more && seam_frame_take(self->handler, &frame[i]);
            asked = i == 0 ? taken : asked;
            more = taken && zmq_msg_more(&frame[i]);
        }
        if (asked) {
            answer(self, frame);
        }
        for (size_t i = 0; i < FRAMES; i++) {
            zmq_msg_close(&frame[i]);
        }
    }
}

void keys_close(run_keys *self)
{
    if (self->handler) {
        zmq_close(self->handler);
    }
    explicit_bzero(self, sizeof *self);
}

seam_status keys_save(const run_keys *self, const char *path, seam_error *error)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const bool written = file >= 0 && dprintf(file, "%s\n", self->client) > 0;
    if (file < 0 || close(file) != 0 || !written) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot write the key file %s: %s", path,
                         strerror(errno));
    }
    return SEAM_OK;
}
