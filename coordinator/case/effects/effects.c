/* Warns of tables, wells, materials and outputs that have no effect. */
#include "case/effects/effects.h"

#include <math.h>
#include <string.h>

#include "case/paths.h"

/* When a table's value first differs from 0. */
static double first_effect(const seam_tree *table, const double *times, size_t rows)
{
    const double *values = seam_tree_array(seam_tree_get(table, "values"), &rows);
    const bool linear =
        strcmp(seam_tree_text(seam_tree_get(table, "interpolation"), ""), "linear") == 0;
    size_t row = 0;
    while (row < rows && values[row] == 0) {
        row++;
    }
    return row < rows ? times[row - (linear && row > 0)] : -INFINITY;
}

static void warn_of_table(case_file *self, const data_map *map)
{
    size_t rows = 0;
    const double *times = seam_tree_array(seam_tree_get(map->node, "times"), &rows);
    if (rows == 0) {
        return;
    }
    if (map->kind == RULE_MEASURED) {
        bool inside = false;
        for (size_t row = 0; row < rows; row++) {
            inside |= times[row] >= 0 && times[row] <= self->end;
        }
        if (!inside) {
            case_warn(self, map->node,
                      "none of its times, such as %g, lies between 0 and the end at %g; count them "
                      "from the start of the run",
                      times[0], self->end);
        }
    } else if (first_effect(map->node, times, rows) >= self->end) {
        case_warn(self, map->node,
                  "the table is 0 until time %g, and the run ends at %g, so it does nothing; count "
                  "its times from the start of the run, or give dates and time.start",
                  first_effect(map->node, times, rows), self->end);
    } else if (rows > 1 && times[rows - 1] <= 0) {
        case_warn(self, map->node,
                  "the table ends at time %g, before the run starts, so only its last value "
                  "counts; check its times, and time.start",
                  times[rows - 1]);
    }
}

static bool is_set(const seam_tree *node)
{
    return node && seam_tree_number(node, 1) != 0;
}

static void warn_of_wells(case_file *self)
{
    const seam_tree *wells = seam_tree_get(self->tree, "wells");
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        const seam_tree *concentration = seam_tree_get(wells->children[i], "concentration");
        const double rate = seam_tree_number(seam_tree_get(wells->children[i], "rate"), 1);
        if (rate <= 0 && is_set(concentration)) {
            case_warn(self, concentration,
                      "does nothing, since a rate of %g injects no water; a positive rate injects",
                      rate);
        }
    }
}

static void warn_of_late_entries(case_file *self, const char *key)
{
    const seam_tree *entries = seam_tree_get(self->tree, key);
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        const seam_tree *during = seam_tree_get(entries->children[i], "during");
        if (seam_tree_number(seam_tree_at(during, 0), 0) >= self->end) {
            case_warn(self, during,
                      "starts after the end at %g, so the entry does nothing; count its "
                      "times from the start of the run",
                      self->end);
        }
    }
}

static size_t materials_with(const seam_tree *materials, const char *key)
{
    size_t count = 0;
    for (size_t i = 0; i < seam_tree_count(materials); i++) {
        count += seam_tree_get(materials->children[i], key) != NULL;
    }
    return count;
}

static void warn_of_materials(case_file *self)
{
    const seam_tree *materials = seam_tree_get(self->tree, "materials");
    static const char *const DEFAULTS[] = {"initial", "source"};
    for (size_t k = 0; k < 2 && seam_tree_count(materials) > 0; k++) {
        const seam_tree *node = seam_tree_get(self->tree, DEFAULTS[k]);
        if (is_set(node) && materials_with(materials, DEFAULTS[k]) == materials->size) {
            case_warn(self, node,
                      "does nothing, since every material has its own; remove one of them");
        }
    }
    if (!seam_tree_get(self->tree, "flow") && materials_with(materials, "dispersivity") > 0 &&
        materials_with(materials, "velocity") == 0) {
        case_warn(
            self, materials,
            "dispersivity does nothing where no water moves; give a velocity, or add \"flow\"");
    }
}

/* Later times are ignored so that --set time.end can shorten a run. */
static void warn_of_outputs(case_file *self)
{
    const seam_tree *times = seam_tree_find(self->tree, "output.times");
    bool later = seam_tree_count(times) > 0;
    for (size_t i = 0; later && i < times->size; i++) {
        later = times->children[i]->number > self->end;
    }
    if (later && seam_tree_find(self->tree, "time.end")->line != LINE_OF_OVERRIDE) {
        case_warn(self, times, "all are after the end at %g; count them from the start of the run",
                  self->end);
    }
}

static seam_status warn_of_expressions(case_file *self, const seam_tree *parent, seam_error *error)
{
    for (size_t i = 0; i < seam_tree_count(parent); i++) {
        const seam_tree *node = parent->children[i];
        const span key = span_of(node->key ? node->key : "");
        if (node->kind == SEAM_TEXT &&
            span_is_among(key, "initial source value flux inflow concentration rate")) {
            seam_pool scratch = {0};
            const seam_status status = warn_of_expression(self, node, &scratch, error);
            seam_pool_release(&scratch);
            SEAM_TRY(status);
        } else if (parent != self->tree ||
                   span_is_among(key, "materials boundary wells sources fixed")) {
            SEAM_TRY(warn_of_expressions(self, node, error));
        }
    }
    return SEAM_OK;
}

seam_status warn_of_mistakes(case_file *self, const data_map *maps, seam_error *error)
{
    for (const data_map *map = maps; map; map = map->next) {
        warn_of_table(self, map);
    }
    warn_of_wells(self);
    warn_of_late_entries(self, "sources");
    warn_of_late_entries(self, "fixed");
    warn_of_materials(self);
    warn_of_outputs(self);
    for (size_t s = 0; s < self->subdomains; s++) {
        if (self->subdomain[s].cells[0] == 0) {
            return SEAM_OK; /* its own mesh may have cells anywhere */
        }
    }
    seam_pool scratch = {0};
    const seam_status status = warn_of_zones(self, &scratch, error);
    seam_pool_release(&scratch);
    SEAM_TRY(status);
    return warn_of_expressions(self, self->tree, error);
}
