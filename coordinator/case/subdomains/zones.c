/* A zone is a box of one material, or a grid of codes with a material for each code. */
#include <math.h>
#include <string.h>

#include "case/files/number.h"
#include "case/stages.h"

seam_status check_zones(const case_file *self, seam_error *error)
{
    const seam_tree *zones = seam_tree_get(self->tree, "zones");
    for (size_t i = 0; i < seam_tree_count(zones); i++) {
        const seam_tree *zone = zones->children[i];
        const bool gridded = seam_tree_get(zone, "grid") || seam_tree_get(zone, "materials");
        if (!gridded && !seam_tree_get(zone, "material")) {
            return SEAM_REJECT(error, zone,
                               "\"material\" is missing; add it (the material that fills the box)");
        }
        if (gridded &&
            !(zone->size == 2 && seam_tree_get(zone, "grid") && seam_tree_get(zone, "materials"))) {
            return SEAM_REJECT(error, zone,
                               "write {grid: {file: ...}, materials: {CODE: NAME, ...}}, with any "
                               "axes beside \"file\"");
        }
    }
    return SEAM_OK;
}

typedef struct {
    double code;
    double material; /* its place in the case's materials; NaN where the zone paints nothing */
} legend_entry;

static seam_status read_legend_entry(const seam_tree *materials, const seam_tree *given,
                                     legend_entry *entry, seam_error *error)
{
    const number_reading code = number_read(given->key, strlen(given->key), '.');
    if (!code.plain) {
        return SEAM_REJECT(error, given, "is no number; write the code first, as in {1: sand}");
    }
    *entry = (legend_entry){code.value, NAN};
    for (size_t i = 0; i < seam_tree_count(materials); i++) {
        if (strcmp(materials->children[i]->key, given->data) == 0) {
            entry->material = (double)i;
        }
    }
    if (isnan(entry->material) && strcmp(given->data, "none") != 0) {
        return SEAM_REJECT(error, given,
                           "unknown material \"%s\"; add it to `materials`, or write none to leave "
                           "those cells as they are",
                           (const char *)given->data);
    }
    return SEAM_OK;
}

static seam_status decode_zone(case_file *self, const seam_tree *zone, seam_error *error)
{
    const seam_tree *given = seam_tree_get(zone, "materials");
    seam_tree *grid = (seam_tree *)seam_tree_get(zone, "grid");
    size_t cells = 0;
    const double *gaps = seam_tree_array(seam_tree_get(grid, "missing"), &cells);
    const double *codes = seam_tree_array(seam_tree_get(grid, "values"), &cells);
    legend_entry *legend = SEAM_NEW(&self->pool, legend_entry, given->size);
    double *values = SEAM_NEW(&self->pool, double, cells);
    double *missing = SEAM_NEW(&self->pool, double, cells);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t k = 0; k < given->size; k++) {
        SEAM_TRY(read_legend_entry(seam_tree_get(self->tree, "materials"), given->children[k],
                                   &legend[k], error));
    }
    for (size_t i = 0; i < cells; i++) {
        size_t k = 0;
        while (k < given->size && legend[k].code != codes[i]) {
            k++;
        }
        const bool gap = gaps && gaps[i] != 0;
        if (k == given->size && !gap) {
            return SEAM_REJECT(error, given,
                               "the grid holds the code %.15g, which is not here; add its "
                               "material, or none to leave those cells as they are",
                               codes[i]);
        }
        missing[i] = gap || isnan(legend[k].material);
        values[i] = missing[i] != 0 ? 0 : legend[k].material;
    }
    seam_tree_put(&self->pool, grid, "values", seam_tree_new_array(&self->pool, values, cells));
    seam_tree_put(&self->pool, grid, "missing", seam_tree_new_array(&self->pool, missing, cells));
    return seam_pool_check(&self->pool, error);
}

seam_status decode_zones(case_file *self, seam_error *error)
{
    const seam_tree *zones = seam_tree_get(self->tree, "zones");
    for (size_t i = 0; i < seam_tree_count(zones); i++) {
        if (seam_tree_get(zones->children[i], "grid")) {
            SEAM_TRY(decode_zone(self, zones->children[i], error));
        }
    }
    return SEAM_OK;
}
