/* Starts one member's process, when its turn has come. */
#include <stdint.h>
#include <string.h>

#include "core/clock.h"
#include "core/tree.h"
#include "launch/command.h"
#include "launch/roster.h"

enum {
    /* Started, and yet to say hello. On this machine, so that each gets the processor time to do so
     * within the timeout. On another, fewer than the 10 logins at which sshd starts to drop them by
     * default (MaxStartups). */
    MOST_STARTING_HERE = 32,
    MOST_STARTING_BY_SSH = 6,
    MOST_ATTEMPTS = 6
};
static const double first_pause = 0.25; /* seconds before a second attempt; then it doubles */

static bool shares_queue(const team_member *one, const team_member *other)
{
    if (one->launch.kind != LAUNCH_SSH || other->launch.kind != LAUNCH_SSH) {
        return one->launch.kind == other->launch.kind;
    }
    const char *user_end[] = {strrchr(one->launch.host, '@'), strrchr(other->launch.host, '@')};
    return strcmp(user_end[0] ? user_end[0] + 1 : one->launch.host,
                  user_end[1] ? user_end[1] + 1 : other->launch.host) == 0;
}

void roster_form_queues(team *self)
{
    for (size_t i = 0; i < self->members; i++) {
        roster_entry *member = &self->member[i];
        member->queue = i > 0 && shares_queue(member[-1].given, member->given) ? member[-1].queue
                                                                               : self->member;
        while (!shares_queue(member->queue->given, member->given)) {
            member->queue++;
        }
    }
}

bool roster_may_start(const roster_entry *member, double now)
{
    const size_t most = member->kind == LAUNCH_LOCAL ? MOST_STARTING_HERE
                        : member->kind == LAUNCH_SSH ? MOST_STARTING_BY_SSH
                                                     : SIZE_MAX;
    return member->started == 0 && now >= member->not_before && member->queue->starting < most;
}

static seam_status start(team *self, roster_entry *member, seam_pool *pool, seam_error *error)
{
    const bool over_tcp = self->only_tcp || member->kind != LAUNCH_LOCAL;
    command_order order = {member->given, &self->options, &self->listener, .over_tcp = over_tcp,
                           .turn = member->queue->launched++};
    if (!member->built_in) {
        SEAM_TRY(scratch_make(&member->scratch, self->options.logs, self->listener.folder,
                              member->name, &self->pool, error));
        order.scratch = member->scratch.path;
    }
    if (member->kind == LAUNCH_MANUAL) {
        roster_say(self, command_by_hand(&order, pool));
        return seam_pool_check(pool, error);
    }
    log_close(&member->log);
    SEAM_TRY(log_open(&member->log, self->options.logs, member->name, error));
    const process_recipe recipe = {.words = command_words(&order, pool),
                                   .environment = command_environment(&order, pool),
                                   .folder = self->options.folder,
                                   .output = member->log.file,
                                   .piped = member->kind == LAUNCH_SSH,
                                   .guard = &self->guard};
    SEAM_TRY(seam_pool_check(pool, error));
    const int failure = process_start(&member->process, &recipe);
    if (failure) {
        seam_error_set(error, NULL,
                       "could not be started: %s: %s; check its command and PATH, and write ./NAME "
                       "for a program in the case's folder",
                       recipe.words[0], strerror(failure));
        return roster_blame(member, error);
    }
    if (recipe.piped) {
        process_tell(&member->process, self->listener.keys.client);
        process_tell(&member->process, "\n");
    }
    return SEAM_OK;
}

seam_status roster_start(team *self, roster_entry *member, seam_error *error)
{
    member->started = seam_clock();
    member->attempts++;
    member->queue->starting++;
    seam_pool pool = {0};
    const seam_status status = start(self, member, &pool, error);
    seam_pool_release(&pool);
    return status;
}

/* Other users' logins, or ours through a shared jump host, can still fill sshd's count. It then
 * hangs up before the key exchange, and ssh names that stage. */
bool roster_retry(roster_entry *member)
{
    int code;
    process_look(&member->process, &code);
    if (member->kind != LAUNCH_SSH || code != 255 || member->attempts == MOST_ATTEMPTS ||
        !log_mentions(&member->log, "_exchange_identification")) {
        return false;
    }
    process_end(&member->process);
    member->queue->starting--;
    member->started = member->ended = 0;
    member->not_before = seam_clock() + first_pause * (1 << (member->attempts - 1));
    return true;
}
