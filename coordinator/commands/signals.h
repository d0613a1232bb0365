/* Turns the signals that would end the program into a flag, so that it can stop in good order. */
#ifndef SEAM_COMMANDS_SIGNALS_H
#define SEAM_COMMANDS_SIGNALS_H

#include <signal.h>

/* Call before starting processes. Returns the flag that simulation_options and team_options take.
 * From then on a closed pipe or a file size limit fails the write instead of ending the program. */
const volatile sig_atomic_t *signals_catch(void);

/* The first of SIGINT, SIGTERM and SIGHUP that has come, or 0. */
int signals_caught(void);

#endif
