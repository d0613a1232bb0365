/* The processes of one run: starting them, asking them things, and noticing when one is lost.
 *
 * Each member has at most one request open. The team fills in the run id and sequence numbers. */
#ifndef SEAM_LAUNCH_TEAM_H
#define SEAM_LAUNCH_TEAM_H

#include <signal.h>

#include "case/case.h"
#include "wire/message.h"

typedef struct team team;

typedef struct {
    const char *name;
    /* NULL-terminated. A first word with no slash is looked for beside `seam`, then on PATH. */
    const char *const *command;
    case_launch launch;
    bool built_in; /* one of Seam's own programs */
} team_member;

typedef struct {
    const char *folder; /* the members' working directory; NULL for ours */
    const char *logs;   /* the folder where NAME.log is appended to; NULL keeps no logs */
    const char *listen;
    double timeout;
    double manual_timeout; /* for the hello of a member that is started by hand */
    /* Set by a signal handler to end any wait with SEAM_INTERRUPTED. May be NULL. */
    const volatile sig_atomic_t *interrupt;
    /* Takes a line that the user must see, such as what to run by hand. May be NULL. */
    void (*say)(void *listener, const char *line);
    void *listener;
} team_options;

/* Starts every member and waits for its hello. */
seam_status team_create(const team_member *member, size_t members, const team_options *options,
                        team **created, seam_error *error);
/* Asks the members to stop, ends those that do not, and leaves no process or socket behind. */
void team_destroy(team **self);

/* Ends the conversation with `stop`, or `silently` as a killed coordinator would, and waits up to
 * the timeout for the members to exit. SEAM_LOST names one that does not, or whose exit status
 * after `stop` is not 0. Only team_destroy may follow. */
seam_status team_dismiss(team *self, bool silently, seam_error *error);

/* The request's memory is the caller's again on return. A request that does not fit the
 * conversation so far is SEAM_FAILED, and one with values that are not finite SEAM_DIVERGED. */
seam_status team_send(team *self, size_t member, const seam_message *request, seam_error *error);

/* Waits for the next reply to an open request, and checks that it is of the type that answers it.
 * Its shapes, indices and signs have been checked against the member's earlier messages, as
 * wire/conversation.h says; `ready.slots` is at least 1. Optional arrays may be NULL or empty.
 * The reply lives in `pool`. `member` is set on failure too, when one is at fault:
 *   SEAM_BAD_INPUT  it rejected the case; the error has its key and its text
 *   SEAM_DIVERGED   it blew up, or sent values that are not finite; the text has its name
 *   SEAM_LOST       it failed, broke the protocol or is gone; the text has its name, its host and
 *                   the end of its log */
seam_status team_receive(team *self, seam_pool *pool, size_t *member, seam_message *reply,
                         seam_error *error);

/* After SEAM_LOST: whether a member died, froze or was cut off, which a new start may cure. One
 * that reported a failure or broke the protocol would only do so again. */
bool team_lost_contact(const team *self);

#endif
