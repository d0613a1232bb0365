/* Draws the progress line, and estimates the time that is left. */
#include "commands/progress.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "core/clock.h"

short_text duration_text(double seconds)
{
    short_text out;
    const double whole = round(fmin(seconds, 1e12));
    if (whole < 60) {
        snprintf(out.text, sizeof out.text, "%.*f s", (seconds < 1) + (seconds < 10), seconds);
    } else if (whole < 3600) {
        snprintf(out.text, sizeof out.text, "%.0f min %02.0f s", floor(whole / 60),
                 fmod(whole, 60));
    } else {
        snprintf(out.text, sizeof out.text, "%.0f h %02.0f min", floor(whole / 3600),
                 fmod(floor(whole / 60), 60));
    }
    return out;
}

const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

void progress_begin(progress *self, const simulation_info *info, const case_file *config)
{
    const char *kind = getenv("TERM");
    *self = (progress){.shown = true,
                       .terminal = isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0),
                       .config = config,
                       .first = info->window,
                       .began = seam_clock()};
}

/* Residuals fall about geometrically, which tells how far a window has come. NAN until they do. */
static double seconds_left(const progress *self, const simulation_info *info, double residual,
                           double now)
{
    const double tolerance = self->config->coupling.tolerance;
    const double part = residual <= tolerance ? 1 : log(residual) / log(tolerance);
    const double done = (double)(info->window - self->first) + fmin(fmax(part, 0), 1);
    return done > 0 ? (now - self->began) * ((double)(info->windows - self->first) / done - 1)
                    : NAN;
}

/* A line that wraps could not be redrawn. */
static int columns(void)
{
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1 : 79;
}

void progress_sweep(progress *self, const simulation_info *info, size_t sweep, double residual)
{
    const double now = seam_clock();
    if (!self->shown || now < self->next) {
        return;
    }
    char line[160];
    if (info->windows > 0) {
        const double left = seconds_left(self, info, residual, now);
        snprintf(line, sizeof line, "window %zu of %zu, sweep %zu, residual %.1e, time left %s",
                 info->window + 1, info->windows, sweep, residual,
                 isnan(left) ? "unknown" : duration_text(left).text);
    } else {
        snprintf(line, sizeof line, "window %zu, sweep %zu, residual %.1e, at time %.4g of %g",
                 info->window + 1, sweep, residual, info->time, self->config->end);
    }
    if (self->terminal) {
        fprintf(stderr, "\r%.*s\033[K", columns(), line);
        self->drawn = true;
        self->next = now + 0.1;
    } else {
        fprintf(stderr, "%s\n", line);
        self->next = now + fmin(fmax(1, (now - self->began) / 4), 300);
    }
}

void progress_clear(progress *self)
{
    if (self->drawn) {
        fputs("\r\033[K", stderr);
        self->drawn = false;
    }
}

void progress_say(void *self, const char *line)
{
    progress_clear(self);
    fprintf(stderr, "%s\n", line);
}
