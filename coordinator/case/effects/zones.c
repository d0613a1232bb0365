/* Zones are painted in order and judged at cell centres, so one can vanish, or take far more or far
 * less room than its box. */
#include <math.h>
#include <string.h>

#include "case/bounds.h"
#include "case/effects/effects.h"
#include "case/subdomains/axis.h"

/* Of a cell's width. It is above the subdomains' own margin, so that no warning is false. */
static const double ROUND_OFF = 1e-3;
/* A zone's cells may take this many times its box's room, or that part of it. A zone that is one
 * and a half cells wide in x and y stays just inside. */
static const double WORST_FIT = 2.25;
/* Comparisons of two zones, after which those that are left count as visible. */
enum { MAX_COMPARISONS = 2000000, MAX_DEPTH = 1000 };

static size_t centres_below(const double *edges, size_t cells, double limit, double margin)
{
    size_t low = 0;
    for (size_t high = cells; low < high;) {
        const size_t i = (low + high) / 2;
        if (edges[i] + (0.5 + margin) * (edges[i + 1] - edges[i]) < limit) {
            low = i + 1;
        } else {
            high = i;
        }
    }
    return low;
}

cell_range cells_between(const case_subdomain *part, size_t dimension, const double low[3],
                         const double high[3])
{
    cell_range found = {.stop = {1, 1, 1}};
    for (size_t a = 0; a < dimension; a++) {
        found.first[a] = centres_below(part->edges[a], part->cells[a], low[a], ROUND_OFF);
        found.stop[a] = centres_below(part->edges[a], part->cells[a], high[a], -ROUND_OFF);
    }
    return found;
}

typedef struct {
    double asked, painted; /* the volume of its box in the domain, and of its cells */
    bool visible;
} zone_tally;

static cell_range paint(const case_subdomain *part, size_t dimension, const seam_tree *zone,
                        zone_tally *tally)
{
    double low[3] = {0};
    double high[3] = {0};
    for (size_t a = 0; a < dimension; a++) {
        const seam_tree *range = seam_tree_get(zone, AXIS_NAMES[a]);
        low[a] = fmax(part->edges[a][0], seam_tree_number(seam_tree_at(range, 0), -INFINITY));
        high[a] = fmin(part->edges[a][part->cells[a]],
                       seam_tree_number(seam_tree_at(range, 1), INFINITY));
    }
    const cell_range cells = cells_between(part, dimension, low, high);
    double asked = 1;
    double painted = 1;
    for (size_t a = 0; a < dimension; a++) {
        asked *= fmax(0, high[a] - low[a]);
        painted *= fmax(0, part->edges[a][cells.stop[a]] - part->edges[a][cells.first[a]]);
    }
    tally->asked += asked;
    tally->painted += painted;
    return cells;
}

static bool ranges_meet(const cell_range *a, const cell_range *b)
{
    bool meet = !range_is_empty(b);
    for (size_t axis = 0; axis < 3; axis++) {
        meet &= a->first[axis] < b->stop[axis] && b->first[axis] < a->stop[axis];
    }
    return meet;
}

/* Cuts off each part of `cells` that lies beside the next cover, and tries the rest on that. */
static bool is_covered(cell_range cells, const cell_range *cover, size_t covers, size_t depth,
                       size_t *comparisons)
{
    while (covers > 0 && !ranges_meet(&cells, cover) && ++*comparisons < MAX_COMPARISONS) {
        cover++;
        covers--;
    }
    bool covered = covers > 0 && ++*comparisons < MAX_COMPARISONS && depth < MAX_DEPTH;
    for (size_t side = 0; covered && side < 6; side++) {
        const size_t a = side / 2;
        cell_range beside = cells;
        if (side % 2 == 0 && cells.first[a] < cover->first[a]) {
            beside.stop[a] = cells.first[a] = cover->first[a];
        } else if (side % 2 == 1 && cells.stop[a] > cover->stop[a]) {
            beside.first[a] = cells.stop[a] = cover->stop[a];
        } else {
            continue;
        }
        covered = is_covered(beside, cover + 1, covers - 1, depth + 1, comparisons);
    }
    return covered;
}

static const char *material_of(const seam_tree *zone)
{
    return seam_tree_text(seam_tree_get(zone, "material"), "");
}

static bool paints(const seam_tree *zone, const char *material)
{
    const seam_tree *legend = seam_tree_get(zone, "materials");
    bool found = strcmp(material_of(zone), material) == 0;
    for (size_t k = 0; k < seam_tree_count(legend); k++) {
        found |= strcmp(legend->children[k]->data, material) == 0;
    }
    return found;
}

/* Whether some zone of that material is visible; or if `tally` is NULL, is there at all. */
static bool shows(const seam_tree *zones, const zone_tally *tally, const char *material)
{
    for (size_t i = 0; i < zones->size; i++) {
        if ((!tally || tally[i].visible) && paints(zones->children[i], material)) {
            return true;
        }
    }
    return false;
}

static void warn_of_no_cell(case_file *self, const seam_tree *entry)
{
    case_warn(self, entry,
              "holds the centre of no cell, so it does nothing; correct its ranges, or refine the "
              "mesh there");
}

static void warn_of_fixed(case_file *self)
{
    const seam_tree *entries = seam_tree_get(self->tree, "fixed");
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        zone_tally tally = {0};
        for (size_t s = 0; s < self->subdomains; s++) {
            paint(&self->subdomain[s], self->dimension, entries->children[i], &tally);
        }
        if (tally.painted == 0) {
            warn_of_no_cell(self, entries->children[i]);
        }
    }
}

static void warn_of_zone(case_file *self, const seam_tree *zones, const zone_tally *tally, size_t i)
{
    const seam_tree *zone = zones->children[i];
    const bool background = i == 0 && zone->size == 1;
    const double fit = tally[i].painted / tally[i].asked;
    if (tally[i].painted == 0) {
        warn_of_no_cell(self, zone);
    } else if (!tally[i].visible && *material_of(zone) && !shows(zones, tally, material_of(zone))) {
        case_warn(self, zone,
                  "later zones cover all of it, so \"%s\" is in no cell; zones are painted in "
                  "order, so put the widest first",
                  material_of(zone));
    } else if (!tally[i].visible && !background) {
        case_warn(self, zone,
                  "later zones cover all of it, so it does nothing; move it down, or remove it");
    } else if (fit > WORST_FIT || fit * WORST_FIT < 1) {
        case_warn(self, zone,
                  "is small beside the cells, and those whose centres it holds are %.3g times its "
                  "size; put cell edges on its sides",
                  fit);
    }
}

seam_status warn_of_zones(case_file *self, seam_pool *scratch, seam_error *error)
{
    const seam_tree *zones = seam_tree_get(self->tree, "zones");
    const size_t count = seam_tree_count(zones);
    zone_tally *tally = SEAM_NEW(scratch, zone_tally, count);
    cell_range *cells = SEAM_NEW(scratch, cell_range, count);
    SEAM_TRY(seam_pool_check(scratch, error));
    size_t comparisons = 0;
    for (size_t s = 0; s < self->subdomains; s++) {
        for (size_t i = count; i-- > 0;) {
            cells[i] = paint(&self->subdomain[s], self->dimension, zones->children[i], &tally[i]);
            tally[i].visible = tally[i].visible || (!range_is_empty(&cells[i]) &&
                                                    !is_covered(cells[i], cells + i + 1,
                                                                count - i - 1, 0, &comparisons));
            if (seam_tree_get(zones->children[i], "grid")) {
                cells[i] = (cell_range){0}; /* it may leave any cell as it is */
            }
        }
    }
    for (size_t i = 0; i < count && self->warnings < MAX_WARNINGS; i++) {
        warn_of_zone(self, zones, tally, i);
    }
    warn_of_fixed(self);
    const seam_tree *materials = seam_tree_get(self->tree, "materials");
    for (size_t i = 0; count > 0 && i < seam_tree_count(materials); i++) {
        if (!shows(zones, NULL, materials->children[i]->key)) {
            case_warn(
                self, materials->children[i],
                "is in no zone, so it does nothing; add a zone for it, or move it to \"define\"");
        }
    }
    return SEAM_OK;
}
