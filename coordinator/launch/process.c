/* Starts, watches and ends a child process. */
#include "launch/process.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/clock.h"

/* From here to `become`, the code runs between fork and exec, where little of libc may be used. */

static void report_id(const process *to)
{
    char line[24] = {[22] = '\n'};
    char *digit = &line[22];
    for (pid_t id = getpid(); id > 0; id /= 10) {
        *--digit = (char)('0' + id % 10);
    }
    process_tell(to, digit);
}

static bool attach(int descriptor, int as)
{
    return dup2(descriptor >= 0 ? descriptor : open("/dev/null", O_RDWR | O_CLOEXEC), as) == as;
}

/* Returns only on failure. */
static void become(const process_recipe *recipe, int input)
{
    setsid();
    if (recipe->guard) {
        report_id(recipe->guard);
    }
    for (int number = 1; number < NSIG; number++) {
        signal(number, SIG_DFL);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
#ifdef CLOSE_RANGE_CLOEXEC
    close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC);
#endif
    if (attach(input, STDIN_FILENO) && attach(recipe->output, STDOUT_FILENO) &&
        attach(recipe->output, STDERR_FILENO) && (!recipe->folder || chdir(recipe->folder) == 0)) {
        execvpe(recipe->words[0], (char *const *)recipe->words, (char *const *)recipe->environment);
    }
}

/* Not posix_spawn, since then only we could tell the guard, and we may be killed first. A pipe
 * brings back the errno of a failure, or closes at the exec. */
static int spawn(pid_t *id, const process_recipe *recipe, int input)
{
    int news[2];
    if (pipe2(news, O_CLOEXEC) != 0) {
        return errno;
    }
    *id = fork();
    int failure = *id < 0 ? errno : 0;
    if (*id == 0) {
        become(recipe, input);
        failure = errno;
        _exit(write(news[1], &failure, sizeof failure) > 0 ? 127 : 126);
    }
    close(news[1]);
    while (read(news[0], &failure, sizeof failure) < 0 && errno == EINTR) {
    }
    close(news[0]);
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
    *self = (process){id > 0 ? id : 0, ends[0]};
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
