/* Samples the case's data for its extremes. */
#include "model/extremes.h"

#include <math.h>
#include <string.h>

typedef struct {
    double low;
    double high;
    bool sampled_in_time;
} range;

static void widen(range *self, const range *other)
{
    self->low = fmin(self->low, other->low);
    self->high = fmax(self->high, other->high);
}

static double size_of(const range *self)
{
    return fmax(-self->low, self->high);
}

/* Adds the range of every field under one of the keys. */
static range range_under(model_input *input, const char *const *keys, double end)
{
    range all = {0};
    for (field *data = input->fields.first; data; data = field_next(data)) {
        const char *key = seam_tree_key(field_node(data));
        for (const char *const *wanted = keys; key && *wanted; wanted++) {
            if (strcmp(key, *wanted) == 0) {
                range own;
                field_range(data, &input->region.bounds, end, &own.low, &own.high);
                widen(&all, &own);
                all.sampled_in_time |= field_timing_of(data) != FIELD_STEADY &&
                                       seam_tree_kind(field_node(data)) == SEAM_TEXT;
            }
        }
    }
    return all;
}

data_extremes extremes_of(model_input *input, const medium *coefficients, double end)
{
    static const char *const GIVEN[] = {"initial", "value", "inflow", "concentration", NULL};
    static const char *const SOURCE[] = {"source", NULL};
    static const char *const FLUX[] = {"flux", NULL};
    const range given = range_under(input, GIVEN, end);
    const range source = range_under(input, SOURCE, end);
    const range flux = range_under(input, FLUX, end);

    const tensor_mesh *mesh = coefficients->mesh;
    if (!mesh || seam_tree_count(seam_tree_get(input->setup, "sources")) > 0) {
        return (data_extremes){size_of(&given), INFINITY, INFINITY,
                               given.low < 0 || source.low < 0};
    }
    double storage = INFINITY;
    double width = INFINITY;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        storage = mesh_is_active(mesh, cell) ? fmin(storage, coefficients->storage[cell]) : storage;
    }
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        width = fmin(width, mesh_width(mesh, mesh->boundary[f].cell, mesh->boundary[f].axis));
    }
    /* sin(pi x) is a little below 0 at x = 1. */
    const double noise = 1e-12;
    const double growth = (size_of(&source) + size_of(&flux) / width) / storage;
    const bool sampled = given.sampled_in_time || source.sampled_in_time || flux.sampled_in_time;
    return (data_extremes){
        .concentration = size_of(&given),
        .growth = growth,
        .ceiling = growth > 0 || sampled ? INFINITY : size_of(&given),
        .negative = -given.low > noise * given.high || -source.low > noise * source.high ||
                    flux.high > noise * -flux.low,
    };
}
