/* Binds the coordinator's socket, and finds the address to give out. */
#include "launch/listener.h"

#include <errno.h>
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char tcp_scheme[] = "tcp://";

/* A socket's path holds 107 bytes, so a long TMPDIR is passed over. */
seam_status listener_make_folder(listener *self, seam_error *error)
{
    const char *const places[] = {getenv("TMPDIR"), "/tmp"};
    for (size_t i = 0; i < 2; i++) {
        if (places[i] && places[i][0] == '/' &&
            snprintf(self->folder, sizeof self->folder, "%s/seam-XXXXXX", places[i]) <
                (int)sizeof self->folder &&
            mkdtemp(self->folder)) {
            return SEAM_OK;
        }
    }
    self->folder[0] = '\0';
    return SEAM_FAIL(error, SEAM_FAILED,
                     "cannot make a folder in /tmp: %s; set TMPDIR to a short path that you can "
                     "write to",
                     strerror(errno));
}

seam_status listener_open(listener *self, double timeout, seam_error *error)
{
    snprintf(self->ipc, sizeof self->ipc, "ipc://%s/socket", self->folder);
    snprintf(self->key_file, sizeof self->key_file, "%s/keys", self->folder);
    SEAM_TRY(seam_link_open(&self->link, ZMQ_ROUTER, timeout, error));
    const int on = 1;
    SEAM_TRY(seam_link_set(&self->link, ZMQ_ROUTER_MANDATORY, &on, sizeof on, error));
    if (zmq_bind(self->link.socket, self->ipc) != 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot listen at %s: %s", self->ipc,
                         zmq_strerror(errno));
    }
    return SEAM_OK;
}

typedef struct {
    char host[256]; /* without brackets */
    unsigned long port;
} address;

static bool parse(const char *text, address *parsed)
{
    text += strncmp(text, tcp_scheme, strlen(tcp_scheme)) == 0 ? strlen(tcp_scheme) : 0;
    const bool bracketed = *text == '[';
    const size_t length = strcspn(text + bracketed, bracketed ? "]" : ":/");
    if (length >= sizeof parsed->host || (bracketed && text[1 + length] != ']')) {
        return false;
    }
    snprintf(parsed->host, sizeof parsed->host, "%.*s", length > 0 ? (int)length : 1,
             length > 0 ? text + bracketed : "*");
    const char *port = text + length + (bracketed ? 2 : 0);
    parsed->port = 0;
    if (!*port || strcmp(port, ":*") == 0) {
        return true;
    }
    char *end = NULL;
    parsed->port = strtoul(port + 1, &end, 10);
    return *port == ':' && end > port + 1 && !*end && parsed->port <= 65535;
}

/* ZeroMQ binds to numbers and to interfaces, but does not look names up. */
static bool resolve(char *host, size_t room)
{
    if (strcmp(host, "*") == 0 || if_nametoindex(host) > 0) {
        return true;
    }
    struct addrinfo *found = NULL;
    if (getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found) != 0) {
        return false;
    }
    const struct addrinfo *best = found;
    for (const struct addrinfo *each = found; each && best->ai_family != AF_INET;
         each = each->ai_next) {
        best = each->ai_family == AF_INET ? each : best;
    }
    const bool named = best && getnameinfo(best->ai_addr, best->ai_addrlen, host, (socklen_t)room,
                                           NULL, 0, NI_NUMERICHOST) == 0;
    freeaddrinfo(found);
    return named;
}

static seam_status bad_listen(const char *listen, const char *problem, seam_error *error)
{
    seam_error_set(error, NULL,
                   "cannot listen at \"%s\": %s; give an address or an interface of this machine, "
                   "or \"*\" for all, with a free port or none, as in \"10.0.0.1:5555\"",
                   listen, problem);
    snprintf(error->key, sizeof error->key, "network.listen");
    return SEAM_BAD_INPUT;
}

/* Finds what was bound, as others must name it. `name` is NULL when the case gave none. */
static void advertise(listener *self, const char *name)
{
    size_t size = sizeof self->tcp;
    zmq_getsockopt(self->link.socket, ZMQ_LAST_ENDPOINT, self->tcp, &size);
    address bound = {0};
    parse(self->tcp, &bound);
    self->port = (unsigned)bound.port;
    self->guessed = !name && (strcmp(bound.host, "0.0.0.0") == 0 || strcmp(bound.host, "::") == 0);
    char own[256] = "";
    gethostname(own, sizeof own - 1);
    if (name || self->guessed) {
        snprintf(self->tcp, sizeof self->tcp, "%s%s:%u", tcp_scheme, name ? name : own, self->port);
    }
}

seam_status listener_add_tcp(listener *self, const char *listen, seam_error *error)
{
    listen = listen ? listen : "*";
    address given;
    if (!parse(listen, &given)) {
        return bad_listen(listen, "it is not HOST or HOST:PORT", error);
    }
    address wanted = given;
    if (!resolve(wanted.host, sizeof wanted.host)) {
        return bad_listen(listen, "there is no such host or interface", error);
    }
    /* Debian resolves a machine's own name to this, where no other machine could reach us. */
    const bool own_name =
        strcmp(wanted.host, "127.0.1.1") == 0 && strcmp(given.host, wanted.host) != 0;
    const char *host = own_name ? "*" : wanted.host;

    SEAM_TRY(keys_create(&self->keys, &self->link, error));
    const bool bracketed = strchr(host, ':');
    SEAM_TRY(seam_link_use_tcp(&self->link, bracketed || strcmp(host, "*") == 0, error));
    char endpoint[sizeof self->tcp];
    snprintf(endpoint, sizeof endpoint, bracketed ? "%s[%s]:%lu" : "%s%s:%lu", tcp_scheme, host,
             wanted.port);
    if (zmq_bind(self->link.socket, endpoint) != 0) {
        return bad_listen(listen, errno == ENODEV ? "it is not this machine" : zmq_strerror(errno),
                          error);
    }
    advertise(self, own_name ? given.host : NULL);
    return SEAM_OK;
}

void listener_hang_up(listener *self, double linger)
{
    keys_close(&self->keys);
    seam_link_close(&self->link, linger);
}

void listener_close(listener *self)
{
    listener_hang_up(self, 0);
    if (self->folder[0]) {
        unlink(self->ipc + strlen("ipc://"));
        unlink(self->key_file);
        rmdir(self->folder);
    }
    *self = (listener){0};
}
