/* Keeps and finds the factors that were used last. */
#include "transport/unsplit/factors.h"

#include <math.h>
#include <string.h>

/* Whatever their size it holds the three that one window can need again and again: for its steps
 * under two conditions, and for its error estimate. More are kept within a number of bytes that is
 * small beside any machine's memory, since a run has many processes. */
static const double FEWEST_FACTORS = 3;
static const double MOST_BYTES = 64e6;

double factors_room(double bytes)
{
    return fmin(MOST_FACTORS, fmax(FEWEST_FACTORS, floor(MOST_BYTES / bytes)));
}

static bool serves(const factor_cache *self, const kept_factor *kept, stage_method method,
                   const stage_problem *problem)
{
    if (!kept->factor || kept->method.self != method.self || kept->step != problem->step) {
        return false;
    }
    for (size_t f = 0; f < self->faces; f++) {
        if (kept->condition[f] != problem->condition[f] ||
            (kept->condition[f] == SEAM_ROBIN && kept->alpha[f] != problem->alpha[f])) {
            return false;
        }
    }
    return true;
}

/* A free place if there is room for another factor, or else the one that has lain longest. */
static kept_factor *place_for(factor_cache *self, double bytes)
{
    kept_factor *vacant = NULL;
    kept_factor *oldest = self->kept;
    double count = 0;
    for (kept_factor *kept = self->kept; kept < self->kept + MOST_FACTORS; kept++) {
        if (kept->factor) {
            oldest = count++ == 0 || kept->used < oldest->used ? kept : oldest;
            bytes = fmax(bytes, kept->bytes);
        } else if (!vacant) {
            vacant = kept;
        }
    }
    return vacant && count < factors_room(bytes) ? vacant : oldest;
}

static void vacate(kept_factor *kept)
{
    if (kept->factor) {
        kept->method.operations->discard(&kept->factor);
    }
}

static seam_status keep(factor_cache *self, kept_factor *kept, stage_method method,
                        const stage_problem *problem, seam_error *error)
{
    if (kept->method.self != method.self) {
        vacate(kept);
    }
    if (!kept->condition) {
        kept->condition = SEAM_NEW(&self->pool, seam_condition, self->faces);
        kept->alpha = SEAM_NEW(&self->pool, double, self->faces);
    }
    SEAM_TRY(seam_pool_check(&self->pool, error));
    kept->method = method;
    kept->step = problem->step;
    memcpy(kept->condition, problem->condition, self->faces * sizeof *kept->condition);
    memcpy(kept->alpha, problem->alpha, self->faces * sizeof *kept->alpha);
    return method.operations->factorise(method.self, problem, &kept->factor, error);
}

seam_status factors_find(factor_cache *self, stage_method method, const stage_problem *problem,
                         double bytes, void **factor, seam_error *error)
{
    kept_factor *kept = self->kept;
    while (kept < self->kept + MOST_FACTORS && !serves(self, kept, method, problem)) {
        kept++;
    }
    if (kept == self->kept + MOST_FACTORS) {
        kept = place_for(self, bytes);
        kept->bytes = bytes;
        SEAM_TRY(keep(self, kept, method, problem, error));
    }
    kept->used = ++self->clock;
    *factor = kept->factor;
    return SEAM_OK;
}

void factors_release(factor_cache *self)
{
    for (size_t i = 0; i < MOST_FACTORS; i++) {
        vacate(&self->kept[i]);
    }
    seam_pool_release(&self->pool);
}
