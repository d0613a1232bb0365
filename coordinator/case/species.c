/* A case's `species`: their order in the chains, and the case as one of them sees it. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "case/paths.h"
#include "case/stages.h"
#include "support/suggestion.h"

/* By which shares may add up to more than 1: far above round-off, and below any that is meant. */
static const double SHARE_NOISE = 1e-9;

typedef struct {
    const seam_tree *map;
    size_t count;
    const seam_tree **ordered; /* [species] parents first, and otherwise as in the case */
    seam_pool *pool;
} chains;

static double decay_of(const seam_tree *species)
{
    return seam_tree_number(seam_tree_get(species, "decay"), 0) +
           M_LN2 / seam_tree_number(seam_tree_get(species, "half_life"), INFINITY);
}

static double share_of(const seam_tree *parent, const seam_tree *daughter)
{
    return seam_tree_number(
        seam_tree_get(seam_tree_get(parent, "daughters"), seam_tree_key(daughter)), 0);
}

/* The letters of a name such as U-233, U233 or Am-242m. Any other species is an element of its own.
 */
static const char *element_of(const chains *self, const seam_tree *species)
{
    const char *name = species->key;
    const bool symbol = isupper((unsigned char)name[0]);
    const size_t letters = symbol && islower((unsigned char)name[1]) ? 2 : 1;
    const char *number = name + letters + (name[letters] == '-');
    const size_t digits = strspn(number, "0123456789");
    const bool nuclide = symbol && digits >= (name[letters] == '-' ? 1U : 2U) &&
                         (!number[digits] || strcmp(number + digits, "m") == 0);
    const char *guessed = nuclide ? seam_pool_text(self->pool, name, letters) : NULL;
    return seam_tree_text(seam_tree_get(species, "element"), guessed ? guessed : name);
}

static seam_status check_known(const chains *self, const seam_tree *node, bool or_element,
                               seam_error *error)
{
    suggestion search = {.typed = node->key};
    for (size_t i = 0; i < self->count; i++) {
        const seam_tree *species = self->map->children[i];
        if (strcmp(species->key, node->key) == 0 ||
            (or_element && strcmp(element_of(self, species), node->key) == 0)) {
            return SEAM_OK;
        }
        suggestion_offer(&search, species->key);
    }
    return SEAM_REJECT(error, node,
                       search.best
                           ? "unknown species \"%s\"; did you mean \"%s\"?"
                           : "unknown species \"%s\"; add it to `species`, or use one of %s",
                       node->key, search.best ? search.best : search.all);
}

static seam_status check_daughters(const chains *self, const seam_tree *species, seam_error *error)
{
    const seam_tree *daughters = seam_tree_get(species, "daughters");
    double sum = 0;
    for (size_t i = 0; i < seam_tree_count(daughters); i++) {
        SEAM_TRY(check_known(self, daughters->children[i], false, error));
        sum += daughters->children[i]->number;
    }
    if (sum > 1 + SHARE_NOISE) {
        return SEAM_REJECT(
            error, daughters,
            "the shares of \"%s\" add up to %.10g; give the part of its decayed moles "
            "that becomes each daughter, at most 1 in all",
            species->key, sum);
    }
    if (sum > 0 && !seam_tree_get(species, "decay") && !seam_tree_get(species, "half_life")) {
        return SEAM_REJECT(error, daughters,
                           "\"%s\" does not decay; give it a `half_life` or a `decay`",
                           species->key);
    }
    return SEAM_OK;
}

static bool is_among(const seam_tree *const *list, size_t count, const seam_tree *species)
{
    while (count > 0 && list[count - 1] != species) {
        count--;
    }
    return count > 0;
}

/* A parent that is not among the first `placed`, or NULL. */
static const seam_tree *waits_for(const chains *self, size_t placed, const seam_tree *species)
{
    for (size_t i = 0; i < self->count; i++) {
        const seam_tree *parent = self->map->children[i];
        if (share_of(parent, species) > 0 && !is_among(self->ordered, placed, parent)) {
            return parent;
        }
    }
    return NULL;
}

/* Going back from parent to parent ends in a cycle. */
static seam_status reject_cycle(const chains *self, size_t placed, const seam_tree *species,
                                seam_error *error)
{
    for (size_t i = 0; i < self->count; i++) {
        species = waits_for(self, placed, species);
    }
    const char *cycle = species->key;
    const seam_tree *parent = species;
    do {
        parent = waits_for(self, placed, parent);
        cycle = seam_pool_format(self->pool, "%s -> %s", parent->key, cycle);
    } while (cycle && parent != species);
    SEAM_TRY(seam_pool_check(self->pool, error));
    return SEAM_REJECT(error, seam_tree_get(species, "daughters"),
                       "%s is a cycle; a species cannot come from itself, so remove one of those "
                       "daughters",
                       cycle);
}

static seam_status put_in_order(const chains *self, seam_error *error)
{
    for (size_t placed = 0; placed < self->count; placed++) {
        const seam_tree *blocked = NULL;
        for (size_t i = 0; i < self->count && !self->ordered[placed]; i++) {
            const seam_tree *species = self->map->children[i];
            if (!is_among(self->ordered, placed, species)) {
                blocked = species;
                self->ordered[placed] = waits_for(self, placed, species) ? NULL : species;
            }
        }
        if (blocked && !self->ordered[placed]) {
            return reject_cycle(self, placed, blocked, error);
        }
    }
    return SEAM_OK;
}

/* ---- One species' view ---- */

/* Without its value, an entry would be of another kind or of none. */
static bool needs_value(const char *key)
{
    return strcmp(key, "value") == 0 || strcmp(key, "rate") == 0 ||
           strcmp(key, "concentration") == 0 || strcmp(key, "exchange") == 0;
}

/* The map is left with no parent. */
static seam_status choose_value(const chains *self, const seam_tree *species, seam_tree *map,
                                seam_error *error)
{
    for (size_t i = 0; i < map->size; i++) {
        SEAM_TRY(check_known(self, map->children[i], true, error));
    }
    const seam_tree *own = seam_tree_get(map, species->key);
    own = own ? own : seam_tree_get(map, element_of(self, species));
    if (own || needs_value(map->key)) {
        seam_tree_put(self->pool, map->parent, map->key,
                      own ? (seam_tree *)own : seam_tree_new_number(self->pool, 0));
    } else {
        detach(map);
    }
    map->parent = NULL;
    return seam_pool_check(self->pool, error);
}

static void drop_lost_maps(const seam_tree *root, data_map **maps)
{
    while (*maps) {
        const seam_tree *top = (*maps)->node;
        while (top->parent) {
            top = top->parent;
        }
        if (top == root) {
            maps = &(*maps)->next;
        } else {
            *maps = (*maps)->next;
        }
    }
}

static seam_status refuse_decay(const seam_tree *map, seam_error *error)
{
    const seam_tree *own = seam_tree_get(map, "decay");
    own = own ? own : seam_tree_get(map, "half_life");
    return own ? SEAM_REJECT(error, own,
                             "with `species`, each decays at one rate everywhere; give "
                             "that under species.NAME, and remove this")
               : SEAM_OK;
}

static seam_status give_decay(case_file *self, double decay, seam_error *error)
{
    const seam_tree *materials = seam_tree_get(self->tree, "materials");
    for (size_t i = 0; i < seam_tree_count(materials); i++) {
        seam_tree *material = materials->children[i];
        const seam_tree *zones = seam_tree_get(material, "immobile");
        SEAM_TRY(refuse_decay(material, error));
        for (size_t z = 0; z < seam_tree_count(zones); z++) {
            SEAM_TRY(refuse_decay(zones->children[z], error));
        }
        if (decay > 0) {
            seam_tree_add(&self->pool, material, "decay", seam_tree_new_number(&self->pool, decay));
        }
    }
    return SEAM_OK;
}

/* Whether any material limits the species, before the maps are replaced. */
static bool is_limited(const chains *self, const seam_tree *species)
{
    const seam_tree *materials = seam_tree_get(self->map->parent, "materials");
    bool limited = false;
    for (size_t i = 0; i < seam_tree_count(materials); i++) {
        const seam_tree *limit = seam_tree_get(materials->children[i], "solubility");
        const bool for_all = limit && (limit->kind != SEAM_MAP || seam_tree_get(limit, "file") ||
                                       seam_tree_get(limit, "layers"));
        limited |= for_all || seam_tree_get(limit, species->key) ||
                   seam_tree_get(limit, element_of(self, species));
    }
    return limited;
}

static bool share_a_solubility(const chains *self, const seam_tree *one, const seam_tree *other)
{
    return one != other && strcmp(element_of(self, one), element_of(self, other)) == 0 &&
           (is_limited(self, one) || is_limited(self, other));
}

/* Adds a list [species] to the setup, unless it is all zeros. Returns whether it did. */
static bool add_relatives(const chains *self, seam_tree *setup, const char *key,
                          const double *values)
{
    seam_tree *list = seam_tree_new(self->pool, SEAM_LIST);
    bool any = false;
    for (size_t i = 0; i < self->count; i++) {
        seam_tree_add(self->pool, list, NULL, seam_tree_new_number(self->pool, values[i]));
        any |= values[i] > 0;
    }
    seam_tree_add(self->pool, setup, key, any ? list : NULL);
    return any;
}

static seam_status describe(const chains *self, case_species *own, seam_error *error)
{
    const seam_tree *species = self->ordered[own->index];
    double *parents = SEAM_NEW(self->pool, double, self->count);
    double *isotopes = SEAM_NEW(self->pool, double, self->count);
    bool *ancestor = SEAM_NEW(self->pool, bool, self->count);
    SEAM_TRY(seam_pool_check(self->pool, error));
    bool has_daughters = false;
    for (size_t i = self->count; i-- > 0;) {
        const seam_tree *other = self->ordered[i];
        parents[i] = share_of(other, species) * decay_of(other);
        isotopes[i] = share_a_solubility(self, species, other);
        has_daughters |= share_of(species, other) > 0;
        ancestor[i] = other == species;
        for (size_t k = i + 1; k < self->count; k++) {
            ancestor[i] |= ancestor[k] && share_of(other, self->ordered[k]) > 0;
        }
        for (size_t k = 0; ancestor[i] && k < self->count; k++) {
            own->follows_isotopes |= share_a_solubility(self, other, self->ordered[k]);
        }
    }
    seam_tree *setup = seam_tree_new(self->pool, SEAM_MAP);
    seam_tree_add(self->pool, setup, "name", seam_tree_new_text(self->pool, species->key));
    seam_tree_add(self->pool, setup, "has_daughters",
                  seam_tree_new_bool(self->pool, has_daughters));
    own->has_parents = add_relatives(self, setup, "parents", parents);
    add_relatives(self, setup, "isotopes", isotopes);
    own->name = species->key;
    own->count = self->count;
    own->setup = setup;
    return seam_pool_check(self->pool, error);
}

seam_status select_species(case_file *self, data_map **maps, seam_error *error)
{
    const seam_tree *map = seam_tree_get(self->tree, "species");
    if (!map) {
        return SEAM_OK;
    }
    const seam_tree *observations = seam_tree_find(self->tree, "output.observations");
    if (observations) {
        return SEAM_REJECT(error, observations,
                           "cannot tell which of the `species` was measured; remove it");
    }
    const chains all = {map, map->size, SEAM_NEW(&self->pool, const seam_tree *, map->size),
                        &self->pool};
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 0; i < all.count; i++) {
        SEAM_TRY(check_daughters(&all, map->children[i], error));
    }
    SEAM_TRY(put_in_order(&all, error));
    SEAM_TRY(describe(&all, &self->species, error));
    const seam_tree *species = all.ordered[self->species.index];
    for (const data_map *each = *maps; each; each = each->next) {
        if (each->kind == RULE_BY_SPECIES) {
            SEAM_TRY(choose_value(&all, species, each->node, error));
        }
    }
    drop_lost_maps(self->tree, maps);
    return give_decay(self, decay_of(species), error);
}
