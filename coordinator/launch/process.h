/* A child process in a session of its own, so that the terminal's signals do not reach it and its
 * descendants can be ended with it. Start from PROCESS_NONE. */
#ifndef SEAM_LAUNCH_PROCESS_H
#define SEAM_LAUNCH_PROCESS_H

#include <sys/types.h>

#include "seam.h"

typedef struct {
    pid_t id;  /* and its group's; 0 when there is no process */
    int input; /* our end of its standard input, or -1 */
} process;

#define PROCESS_NONE ((process){.input = -1})

typedef struct {
    const char *const *words;       /* NULL-terminated; the first is looked for on PATH */
    const char *const *environment; /* NULL-terminated */
    const char *folder;             /* or NULL for ours */
    int output;                     /* takes its standard output and error; -1 drops them */
    bool piped;                     /* process_tell feeds its input, which is otherwise empty */
    const process *guard;           /* is told a line with its id before it runs; may be NULL */
} process_recipe;

/* Returns 0, or the errno of the failure. End it on failure too. */
int process_start(process *self, const process_recipe *recipe);
void process_tell(const process *self, const char *text);

typedef enum { PROCESS_RUNNING, PROCESS_FROZEN, PROCESS_EXITED, PROCESS_KILLED } process_state;

/* `code` gets the exit status or the signal. The process is not reaped, so its id stays its own. */
process_state process_look(const process *self, int *code);
/* Waits for its end until `deadline` by seam_clock. True when it has ended, or never began. */
bool process_wait(const process *self, double deadline);

void process_signal(const process *self, int signal);
/* Kills its whole group, and reaps it. */
void process_end(process *self);

#endif
