/* Finds the faces on which each boundary entry holds, and warns of entries that miss their aim. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "case/subdomains/axis.h"
#include "core/tree.h"
#include "simulation/inputs.h"
#include "simulation/state.h"

static const double STILL_WATER = 1e-9; /* of the largest flow through a face: round-off */
/* An entry's faces may have this many times the area of its ranges, or that part of it. */
static const double WORST_FIT = 2;

typedef struct {
    double low[3], high[3];
    const char *side;
    double asked, held; /* the area of the boundary in its ranges, and of the faces that it holds */
    bool wins, enters;
} entry_tally;

void inputs_warn(simulation *self, const seam_tree *node, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const seam_error note = case_note(self->config, node, format, arguments);
    va_end(arguments);
    simulation_warn(self, note.text);
}

/* Whether the point is inside a box of the region. */
static bool in_region(const case_file *config, const double point[3])
{
    for (size_t i = 0; i < seam_tree_count(config->region); i++) {
        bool inside = true;
        for (size_t a = 0; a < 3 && a < config->dimension; a++) {
            const seam_tree *range = config->region->children[i]->children[a];
            inside &=
                range->children[0]->number <= point[a] && point[a] <= range->children[1]->number;
        }
        if (inside) {
            return true;
        }
    }
    return false;
}

/* The side that a face of a tensor mesh looks to. */
static size_t find_side(const case_file *config, const case_subdomain *part, const shape *face,
                        double width)
{
    size_t axis = 0;
    double inner[3];
    for (size_t a = 0; a < 3; a++) {
        axis = fabs(face->normal[a]) > fabs(face->normal[axis]) ? a : axis;
        inner[a] = (face->box.low[a] + face->box.high[a]) / 2;
    }
    inner[axis] += width / 2;
    const bool low = part->masked ? in_region(config, inner)
                                  : inner[axis] < part->edges[axis][part->cells[axis]];
    return 2 * axis + !low;
}

/* Returns the entry that wins, or `count`. */
static size_t tally_face(entry_tally *tally, size_t count, const shape *face, const char *side,
                         bool enters)
{
    size_t winner = count;
    for (size_t i = count; i-- > 0;) {
        entry_tally *entry = &tally[i];
        bool holds = strcmp(entry->side, "all") == 0 || strcmp(entry->side, side) == 0;
        double share = holds;
        for (size_t a = 0; a < 3; a++) {
            const double low = face->box.low[a];
            const double high = face->box.high[a];
            const bool centred = entry->low[a] - face->box.slack <= (low + high) / 2 &&
                                 (low + high) / 2 <= entry->high[a] + face->box.slack;
            const double common = fmin(high, entry->high[a]) - fmax(low, entry->low[a]);
            share *= high > low ? fmax(0, common) / (high - low) : centred;
            holds &= centred;
        }
        entry->asked += share * face->area;
        entry->held += holds * face->area;
        winner = holds && winner == count ? i : winner;
        entry->wins |= winner == i;
        entry->enters |= winner == i && enters;
    }
    return winner;
}

static double largest_flow(const simulation_info *info)
{
    double largest = 0;
    for (size_t s = 0; s < info->subdomains; s++) {
        const seam_description *mesh = &info->subdomain[s].description.subdomain;
        for (size_t f = 0; mesh->flow && f < mesh->faces; f++) {
            largest = fmax(largest, fabs(mesh->flow[f]));
        }
    }
    return largest;
}

static bool flow_is_steady(const case_file *config)
{
    const seam_tree *wells = seam_tree_get(config->tree, "wells");
    bool steady = true;
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        steady &= seam_tree_kind(seam_tree_get(wells->children[i], "rate")) == SEAM_NUMBER;
    }
    return steady;
}

static void tally_outer_faces(simulation *self, const seam_tree *list, entry_tally *tally)
{
    const size_t count = seam_tree_count(list);
    memset(self->info.water_out, 0, sizeof self->info.water_out);
    const layout *faces = &self->layout;
    const bool steady = flow_is_steady(self->config);
    const double still = STILL_WATER * largest_flow(&self->info);
    for (size_t s = 0; s < faces->subdomains; s++) {
        const seam_description *mesh = faces->part[s].description;
        for (size_t f = 0, coupled = faces->first[s]; f < mesh->faces; f++) {
            if (coupled < faces->first[s + 1] && faces->face[coupled].index == f) {
                coupled++;
                continue;
            }
            const shape face = shape_of(mesh, f);
            const size_t side =
                find_side(self->config, &self->config->subdomain[s], &face, mesh->width[f]);
            const double flow = mesh->flow ? mesh->flow[f] : 0;
            const size_t entry = tally_face(tally, count, &face, SIDE_NAMES[side], flow < -still);
            const bool named = seam_tree_get(seam_tree_at(list, entry), "name") != NULL;
            *(named ? &self->info.named_water_out[entry] : &self->info.water_out[side]) +=
                steady && flow > still ? flow : 0;
        }
    }
}

/* Such as {side: all, flux: 0}, which may well stand first and be covered. */
static bool is_background(const seam_tree *entry, size_t index)
{
    bool plain = index == 0;
    for (size_t i = 0; i < entry->size; i++) {
        const seam_tree *node = entry->children[i];
        plain &= seam_tree_number(node, 1) == 0 || strcmp(seam_tree_text(node, ""), "all") == 0;
    }
    return plain;
}

static void warn_of_entry(simulation *self, const seam_tree *entry, size_t index,
                          const entry_tally *tally, bool steady)
{
    const seam_tree *inflow = seam_tree_get(entry, "inflow");
    const double fit = tally->held / tally->asked;
    if (tally->held == 0 || is_background(entry, index)) {
        return; /* the subdomains refuse the former */
    }
    if (!tally->wins) {
        inputs_warn(self, entry,
                    "later entries cover all of it, so it does nothing; later ones win, so put the "
                    "widest first, and give a face's flux and inflow in one entry");
    } else if (inflow && seam_tree_number(inflow, 1) != 0 && !tally->enters && steady) {
        inputs_warn(self, inflow,
                    "no water enters there, so it does nothing; choose a side where water flows "
                    "in, or give a \"value\"");
    } else if (fit > WORST_FIT || fit * WORST_FIT < 1) {
        inputs_warn(self, entry,
                    "is small beside the faces, and those whose centres it holds are %.3g times "
                    "its size; put cell edges on the ends of its ranges",
                    fit);
    }
}

static seam_status check_list(simulation *self, const seam_tree *list, seam_error *error)
{
    const size_t count = seam_tree_count(list);
    entry_tally *tally = SEAM_NEW(&self->pool, entry_tally, count);
    self->info.named_water_out = SEAM_NEW(&self->pool, double, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 0; i < count; i++) {
        tally[i].side = seam_tree_text(seam_tree_get(list->children[i], "side"), "all");
        for (size_t a = 0; a < 3; a++) {
            const seam_tree *range = seam_tree_get(list->children[i], AXIS_NAMES[a]);
            tally[i].low[a] = seam_tree_number(seam_tree_at(range, 0), -INFINITY);
            tally[i].high[a] = seam_tree_number(seam_tree_at(range, 1), INFINITY);
        }
    }
    tally_outer_faces(self, list, tally);
    for (size_t i = 0; i < count; i++) {
        warn_of_entry(self, list->children[i], i, &tally[i], flow_is_steady(self->config));
    }
    return SEAM_OK;
}

seam_status inputs_check_boundaries(simulation *self, seam_error *error)
{
    for (size_t s = 0; s < self->info.subdomains; s++) {
        if (self->config->subdomain[s].cells[0] == 0) {
            return SEAM_OK; /* a mesh of its own may look to any side */
        }
    }
    /* The last list shares the water out. */
    SEAM_TRY(check_list(self, seam_tree_find(self->config->tree, "flow.boundary"), error));
    return check_list(self, seam_tree_get(self->config->tree, "boundary"), error);
}
