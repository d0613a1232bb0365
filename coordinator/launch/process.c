#include "launch/process.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/clock.h"

static void attach(posix_spawn_file_actions_t *actions, int descriptor, int as)
{
    if (descriptor >= 0) {
        posix_spawn_file_actions_adddup2(actions, descriptor, as);
    } else {
        posix_spawn_file_actions_addopen(actions, as, "/dev/null", O_RDWR, 0);
    }
}

static int spawn(pid_t *id, const process_recipe *recipe, int input)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    attach(&actions, input, STDIN_FILENO);
    attach(&actions, recipe->output, STDOUT_FILENO);
    attach(&actions, recipe->output, STDERR_FILENO);
#if __GLIBC__ == 2 && __GLIBC_MINOR__ >= 34
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
#endif
    if (recipe->folder) {
        posix_spawn_file_actions_addchdir_np(&actions, recipe->folder);
    }

    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    const int failure =
        posix_spawnp(id, recipe->words[0], &actions, &attributes, (char *const *)recipe->words,
                     (char *const *)recipe->environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

/* The input is a socket, since writing to a pipe that has no reader raises SIGPIPE. */
int process_start(process *self, const process_recipe *recipe)
{
    int ends[2] = {-1, -1};
    if (recipe->piped && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return errno;
    }
    pid_t id = 0;
    const int failure = spawn(&id, recipe, ends[1]);
    if (recipe->piped) {
        close(ends[1]);
    }
    *self = (process){failure ? 0 : id, ends[0]};
    return failure;
}

void process_tell(const process *self, const char *text)
{
    while (send(self->input, text, strlen(text), MSG_NOSIGNAL) < 0 && errno == EINTR) {
    }
}

process_state process_look(const process *self, int *code)
{
    siginfo_t news = {0};
    *code = 0;
    if (self->id == 0) {
        return PROCESS_RUNNING;
    }
    if (waitid(P_PID, (id_t)self->id, &news, WEXITED | WSTOPPED | WNOHANG | WNOWAIT) != 0) {
        return PROCESS_EXITED; /* the system reaps it when whoever started us ignored SIGCHLD */
    }
    *code = news.si_status;
    if (news.si_pid == 0) {
        return PROCESS_RUNNING;
    }
    if (news.si_code == CLD_EXITED) {
        return PROCESS_EXITED;
    }
    return news.si_code == CLD_KILLED || news.si_code == CLD_DUMPED ? PROCESS_KILLED
                                                                    : PROCESS_FROZEN;
}

static bool has_ended(const process *self)
{
    int code;
    return self->id == 0 || process_look(self, &code) >= PROCESS_EXITED;
}

bool process_wait(const process *self, double deadline)
{
    if (has_ended(self)) {
        return true;
    }
    /* Linux before 5.3 has no descriptor that wakes us at the exit, so there we nap. */
    struct pollfd exit = {.fd = -1, .events = POLLIN};
#ifdef SYS_pidfd_open
    exit.fd = (int)syscall(SYS_pidfd_open, self->id, 0);
#endif
    while (!has_ended(self) && seam_clock() < deadline) {
        const double left = fmin(fmax(deadline - seam_clock(), 0), exit.fd >= 0 ? 60 : 0.002);
        poll(&exit, 1, (int)ceil(1000 * left));
    }
    if (exit.fd >= 0) {
        close(exit.fd);
    }
    return has_ended(self);
}

void process_signal(const process *self, int signal)
{
    if (self->id > 0) {
        kill(-self->id, signal);
    }
}

void process_end(process *self)
{
    process_signal(self, SIGKILL);
    while (self->id > 0 && waitpid(self->id, NULL, 0) < 0 && errno == EINTR) {
    }
    if (self->input >= 0) {
        close(self->input);
    }
    *self = PROCESS_NONE;
}
