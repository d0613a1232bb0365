/* Where members reach the coordinator: an ipc socket in a private folder, and for members elsewhere
 * a TCP port that demands the run's keys. Start from {0}. */
#ifndef SEAM_LAUNCH_LISTENER_H
#define SEAM_LAUNCH_LISTENER_H

#include "launch/keys.h"

typedef struct {
    seam_link link;
    run_keys keys;
    char folder[96];
    char ipc[128];      /* an endpoint */
    char key_file[128]; /* the place for one */
    char tcp[320];      /* an endpoint that others can connect to, or empty */
    unsigned port;
    bool guessed; /* the case named no address, so `tcp` has this machine's name */
} listener;

/* These two come first, in this order. Close it on failure too. */
seam_status listener_make_folder(listener *self, seam_error *error);
seam_status listener_open(listener *self, double timeout, seam_error *error);
/* `listen` is [tcp://]HOST[:PORT], where HOST may be an interface's name and either may be "*".
 * NULL means any port on every address. A bad one is SEAM_BAD_INPUT with the key network.listen. */
seam_status listener_add_tcp(listener *self, const char *listen, seam_error *error);

/* Closes every connection, once what has been sent has left or `linger` seconds have passed. */
void listener_hang_up(listener *self, double linger);
/* Also removes the folder. */
void listener_close(listener *self);

#endif
