/* Fitting together what the subdomains said of themselves. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "interface/water.h"
#include "simulation/state.h"

static const seam_description *described(const simulation *self, size_t s)
{
    return &self->info.subdomain[s].description.subdomain;
}

static seam_status check_conditions(const simulation *self, size_t s, seam_error *error)
{
    const case_file *config = self->config;
    const unsigned can = described(self, s)->abilities;
    const char *name = config->subdomain[s].name;
    const bool schur = config->coupling.method == METHOD_SCHUR;
    if (!schur && !(can & SEAM_CAN_ROBIN)) {
        return CASE_REJECT(config, error, "coupling.method",
                           "schwarz needs Robin conditions, which subdomain \"%s\" does not offer; "
                           "use `method: schur`",
                           name);
    }
    if (schur && !(can & SEAM_CAN_DIRICHLET)) {
        return CASE_REJECT(config, error, "coupling.method",
                           "schur needs Dirichlet conditions, and subdomain \"%s\" offers only "
                           "%s; use `method: schwarz`",
                           name, can & SEAM_CAN_NEUMANN ? "others" : "Robin conditions");
    }
    if (schur && config->coupling.neumann_neumann && !(can & SEAM_CAN_NEUMANN)) {
        return CASE_REJECT(config, error, "coupling.preconditioner",
                           "neumann-neumann needs Neumann conditions, which subdomain \"%s\" does "
                           "not offer; use `preconditioner: none` or `method: schwarz`",
                           name);
    }
    return SEAM_OK;
}

static seam_status check_abilities(simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    for (size_t s = 0; s < config->subdomains; s++) {
        if (described(self, s)->dimension != described(self, 0)->dimension) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "it is %zuD, and \"%s\" is %zuD; give all subdomains the same axes",
                               described(self, s)->dimension, config->subdomain[0].name,
                               described(self, 0)->dimension);
        }
        if (config->subdomains > 1) {
            SEAM_TRY(check_conditions(self, s, error));
        }
        self->info.subdomain[s].chosen = described(self, s)->steps == 0;
        self->info.can_checkpoint &= (described(self, s)->abilities & SEAM_CAN_CHECKPOINT) != 0;
    }
    return SEAM_OK;
}

seam_status simulation_find_interfaces(simulation *self, seam_pool *pool, seam_error *error)
{
    const size_t count = self->info.subdomains;
    layout_part *part = SEAM_NEW(pool, layout_part, count);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t s = 0; s < count; s++) {
        const seam_tree *scheme =
            seam_tree_find(self->config->subdomain[s].entry, "scheme.diffusion");
        const bool lumped = strcmp(seam_tree_text(scheme, ""), "lumped") == 0;
        part[s] = (layout_part){self->info.subdomain[s].name, described(self, s), lumped};
    }
    seam_status status = layout_create(part, count, pool, &self->layout, error);
    if (status == SEAM_OK) {
        status = water_distribute(&self->layout, pool, error);
    }
    simulation_explain(self, self->layout.culprit, status, error);
    self->info.interfaces = self->layout.interfaces;
    self->info.interface = self->layout.interface;
    return status;
}

static seam_status reject_probe(simulation *self, const case_probe *probe, seam_error *error)
{
    bounds domain = bounds_of(described(self, 0));
    for (size_t s = 1; s < self->info.subdomains; s++) {
        const bounds box = bounds_of(described(self, s));
        for (size_t axis = 0; axis < 3; axis++) {
            domain.low[axis] = fmin(domain.low[axis], box.low[axis]);
            domain.high[axis] = fmax(domain.high[axis], box.high[axis]);
        }
    }
    const size_t dimension = described(self, 0)->dimension;
    char key[sizeof error->key];
    snprintf(key, sizeof key, "output.probes.%s", probe->name);
    return CASE_REJECT(self->config, error, key,
                       "%s is outside the domain; move it into a subdomain (they lie between %s "
                       "and %s)",
                       place_of(probe->at, dimension).text, place_of(domain.low, dimension).text,
                       place_of(domain.high, dimension).text);
}

static seam_status place_probes(simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    size_t *columns = SEAM_NEW(&self->pool, size_t, config->subdomains);
    self->info.probe = SEAM_NEW(&self->pool, probe_info, config->probes);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t p = 0; p < config->probes; p++) {
        double strongest = 0;
        for (size_t s = 0; s < config->subdomains; s++) {
            const seam_array holds = self->info.subdomain[s].description.holds;
            const double claim = p < holds.count ? holds.at[p] : 0;
            if (claim > strongest) {
                strongest = claim;
                self->info.probe[p] = (probe_info){s, columns[s]};
            }
            columns[s] += claim > 0;
        }
        if (strongest == 0) {
            return reject_probe(self, &config->probe[p], error);
        }
    }
    return SEAM_OK;
}

seam_status simulation_arrange(simulation *self, seam_error *error)
{
    SEAM_TRY(check_abilities(self, error));
    SEAM_TRY(simulation_check_periods(self, error));
    SEAM_TRY(simulation_find_interfaces(self, &self->pool, error));
    return place_probes(self, error);
}
