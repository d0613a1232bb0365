#include "transport/watch.h"

#include <math.h>

/* Of the largest concentration. Less than this may come from the coupling's tolerance. */
static const double UNDERSHOOT = 1e-4;
/* Of the most that the data could give. */
static const double BLOW_UP = 1e3;

enum { SHORT_WINDOW = 16 };

/* Every subdomain has the same words, so that the user sees them once. */
static const char *remedy(const watch *self)
{
    if (self->scheme->unstable) {
        return NULL; /* the Courant number has had its warning */
    }
    if (!self->scheme->lumped) {
        return "some concentrations are negative, because rt0 undershoots where a step is short "
               "for its cells; with a diagonal tensor, scheme: {diffusion: lumped} avoids that";
    }
    if (self->medium->diffusion.cross) {
        return "some concentrations are negative, because diffusion or dispersion is oblique to "
               "the mesh; refine the mesh, or align it with the flow";
    }
    return NULL;
}

seam_status watch_step(const watch *self, seam_window *window, size_t n, const double *c,
                       seam_error *error)
{
    /* Undershoots are worst soon after a start, so look at steps 1, 2, 4, ... and the last. A
     * later window that is short has its end near enough. */
    const bool early = (n & (n + 1)) == 0 && (window->index == 0 || window->steps > SHORT_WINDOW);
    if (!early && n + 1 != window->steps) {
        return SEAM_OK;
    }
    double low = 0;
    double high = 0;
    double sum = 0;
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : sum)
    for (size_t cell = 0; cell < self->medium->mesh->cells; cell++) {
        low = c[cell] < low ? c[cell] : low;
        high = c[cell] > high ? c[cell] : high;
        sum += c[cell];
    }
    const double time = window->time[n + 1];
    const double most = self->data.concentration + self->data.growth * time;
    if (self->scheme->unstable && (!isfinite(sum) || (most > 0 && -low > BLOW_UP * most))) {
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "the solution blew up by t = %g, with a Courant number of %.3g; set "
                         "substeps: auto, or take more steps",
                         time, self->scheme->courant);
    }
    if (!isfinite(sum)) {
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "the solution blew up by t = %g; check the units of the data, and try "
                         "more windows or the other coupling method",
                         time);
    }
    const double scale =
        fmax(high, self->data.concentration + self->data.growth * self->scheme->dt);
    if (!self->data.negative && low < -UNDERSHOOT * scale) {
        window->warning = remedy(self);
    }
    return SEAM_OK;
}
