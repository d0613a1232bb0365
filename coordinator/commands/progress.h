/* The progress line, and the lines that interrupt it, on standard error. On a terminal it is
 * redrawn in place. Elsewhere it comes as plain lines, further apart as the run goes on. */
#ifndef SEAM_COMMANDS_PROGRESS_H
#define SEAM_COMMANDS_PROGRESS_H

#include "simulation/simulation.h"

/* {0} is ready for progress_say. */
typedef struct {
    bool shown, terminal;
    bool drawn; /* the cursor is at the end of a progress line */
    const case_file *config;
    size_t first;       /* window */
    double began, next; /* by seam_clock */
} progress;

/* Starts to show the march from where it stands. */
void progress_begin(progress *self, const simulation_info *info, const case_file *config);
void progress_sweep(progress *self, const simulation_info *info, size_t sweep, double residual);
/* Takes the line off the terminal. */
void progress_clear(progress *self);

/* Prints a line as it is, since it may be a command to copy. It fits simulation_options.say, with a
 * progress as the listener. */
void progress_say(void *self, const char *line);

typedef struct {
    char text[32];
} short_text;

/* Such as "0.42 s", "3 min 20 s" or "2 h 05 min". */
short_text duration_text(double seconds);

/* What makes a noun agree with `count`. */
const char *plural(size_t count);

#endif
