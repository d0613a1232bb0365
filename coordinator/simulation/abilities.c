/* Refuses a case that asks a program for more than its abilities, since it cannot reject a key that
 * it has never heard of. */
#include <math.h>
#include <string.h>

#include "core/tree.h"
#include "simulation/state.h"

/* Whether an entry's point or ranges reach into the box. One that lists cells may be anywhere. */
static bool reaches(const seam_tree *entry, const bounds *box, size_t dimension)
{
    static const char *const AXES[] = {"x", "y", "z"};
    bool inside = true;
    for (size_t axis = 0; axis < dimension && axis < 3; axis++) {
        const seam_tree *range = seam_tree_get(entry, AXES[axis]);
        const double at = seam_tree_number(seam_tree_at(seam_tree_get(entry, "at"), axis), NAN);
        inside &=
            !(at < box->low[axis] - box->slack || at > box->high[axis] + box->slack) &&
            seam_tree_number(seam_tree_at(range, 0), -INFINITY) < box->high[axis] - box->slack &&
            seam_tree_number(seam_tree_at(range, 1), INFINITY) > box->low[axis] + box->slack;
    }
    return inside;
}

static seam_status check_placed_sources(const case_file *config, size_t s,
                                        const seam_description *given, seam_error *error)
{
    static const char *const KEYS[] = {"sources", "fixed", "packages"};
    const bounds box = bounds_of(given);
    for (size_t k = 0; k < sizeof KEYS / sizeof *KEYS; k++) {
        const seam_tree *entries = seam_tree_get(config->tree, KEYS[k]);
        for (size_t i = 0; i < seam_tree_count(entries); i++) {
            if (given->faces == 0 || reaches(seam_tree_at(entries, i), &box, config->dimension)) {
                return CASE_REJECT(config, error, config->subdomain[s].key,
                                   "an entry of `%s` lies in it, and its program lacks the ability "
                                   "\"place_sources\"; use the built-in solver there, or a "
                                   "material's `source` in a zone",
                                   KEYS[k]);
            }
        }
    }
    return SEAM_OK;
}

seam_status simulation_check_periods(simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    for (size_t s = 0; s < config->subdomains; s++) {
        const seam_description *given = &self->info.subdomain[s].description.subdomain;
        if (config->grid && given->cells != case_grid_cells(config->grid, s)) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "its program describes %zu cells, and its part of the flow model's "
                               "grid has %zu; use one that reads subdomain.grid in its setup",
                               given->cells, case_grid_cells(config->grid, s));
        }
        if (!(given->abilities & SEAM_CAN_PLACE_SOURCES)) {
            SEAM_TRY(check_placed_sources(config, s, given, error));
        }
        if (config->periods > 1 && !(given->abilities & SEAM_CAN_CHANGE_FLOW)) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "the flow, or the entries that hold, change at time %.9g, and its "
                               "program lacks the ability \"change_flow\"; use the built-in solver "
                               "there, or end the run by then",
                               config->period_start[1]);
        }
    }
    return SEAM_OK;
}

static bool may_lie_in(const case_file *config, const char *material, const seam_description *given)
{
    const seam_tree *zones = seam_tree_get(config->tree, "zones");
    const bounds box = bounds_of(given);
    bool found = seam_tree_count(zones) == 0;
    for (size_t i = 0; i < seam_tree_count(zones); i++) {
        const seam_tree *zone = zones->children[i];
        found |= strcmp(seam_tree_text(seam_tree_get(zone, "material"), material), material) == 0 &&
                 (given->faces == 0 || reaches(zone, &box, config->dimension));
    }
    return found;
}

static seam_status check_storage(const case_file *config, size_t s, const seam_description *given,
                                 seam_error *error)
{
    static const char *const KEYS[] = {"kd", "freundlich", "langmuir", "solubility", "immobile"};
    const seam_tree *materials = seam_tree_get(config->tree, "materials");
    for (size_t i = 0; i < seam_tree_count(materials); i++) {
        const seam_tree *material = materials->children[i];
        for (size_t k = 0; k < sizeof KEYS / sizeof *KEYS; k++) {
            if (seam_tree_get(material, KEYS[k]) && may_lie_in(config, material->key, given)) {
                return CASE_REJECT(config, error, config->subdomain[s].key,
                                   "a zone of \"%s\", which has `%s`, reaches into it, and its "
                                   "program lacks the ability \"store\"; use the built-in solver "
                                   "there, or `retardation`",
                                   material->key, KEYS[k]);
            }
        }
    }
    return SEAM_OK;
}

seam_status simulation_check_species(const simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    for (size_t s = 0; s < config->subdomains; s++) {
        const seam_description *given = &self->info.subdomain[s].description.subdomain;
        if (config->species.name && !(given->abilities & SEAM_CAN_CARRY_SPECIES)) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "the case has `species`, and its program lacks the ability "
                               "\"species\"; use the built-in solver there");
        }
        if (!(given->abilities & SEAM_CAN_STORE)) {
            SEAM_TRY(check_storage(config, s, given, error));
        }
    }
    return SEAM_OK;
}
