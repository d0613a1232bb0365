/* The water of the flow model's boundary packages, and the concentrations that a case gives it. */
#include <strings.h>

#include "case/grid/stages.h"
#include "case/paths.h"
#include "core/sort.h"
#include "support/suggestion.h"

static size_t find_package(const flow_model *model, const char *name)
{
    size_t package = 0;
    while (package < model->budget.packages &&
           strcasecmp(model->budget.package[package].text, name) != 0) {
        package++;
    }
    return package;
}

static size_t find_auxiliary(const exchange_list *list, const char *name)
{
    size_t column = 0;
    while (column < list->auxiliaries && strcasecmp(list->auxiliary[column].text, name) != 0) {
        column++;
    }
    return column;
}

static seam_status check_auxiliary(const flow_water *water, size_t package, const seam_tree *name,
                                   seam_error *error)
{
    const exchange_list *list = water->exchanges;
    while (list && list->package != package) {
        list = list->next;
    }
    if (!list || find_auxiliary(list, name->data) < list->auxiliaries) {
        return SEAM_OK;
    }
    suggestion search = {.typed = name->data};
    for (size_t column = 0; column < list->auxiliaries; column++) {
        suggestion_offer(&search, list->auxiliary[column].text);
    }
    return SEAM_REJECT(error, name,
                       "the budget file has no \"%s\" for this package, but %s; name one that it "
                       "has, or add it to the package's AUXILIARY option and run the flow model",
                       search.typed, list->auxiliaries ? search.all : "no auxiliary variables");
}

static seam_status check_package(const flow_model *model, const flow_water *water,
                                 const seam_tree *entries, seam_error *error)
{
    const size_t package = find_package(model, entries->key);
    if (package == model->budget.packages) {
        suggestion search = {.typed = entries->key};
        for (size_t k = 0; k < model->budget.packages; k++) {
            suggestion_offer(&search, model->budget.package[k].text);
        }
        return SEAM_REJECT(error, entries,
                           "the budget file has no such package, but %s; name one of those, or "
                           "add SAVE_FLOWS to the flow model's name file and run it again",
                           package ? search.all : "none at all");
    }
    if (child_in_any_case(entries->parent, entries->key) != entries) {
        return SEAM_REJECT(error, entries, "repeats a package, since letter case does not count");
    }
    for (size_t i = 0; i < entries->size; i++) {
        const seam_tree *name = seam_tree_get(entries->children[i], "auxiliary");
        SEAM_TRY(name ? check_auxiliary(water, package, name, error) : SEAM_OK);
    }
    return SEAM_OK;
}

seam_status check_packages(case_file *self, seam_error *error)
{
    const seam_tree *packages = seam_tree_get(self->tree, "packages");
    flow_model *model = &self->grid->model;
    seam_pool scratch = {0};
    flow_water water = {0};
    seam_status status = packages ? flow_model_water(model, 0, &scratch, &water, error) : SEAM_OK;
    for (size_t i = 0; status == SEAM_OK && i < seam_tree_count(packages); i++) {
        status = check_package(model, &water, seam_tree_at(packages, i), error);
    }
    seam_pool_release(&scratch);
    return status;
}

/* ---- In a subdomain's setup ---- */

static bool applies(const seam_tree *entry, size_t node)
{
    const seam_tree *cells = seam_tree_get(entry, "cells");
    size_t count = 0;
    const double *list = seam_tree_array(cells, &count);
    const size_t place = seam_count_up_to(list, count, (double)node);
    const bool found = !cells || (place > 0 && list[place - 1] == (double)node);
    return found && !seam_tree_get(entry, "idle");
}

/* The items of a package that one of its entries holds for. */
typedef struct {
    size_t count;
    double *cell, *rate, *carried; /* NULL while they are only counted */
} entry_items;

/* The last entry has no keys, and holds where no other does. */
static void sort_item(const case_grid *grid, const exchange_list *list, size_t item,
                      const seam_tree *entries, entry_items *items)
{
    size_t chosen = entries->size - 1;
    for (size_t i = 0; i + 1 < entries->size; i++) {
        chosen = applies(entries->children[i], list->node[item]) ? i : chosen;
    }
    const seam_tree *entry = entries->children[chosen];
    if (list->rate[item] < 0 && seam_tree_bool(seam_tree_get(entry, "evaporates"), false)) {
        return;
    }
    entry_items *own = &items[chosen];
    const size_t column =
        find_auxiliary(list, seam_tree_text(seam_tree_get(entry, "auxiliary"), " "));
    if (own->cell) {
        own->cell[own->count] = grid->place[list->node[item]];
        own->rate[own->count] = list->rate[item];
        own->carried[own->count] =
            column < list->auxiliaries ? list->value[item * list->auxiliaries + column] : 0;
    }
    own->count++;
}

typedef struct {
    const case_grid *grid;
    const flow_water *water;
    size_t subdomain;
    seam_pool *pool;
} package_part;

static void sort_items(const package_part *self, size_t package, const seam_tree *entries,
                       entry_items *items)
{
    for (const exchange_list *list = self->water->exchanges; list; list = list->next) {
        for (size_t i = 0; list->package == package && i < list->count; i++) {
            if (list->rate[i] != 0 && self->grid->part[list->node[i]] == self->subdomain) {
                sort_item(self->grid, list, i, entries, items);
            }
        }
    }
}

static void fill_package(const package_part *self, size_t package, seam_tree *entries)
{
    seam_pool *pool = self->pool;
    seam_tree_add(pool, entries, NULL, seam_tree_new(pool, SEAM_MAP));
    entry_items *items = SEAM_NEW(pool, entry_items, seam_tree_count(entries));
    if (pool->failed) {
        return;
    }
    sort_items(self, package, entries, items);
    for (entry_items *own = items; own < items + entries->size; own++) {
        *own =
            (entry_items){0, SEAM_NEW(pool, double, own->count), SEAM_NEW(pool, double, own->count),
                          SEAM_NEW(pool, double, own->count)};
    }
    if (pool->failed) {
        return;
    }
    sort_items(self, package, entries, items);
    for (size_t i = 0; i < entries->size; i++) {
        seam_tree *entry = entries->children[i];
        const entry_items *own = &items[i];
        seam_tree_put(pool, entry, "cells", seam_tree_new_array(pool, own->cell, own->count));
        seam_tree_put(pool, entry, "rates", seam_tree_new_array(pool, own->rate, own->count));
        if (seam_tree_get(entry, "auxiliary")) {
            seam_tree_put(pool, entry, "carried",
                          seam_tree_new_array(pool, own->carried, own->count));
        }
    }
}

void add_packages(const case_file *config, const flow_water *water, size_t subdomain,
                  seam_tree *setup, seam_pool *pool)
{
    const budget_file *budget = &config->grid->model.budget;
    const package_part self = {config->grid, water, subdomain, pool};
    seam_tree *packages = child_in_any_case(setup, "packages");
    packages =
        packages ? packages : seam_tree_add(pool, setup, "packages", seam_tree_new(pool, SEAM_MAP));
    for (size_t package = 0; package < budget->packages; package++) {
        const char *name = budget->package[package].text;
        seam_tree *entries = child_in_any_case(packages, name);
        fill_package(&self, package,
                     entries ? entries
                             : seam_tree_add(pool, packages, name, seam_tree_new(pool, SEAM_LIST)));
    }
}
