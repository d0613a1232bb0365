/* Reads `steps` and `dt`, and checks them against the windows. */
#include <math.h>

#include "case/bounds.h"
#include "case/stages.h"
#include "time/schedule.h"

seam_status read_steps(const case_file *self, const seam_tree *entry, size_t *steps,
                       seam_error *error)
{
    const seam_tree *dt = seam_tree_get(entry, "dt");
    if (!dt) {
        *steps = (size_t)seam_tree_number(seam_tree_get(entry, "steps"), 0);
        return SEAM_OK;
    }
    const double count = self->end / dt->number;
    if (count > MAX_STEPS + 0.5) {
        return SEAM_REJECT(error, dt, "%s makes %.3g steps, over the limit of %d; give at least %g",
                           (const char *)dt->data, count, MAX_STEPS, self->end / MAX_STEPS);
    }
    if (count < 0.5 || fabs(count - round(count)) > 1e-10 * count) {
        const double windows = fmax((double)self->windows, 1);
        const double fitting = windows * fmax(round(count / windows), 1);
        return SEAM_REJECT(error, dt,
                           "%s does not divide time.end, %.15g; write dt: %.15g/%.0f, or steps: "
                           "%.0f",
                           (const char *)dt->data, self->end, self->end, fitting, fitting);
    }
    *steps = (size_t)round(count);
    return SEAM_OK;
}

/* The count of windows nearest to the case's that fits every subdomain. */
static size_t fitting_windows(const case_file *self)
{
    size_t common = 0;
    for (size_t i = 0; i < self->subdomains; i++) {
        common = common_divisor(common, self->subdomain[i].steps);
    }
    const double wanted = (double)self->windows;
    size_t best = 1;
    for (size_t low = 1; low * low <= common; low++) {
        const size_t pair[2] = {low, common / low};
        for (size_t k = 0; k < 2 && common % low == 0; k++) {
            if (fabs(log((double)pair[k] / wanted)) < fabs(log((double)best / wanted))) {
                best = pair[k];
            }
        }
    }
    return best;
}

seam_status check_windows(const case_file *self, seam_error *error)
{
    for (size_t i = 0; self->windows > 0 && i < self->subdomains; i++) {
        const case_subdomain *subdomain = &self->subdomain[i];
        if (subdomain->steps % self->windows == 0) {
            continue;
        }
        const size_t below = subdomain->steps / self->windows * self->windows;
        const size_t first = below > 0 ? below : self->windows;
        const seam_tree *dt = seam_tree_get(subdomain->entry, "dt");
        return SEAM_REJECT(error, dt ? dt : seam_tree_get(subdomain->entry, "steps"),
                           "%zu steps do not divide into %zu windows; take %zu or %zu steps, or "
                           "set time.windows to %zu or auto",
                           subdomain->steps, self->windows, first, first + self->windows,
                           fitting_windows(self));
    }
    return SEAM_OK;
}
