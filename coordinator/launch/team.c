/* Starts a team's processes, and ends them. */
#include <math.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/limits.h"
#include "core/tree.h"
#include "launch/command.h"
#include "launch/roster.h"
#include "launch/slurm.h"

/* Seconds that a member gets to exit: when it is idle, when it is in the middle of a request, and
 * after SIGTERM, when a launcher has its own processes to end. */
static const double idle_grace = 3, busy_grace = 0.25, launcher_grace = 2;

static seam_status enrol(team *self, const team_member *member, size_t members, seam_error *error)
{
    unsigned long long id[2];
    if (getentropy(id, sizeof id) != 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "the system gives no random numbers for a run id");
    }
    snprintf(self->run, sizeof self->run, "%016llx%016llx", id[0], id[1]);
    char here[256] = "";
    gethostname(here, sizeof here - 1);
    self->member = SEAM_NEW(&self->pool, roster_entry, members);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    self->members = members;
    for (size_t i = 0; i < members; i++) {
        const launch_kind kind = member[i].launch.kind;
        const char *host = kind == LAUNCH_SSH ? member[i].launch.host : here;
        const bool placed = kind != LAUNCH_SLURM && kind != LAUNCH_MANUAL;
        self->member[i] = (roster_entry){
            .name = seam_pool_format(&self->pool, "%s", member[i].name),
            .host = placed ? seam_pool_format(&self->pool, "%s", host) : NULL,
            .kind = kind,
            .built_in = member[i].built_in,
            .given = &member[i],
            .process = PROCESS_NONE,
            .log = {.file = -1},
        };
    }
    return seam_pool_check(&self->pool, error);
}

size_t roster_count(const team *self, launch_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < self->members; i++) {
        count += self->member[i].kind == kind;
    }
    return count;
}

static seam_status start_guard(team *self, seam_error *error)
{
    const char *const words[] = {command_find("seam-guard", &self->pool), self->listener.folder,
                                 NULL};
    SEAM_TRY(seam_pool_check(&self->pool, error));
    const process_recipe recipe = {
        .words = words, .environment = (void *)environ, .output = -1, .piped = true};
    const int failure = process_start(&self->guard, &recipe);
    if (failure) {
        return SEAM_FAIL(
            error, SEAM_FAILED,
            "cannot start seam-guard, which belongs beside seam: %s; build or install Seam again",
            strerror(failure));
    }
    return SEAM_OK;
}

/* Each member has its log and its connection, and ssh its input. The rest are ZeroMQ's, the guard's
 * and the result files. */
static seam_status check_descriptors(const team *self, seam_error *error)
{
    enum { FOR_THE_REST = 32 };
    char user[64];
    snprintf(user, sizeof user, "a run of %zu subdomain%s", self->members,
             self->members == 1 ? "" : "s");
    return seam_need_descriptors(FOR_THE_REST + 2 * self->members + roster_count(self, LAUNCH_SSH),
                                 user, error);
}

static seam_status assemble(team *self, const team_member *member, size_t members,
                            seam_error *error)
{
    SEAM_TRY(enrol(self, member, members, error));
    if (roster_count(self, LAUNCH_SLURM) > 0 && !getenv("SLURM_JOB_ID")) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "\"launch: slurm\" works inside an allocation, and SLURM_JOB_ID is not "
                         "set; start seam from sbatch or salloc");
    }
    if (slurm_tasks() > 0 && roster_count(self, LAUNCH_SLURM) > slurm_tasks()) {
        roster_say(self,
                   seam_pool_format(&self->pool,
                                    "warning: %zu subdomains share an allocation of %zu tasks; "
                                    "ask for one task each, with --ntasks",
                                    roster_count(self, LAUNCH_SLURM), slurm_tasks()));
    }
    SEAM_TRY(check_descriptors(self, error));
    SEAM_TRY(listener_make_folder(&self->listener, error));
    SEAM_TRY(start_guard(self, error));
    SEAM_TRY(listener_open(&self->listener, self->options.timeout, error));
    const bool all_local = roster_count(self, LAUNCH_LOCAL) == members;
    self->only_tcp = all_local && self->options.listen;
    if (!all_local || self->only_tcp) {
        SEAM_TRY(listener_add_tcp(&self->listener, self->options.listen, error));
    }
    if (roster_count(self, LAUNCH_MANUAL) > 0) {
        SEAM_TRY(keys_save(&self->listener.keys, self->listener.key_file, error));
        roster_say(self,
                   seam_pool_format(&self->pool,
                                    "Waiting up to %g s for you to run what follows. On another "
                                    "machine, first copy the key file there and change its path.",
                                    self->options.manual_timeout));
    }
    return roster_greet(self, error);
}

seam_status team_create(const team_member *member, size_t members, const team_options *options,
                        team **created, seam_error *error)
{
    team *self = *created = malloc(sizeof *self);
    if (!self) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    *self = (team){.options = *options, .guard = PROCESS_NONE, .next_ping = INFINITY};
    const seam_status status = assemble(self, member, members, error);
    if (status != SEAM_OK) {
        team_destroy(created);
    }
    return status;
}

static void say_stop(team *self)
{
    for (size_t i = 0; self->listener.link.socket && i < self->members; i++) {
        roster_notify(self, &self->member[i], SEAM_STOP);
    }
}

seam_status team_dismiss(team *self, bool silently, seam_error *error)
{
    if (silently) {
        listener_hang_up(&self->listener, 0);
    }
    say_stop(self);
    const double deadline = seam_clock() + self->options.timeout;
    const char *cause = silently ? "the coordinator went away" : "\"stop\"";
    for (size_t i = 0; i < self->members; i++) {
        roster_entry *member = &self->member[i];
        while (!process_wait(&member->process, fmin(deadline, seam_clock() + 0.1))) {
            if (self->options.interrupt && *self->options.interrupt) {
                return SEAM_FAIL(error, SEAM_INTERRUPTED, "interrupted");
            }
            if (seam_clock() >= deadline) {
                member->gone = true;
                seam_error_set(error, NULL, "was still running %g s after %s",
                               self->options.timeout, cause);
                return roster_blame(member, error);
            }
        }
        int code;
        process_look(&member->process, &code);
        if (!silently && code != 0 && roster_word_end(member, error)) {
            seam_error_set(error, NULL, "%s after %s, but should exit with 0", error->text, cause);
            return roster_blame(member, error);
        }
    }
    return SEAM_OK;
}

static double grace(const roster_entry *member)
{
    int code;
    if (!member->peer.at || process_look(&member->process, &code) == PROCESS_FROZEN) {
        return 0;
    }
    const bool idle = !member->conversation.open && !member->gone && !member->failed;
    return idle ? idle_grace : busy_grace;
}

/* The socket stays open until the members have left, so that they see `stop` and not a loss. */
static void end_members(team *self)
{
    say_stop(self);
    const double stopped = seam_clock();
    for (size_t i = 0; i < self->members; i++) {
        process_wait(&self->member[i].process, stopped + grace(&self->member[i]));
    }
    listener_hang_up(&self->listener, roster_count(self, LAUNCH_MANUAL) > 0 ? busy_grace : 0);
    for (size_t i = 0; i < self->members; i++) {
        process_signal(&self->member[i].process, SIGTERM);
        process_signal(&self->member[i].process, SIGCONT);
    }
    const double terminated = seam_clock();
    for (size_t i = 0; i < self->members; i++) {
        roster_entry *member = &self->member[i];
        process_wait(&member->process,
                     terminated + (member->kind == LAUNCH_LOCAL ? busy_grace : launcher_grace));
        process_end(&member->process);
        log_close(&member->log);
        scratch_remove(&member->scratch);
        seam_conversation_release(&member->conversation);
    }
}

static void leave_alone(void *member)
{
    (void)member;
}

void team_destroy(team **self)
{
    if (*self) {
        end_members(*self);
        listener_close(&(*self)->listener);
        process_end(&(*self)->guard);
        tdestroy((*self)->by_peer, leave_alone);
        seam_pool_release(&(*self)->pool);
        free(*self);
        *self = NULL;
    }
}
