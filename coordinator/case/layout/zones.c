/* Zones are judged at cell centres, so one that is thinner than a cell can vanish. */
#include <math.h>

#include "case/layout/axis.h"
#include "case/stages.h"

/* The margin for round-off is above the subdomains' own, so that no warning is false. */
static bool holds_a_centre(const seam_tree *range, const double *edges, size_t cells)
{
    const double low = seam_tree_number(seam_tree_at(range, 0), -INFINITY);
    const double high = seam_tree_number(seam_tree_at(range, 1), INFINITY);
    for (size_t i = 0; i < cells; i++) {
        const double centre = (edges[i] + edges[i + 1]) / 2;
        const double margin = 1e-3 * (edges[i + 1] - edges[i]);
        if (low - margin <= centre && centre <= high + margin) {
            return true;
        }
    }
    return false;
}

/* A subdomain that brings its own mesh may have cells anywhere. */
static bool may_paint(const case_file *self, const seam_tree *zone)
{
    bool paints = false;
    for (size_t i = 0; !paints && i < self->subdomains; i++) {
        const case_subdomain *part = &self->subdomain[i];
        paints = true;
        for (size_t axis = 0; paints && part->cells[0] > 0 && axis < self->dimension; axis++) {
            paints = holds_a_centre(seam_tree_get(zone, AXIS_NAMES[axis]), part->edges[axis],
                                    part->cells[axis]);
        }
    }
    return paints;
}

void warn_of_empty_zone(case_file *self)
{
    const seam_tree *zones = seam_tree_get(self->tree, "zones");
    for (size_t i = 0; i < seam_tree_count(zones); i++) {
        const seam_tree *zone = seam_tree_at(zones, i);
        if (!may_paint(self, zone)) {
            case_warn(self, zone,
                      "holds the centre of no cell, so it does nothing; correct its ranges, "
                      "or refine the mesh there");
            return;
        }
    }
}
