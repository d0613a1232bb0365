/* Chooses the iteration's parameters for each coupled face. */
#include "coupling/tuning.h"

#include <math.h>

#include "coupling/symbol.h"
#include "interface/sets.h"

static double side_length(const layout *faces, double area)
{
    return faces->part[0].description->dimension == 3 ? sqrt(area) : area;
}

static half_spaces half_spaces_at(const tuning *self, const overlap *at)
{
    const layout *faces = self->layout;
    half_spaces both = {.window = self->window,
                        .extent = side_length(faces, faces->interface[at->interface].area)};
    for (size_t k = 0; k < 2; k++) {
        const coupled_face *face = &faces->face[at->face[k]];
        both.side[k] = (half_space){.porosity = face->porosity,
                                    .diffusion = face->diffusion,
                                    .speed = face->flow / face->area,
                                    .step = self->window / (double)self->steps[face->subdomain],
                                    .unsplit = self->unsplit[face->subdomain],
                                    .across = face->width,
                                    .along = side_length(faces, face->area)};
    }
    return both;
}

double tuning_admittance(const tuning *self, size_t face)
{
    const layout *faces = self->layout;
    const overlap *at = &faces->overlap[faces->face[face].overlap[0]];
    const half_spaces both = half_spaces_at(self, at);
    return symbol_typical(&both, at->face[1] == face);
}

static bool near(double a, double b)
{
    return a <= 1.21 * b && b <= 1.21 * a;
}

/* The optimum is flat, so one search serves all the overlaps with about the same coefficients. */
static bool alike(const half_spaces *a, const half_spaces *b)
{
    bool same = near(a->extent, b->extent) && near(a->window, b->window);
    for (size_t k = 0; k < 2 && same; k++) {
        const half_space *p = &a->side[k];
        const half_space *q = &b->side[k];
        const double slow = sqrt(p->porosity * p->diffusion / a->window);
        same = fabs(p->speed - q->speed) <= 0.21 * fmax(fabs(p->speed), slow) &&
               near(p->diffusion, q->diffusion) && near(p->porosity, q->porosity) &&
               near(p->step, q->step) && near(p->across, q->across) && near(p->along, q->along);
    }
    return same;
}

typedef struct {
    half_spaces at;
    double alpha[2];
} optimum;

enum { REMEMBERED = 256 };

struct optima {
    size_t count;
    optimum known[REMEMBERED];
};

seam_status tuning_create(layout *faces, bool accelerated, seam_pool *pool, tuning *self,
                          seam_error *error)
{
    *self = (tuning){.layout = faces,
                     .accelerated = accelerated,
                     .steps = SEAM_NEW(pool, size_t, faces->subdomains),
                     .unsplit = SEAM_NEW(pool, bool, faces->subdomains),
                     .past = SEAM_NEW(pool, optima, 1)};
    return seam_pool_check(pool, error);
}

bool tuning_set(tuning *self, const window_outline *window)
{
    bool changed = window->length != self->window;
    self->window = window->length;
    for (size_t s = 0; s < self->layout->subdomains; s++) {
        const bool unsplit = window->unsplit && window->unsplit[s];
        changed |= window->steps[s] != self->steps[s] || unsplit != self->unsplit[s];
        self->steps[s] = window->steps[s];
        self->unsplit[s] = unsplit;
    }
    return changed;
}

static seam_status optimised(optima *past, const half_spaces *at, double alpha[2],
                             seam_error *error)
{
    const optimum *found = NULL;
    for (size_t age = 1; !found && age <= past->count && age <= REMEMBERED; age++) {
        const optimum *old = &past->known[(past->count - age) % REMEMBERED];
        found = alike(&old->at, at) ? old : NULL;
    }
    if (!found) {
        optimum *fresh = &past->known[past->count++ % REMEMBERED];
        fresh->at = *at;
        SEAM_TRY(symbol_optimise(at, fresh->alpha, error));
        found = fresh;
    }
    alpha[0] = found->alpha[0];
    alpha[1] = found->alpha[1];
    return SEAM_OK;
}

static void join_sharers(const layout *faces, bool groups, size_t *set)
{
    for (size_t f = 0; f < faces->faces; f++) {
        const coupled_face *face = &faces->face[f];
        for (size_t g = f; groups && face->group > 0 && g-- > faces->first[face->subdomain];) {
            if (faces->face[g].group == face->group) {
                sets_join(set, g, f);
                break;
            }
        }
    }
}

static void record_means(layout *faces, const double *alpha)
{
    for (size_t i = 0; i < faces->interfaces; i++) {
        faces->interface[i].robin[0] = faces->interface[i].robin[1] = 1;
    }
    for (size_t o = 0; o < faces->overlaps; o++) {
        const overlap *at = &faces->overlap[o];
        interface_info *shared = &faces->interface[at->interface];
        shared->robin[0] *= pow(alpha[at->face[0]], at->area / shared->area);
        shared->robin[1] *= pow(alpha[at->face[1]], at->area / shared->area);
    }
}

static seam_status assign(const tuning *self, const double given[2], double *alpha,
                          seam_pool *scratch, seam_error *error)
{
    layout *faces = self->layout;
    size_t *set = sets_create(scratch, faces->faces);
    double *logarithm = SEAM_NEW(scratch, double, faces->faces);
    double *votes = SEAM_NEW(scratch, double, faces->faces);
    SEAM_TRY(seam_pool_check(scratch, error));
    join_sharers(faces, given[0] == 0, set);
    for (size_t o = 0; o < faces->overlaps; o++) {
        const half_spaces at = half_spaces_at(self, &faces->overlap[o]);
        double best[2] = {given[0], given[1]};
        if (given[0] == 0 && (at.side[0].unsplit || at.side[1].unsplit)) {
            symbol_estimate(&at, best); /* such windows seldom recur */
        } else if (given[0] == 0) {
            SEAM_TRY(optimised(self->past, &at, best, error));
            /* Between unequal steps the parameters are part of the scheme, which stays the paper's.
             */
            if (self->accelerated && at.side[0].step == at.side[1].step) {
                symbol_even_out(&at, best);
            }
        }
        for (size_t k = 0; k < 2 && best[0] > 0; k++) {
            const size_t root = sets_find(set, faces->overlap[o].face[k]);
            logarithm[root] += log(best[k]);
            votes[root]++;
        }
    }
    for (size_t f = 0; f < faces->faces; f++) {
        /* With no diffusion on either side, any value with the right units will do. */
        const size_t root = sets_find(set, f);
        alpha[f] = votes[root] > 0 ? exp(logarithm[root] / votes[root])
                                   : faces->face[root].width / self->window;
    }
    record_means(faces, alpha);
    return SEAM_OK;
}

seam_status tuning_robin(const tuning *self, const double given[2], double *alpha,
                         seam_error *error)
{
    seam_pool scratch = {0};
    const seam_status status = assign(self, given, alpha, &scratch, error);
    seam_pool_release(&scratch);
    return status;
}
