/* Catches the signals that ask a run to stop. */
#include "commands/signals.h"

#include <stddef.h>

static volatile sig_atomic_t caught;

static void note(int number)
{
    if (!caught) {
        caught = number;
    }
}

/* Unlike SIG_IGN, a handler is not inherited by the programs that we start. */
static void overlook(int number)
{
    (void)number;
}

static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

const volatile sig_atomic_t *signals_catch(void)
{
    handle(SIGINT, note);
    handle(SIGTERM, note);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) { /* not nohup */
        handle(SIGHUP, note);
    }
    handle(SIGPIPE, overlook);
    handle(SIGXFSZ, overlook);
    return &caught;
}

int signals_caught(void)
{
    return caught;
}
