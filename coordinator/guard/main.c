/* seam-guard: outlives a killed coordinator just long enough to clear up after it. It is for the
 * processes that cannot notice by themselves: frozen, not yet connected, or busy in other code.
 *
 * It reads the ids of process groups until its input ends, which happens only when the coordinator
 * is gone. It is a program of its own because a fork would hold on to the coordinator's memory. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/clock.h"
#include "launch/scratch.h"

/* Seconds between SIGTERM and SIGKILL, in which srun and the like end what they started. */
static const double GRACE = 1;

typedef struct {
    size_t count;
    pid_t *id;
} group_list;

/* A group for which there is no room is left to notice by itself. */
static group_list read_groups(void)
{
    group_list groups = {0};
    for (char line[32]; fgets(line, sizeof line, stdin);) {
        const long id = strtol(line, NULL, 10);
        pid_t *longer = id > 1 ? reallocarray(groups.id, groups.count + 1, sizeof *longer) : NULL;
        if (longer) {
            groups.id = longer;
            groups.id[groups.count++] = (pid_t)id;
        }
    }
    return groups;
}

static void signal_all(group_list groups, int number)
{
    for (size_t i = 0; i < groups.count; i++) {
        killpg(groups.id[i], number);
    }
}

static void wait_for_all(group_list groups, double deadline)
{
    for (size_t i = 0; i < groups.count; i++) {
        while (killpg(groups.id[i], 0) == 0 && seam_clock() < deadline) {
            usleep(10000);
        }
    }
}

int main(int argc, char **argv)
{
    /* Nothing is removed on a command that was typed by mistake. */
    struct stat input;
    if (argc != 2 || fstat(STDIN_FILENO, &input) != 0 || !S_ISSOCK(input.st_mode)) {
        fputs("seam-guard clears up after a run that was killed. Only `seam` starts it.\n", stderr);
        return SEAM_BAD_INPUT;
    }
    signal(SIGHUP, SIG_IGN);
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    const group_list groups = read_groups();
    signal_all(groups, SIGTERM);
    signal_all(groups, SIGCONT);
    scratch_remove(&(scratch_folder){.path = argv[1]});
    wait_for_all(groups, seam_clock() + GRACE);
    signal_all(groups, SIGKILL);
    free(groups.id);
    return SEAM_OK;
}
