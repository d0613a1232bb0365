/* Puts what has become of a member into words. */
#include <string.h>

#include "core/clock.h"
#include "launch/roster.h"

bool team_lost_contact(const team *self)
{
    return self->lost_contact;
}

seam_status roster_blame(roster_entry *member, seam_error *error)
{
    member->failed = true;
    const char *unknown = member->kind == LAUNCH_SLURM ? "a Slurm node" : "an unknown host";
    seam_error_set(error, NULL, "subdomain %s on %s %s", member->name,
                   member->host ? member->host : unknown, error->text);
    log_quote(&member->log, error);
    return SEAM_LOST;
}

bool roster_word_end(const roster_entry *member, seam_error *error)
{
    int code;
    const process_state state = process_look(&member->process, &code);
    if (state == PROCESS_EXITED) {
        seam_error_set(error, NULL, "exited with status %d%s", code,
                       member->kind == LAUNCH_SSH && code == 255 ? " from ssh" : "");
    } else if (state == PROCESS_KILLED) {
        seam_error_set(error, NULL, "was killed by signal %d (%s)", code, strsignal(code));
    }
    return state >= PROCESS_EXITED;
}

/* A connection ends a moment before its process does, and a launcher hears of it later still. */
seam_status roster_explain_loss(team *self, roster_entry *member, seam_error *error)
{
    self->lost_contact = true;
    int code;
    if (process_look(&member->process, &code) == PROCESS_FROZEN) {
        seam_error_set(error, NULL,
                       "is frozen: a signal stopped it, and it was silent for %g s "
                       "(network.timeout)",
                       self->options.timeout);
        return roster_blame(member, error);
    }
    process_wait(&member->process, seam_clock() + 0.5);
    if (roster_word_end(member, error)) {
        seam_error_set(error, NULL, "%s in the middle of the run", error->text);
    } else {
        seam_error_set(error, NULL,
                       "is gone, frozen or cut off: its connection ended, or was silent for %g s "
                       "(network.timeout)",
                       self->options.timeout);
    }
    return roster_blame(member, error);
}

void roster_say(const team *self, const char *line)
{
    if (self->options.say && line) {
        self->options.say(self->options.listener, line);
    }
}
