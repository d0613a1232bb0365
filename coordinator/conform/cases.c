/* Writes the offered case, and reads it or the user's with a check's own settings. */
#include "conform/cases.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static const char *const KEYS[OFFER_PARTS] = {"boundary", "source", "velocity"};

bool offer_has(offer self, offer_part part)
{
    return !(self.omitted >> part & 1);
}

/* A window is long enough to come near a steady state. */
static bool write_case(offer self, int file)
{
    char velocity[64] = "", source[32] = "", boundary[64] = "";
    if (offer_has(self, OFFER_HAS_VELOCITY)) {
        snprintf(velocity, sizeof velocity, ", velocity: [%g, 0%s]", OFFER_VELOCITY,
                 self.in_3d ? ", 0" : "");
    }
    if (offer_has(self, OFFER_HAS_SOURCE)) {
        snprintf(source, sizeof source, "source: %g\n", OFFER_SOURCE);
    }
    if (offer_has(self, OFFER_HAS_BOUNDARY)) {
        snprintf(boundary, sizeof boundary, "boundary: [{side: ymin, flux: %g}]\n", OFFER_FLUX);
    }
    return dprintf(file,
                   "time: {end: 8}\n"
                   "materials: {ground: {porosity: %g, diffusion: %g%s}}\n"
                   "initial: %g\n%s%s"
                   "subdomains:\n"
                   "  tested:\n"
                   "    x: {from: 0, to: %g, cells: 12}\n"
                   "    y: {from: 0, to: 1, cells: %s}\n"
                   "    steps: 80\n"
                   "coupling: {tolerance: 1e-8}\n"
                   "network: {timeout: 15}\n"
                   "output: {probes: {inside: [0.4, 0.33%s]}}\n",
                   OFFER_POROSITY, OFFER_DIFFUSION, velocity, OFFER_INITIAL, source, boundary,
                   OFFER_LENGTH, self.in_3d ? "5}\n    z: {from: 0, to: 0.9, cells: 4" : "10",
                   self.in_3d ? ", 0.3" : "") > 0;
}

/* Applies the overrides of `request`, and ignores its path. */
static seam_status offer_read(offer self, const case_request *request, case_file **created,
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
    unsigned culprit = OFFER_PARTS;
    for (unsigned part = 0; part < OFFER_PARTS; part++) {
        if (offer_has(*self, part) && (culprit == OFFER_PARTS || strstr(key, KEYS[part]))) {
            culprit = part;
        }
    }
    if (culprit < OFFER_PARTS) {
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
             offer_has(self, OFFER_HAS_VELOCITY) ? ", advection" : "",
             offer_has(self, OFFER_HAS_SOURCE) ? ", a source" : "",
             offer_has(self, OFFER_HAS_BOUNDARY) ? ", a boundary flux" : "");
}

/* Cell centres, far enough apart and from the diagonal for a mixed-up index to show. They are not
 * in the case's text, where they would stand in the way of a user who adds an axis. */
static void add_probes(case_file *config, seam_pool *pool)
{
    static const case_probe more[] = {{"left", {0.3125, 0.75, 0.3}},
                                      {"right", {1.1875, 0.15, 0.3}}};
    const size_t count = config->probes + sizeof more / sizeof *more;
    case_probe *all = SEAM_NEW(pool, case_probe, count);
    for (size_t i = 0; all && i < count; i++) {
        all[i] = i < config->probes ? config->probe[i] : more[i - config->probes];
    }
    if (all) {
        config->probe = all;
        config->probes = count;
    }
}

static seam_status read_variant(test_case *self, case_request request, case_variant variant,
                                seam_error *error)
{
    size_t more = 0;
    while (variant.settings && variant.settings[more]) {
        more++;
    }
    const char **override = SEAM_NEW(&self->pool, const char *, request.overrides + more);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 0; i < request.overrides + more; i++) {
        override[i] =
            i < request.overrides ? request.override[i] : variant.settings[i - request.overrides];
    }
    request.override = override;
    request.overrides += more;
    if (request.path) {
        return case_read(&request, &self->config, error);
    }
    SEAM_TRY(offer_read(variant.offered, &request, &self->config, error));
    add_probes(self->config, &self->pool);
    return SEAM_OK;
}

static seam_status find_subdomain(const case_file *config, const char *name, size_t *index,
                                  seam_error *error)
{
    for (*index = 0; *index < config->subdomains; ++*index) {
        if (name ? strcmp(config->subdomain[*index].name, name) == 0 : config->subdomains == 1) {
            return SEAM_OK;
        }
    }
    return SEAM_REJECT(error, NULL, "%s%s%s; name one with --subdomain, such as %s",
                       name ? "the case has no subdomain \"" : "the case has several subdomains",
                       name ? name : "", name ? "\"" : "", config->subdomain[0].name);
}

const seam_tree *test_case_setup(test_case *self, const case_file *species)
{
    return simulation_setup(species, &self->flows, (size_t)(self->played - self->config->subdomain),
                            &self->pool);
}

seam_status test_case_read(test_case *self, const conform_request *request, case_variant variant,
                           seam_error *error)
{
    SEAM_TRY(read_variant(self, request->config, variant, error));
    case_file *config = self->config;
    size_t index = 0;
    SEAM_TRY(find_subdomain(config, request->subdomain, &index, error));
    case_subdomain *played = &config->subdomain[index];
    played->command = request->command;
    if (variant.steps > 0) {
        played->steps = variant.steps == AUTOMATIC_STEPS ? 0 : variant.steps;
    }
    self->played = played;
    const team_options options = {.folder = request->config.path ? config->folder : NULL,
                                  .timeout = config->timeout,
                                  .interrupt = request->interrupt};
    SEAM_TRY(simulation_flows(config, 0, options, &self->pool, &self->flows, error));
    self->recipe = (subject_recipe){.member = {.name = played->name, .command = request->command},
                                    .options = options,
                                    .setup = test_case_setup(self, config)};
    return seam_pool_check(&self->pool, error);
}

void test_case_release(test_case *self)
{
    seam_pool_release(&self->pool);
    case_destroy(&self->config);
    *self = (test_case){0};
}

int test_case_side(const test_case *self, const subject_face *face)
{
    const case_subdomain *box = self->played;
    const bounds *own = &face->shape.box;
    for (size_t axis = 0; axis < self->config->dimension && box->cells[axis]; axis++) {
        for (size_t end = 0; end < 2; end++) {
            const double plane = box->edges[axis][end * box->cells[axis]];
            if (fmax(fabs(own->low[axis] - plane), fabs(own->high[axis] - plane)) <= own->slack) {
                return (int)(2 * axis + end);
            }
        }
    }
    return -1;
}
