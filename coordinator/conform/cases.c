#include "conform/cases.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { BOUNDARY, SOURCE, VELOCITY, FEATURES };
static const char *const KEYS[FEATURES] = {"boundary", "source", "velocity"};

static bool has(offer self, unsigned feature)
{
    return !(self.omitted >> feature & 1);
}

/* A window is long enough to come near a steady state. */
static bool write_case(offer self, int file)
{
    char velocity[64] = "";
    if (has(self, VELOCITY)) {
        snprintf(velocity, sizeof velocity, ", velocity: [%g, 0%s]", OFFER_VELOCITY,
                 self.in_3d ? ", 0" : "");
    }
    return dprintf(file,
                   "time: {end: 8}\n"
                   "materials: {ground: {porosity: 0.4, diffusion: %g%s}}\n"
                   "initial: 0.25\n%s%s"
                   "subdomains:\n"
                   "  tested:\n"
                   "    x: {from: 0, to: %g, cells: 12}\n"
                   "    y: {from: 0, to: 1, cells: %s}\n"
                   "    steps: 80\n"
                   "coupling: {tolerance: 1e-8}\n"
                   "network: {timeout: 15}\n"
                   "output: {probes: {inside: [0.4, 0.33%s]}}\n",
                   OFFER_DIFFUSION, velocity, has(self, SOURCE) ? "source: 0.6\n" : "",
                   has(self, BOUNDARY) ? "boundary: [{side: ymin, flux: -0.2}]\n" : "",
                   OFFER_LENGTH, self.in_3d ? "5}\n    z: {from: 0, to: 0.9, cells: 4" : "10",
                   self.in_3d ? ", 0.3" : "") > 0;
}

seam_status offer_read(offer self, const case_request *request, case_file **created,
                       seam_error *error)
{
    const int file = memfd_create("case", MFD_CLOEXEC);
    if (file < 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot make a case: %s", strerror(errno));
    }
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    case_request ours = *request;
    ours.path = path;
    seam_status status = SEAM_FAILED;
    if (write_case(self, file)) {
        status = case_read(&ours, created, error);
    } else {
        seam_error_set(error, NULL, "cannot write a case: %s", strerror(errno));
    }
    close(file);
    /* The path means nothing to the user. */
    const char *rest = strstr(error->text, ": ");
    if (status != SEAM_OK && rest && strncmp(error->text, path, strlen(path)) == 0) {
        seam_error_set(error, NULL, "in the built-in case%s", rest);
    }
    return status;
}

bool offer_next(offer *self, const char *key)
{
    unsigned culprit = FEATURES;
    for (unsigned feature = 0; feature < FEATURES; feature++) {
        if (has(*self, feature) && (culprit == FEATURES || strstr(key, KEYS[feature]))) {
            culprit = feature;
        }
    }
    if (culprit < FEATURES) {
        self->omitted |= 1U << culprit;
        return true;
    }
    const bool more = !self->in_3d;
    *self = (offer){.in_3d = true};
    return more;
}

void offer_words(offer self, char *text, size_t size)
{
    snprintf(text, size, "a %dD box with diffusion%s%s%s", self.in_3d ? 3 : 2,
             has(self, VELOCITY) ? ", advection" : "", has(self, SOURCE) ? ", a source" : "",
             has(self, BOUNDARY) ? ", a boundary flux" : "");
}
