/* Warns of probes that read one of several cells that differ, and of a result that is all zero. */
#include <math.h>

#include "core/tree.h"
#include "simulation/inputs.h"
#include "simulation/state.h"

enum { MOST_TOUCHED = 8 };
static const double ON_EDGE = 1e-6; /* of a cell's width */
/* Of a probe's peak: how far apart the cells around it may be. A curve that is steeper rises from
 * nothing to its peak in under two cells. */
static const double NOTABLE_GAP = 0.5;
/* Of the highest concentration. Further out in a plume's tail, neighbours always differ by much. */
static const double FAINT = 1e-2;

typedef struct {
    size_t count;
    size_t subdomain[MOST_TOUCHED], cell[MOST_TOUCHED];
    double peak;
    double gap, gap_time, least, most; /* the widest so far, and the cells' values then */
} probe_watch;

struct input_watch {
    probe_watch *probe; /* [probe] */
    size_t windows;
    double highest;
    bool anything; /* has been other than zero */
};

/* The one or two cells along an axis that touch a point; returns their count. */
static size_t touch_along(const double *edges, size_t cells, double point, size_t *first)
{
    size_t count = 0;
    for (size_t i = cells; i-- > 0;) {
        const double slack = ON_EDGE * (edges[i + 1] - edges[i]);
        if (edges[i] - slack <= point && point <= edges[i + 1] + slack) {
            *first = i;
            count++;
        }
    }
    return count;
}

static void find_touched(const simulation_info *info, const double point[3], probe_watch *self)
{
    for (size_t s = 0; s < info->subdomains; s++) {
        const seam_description_message *own = &info->subdomain[s].description;
        const seam_description *mesh = &own->subdomain;
        size_t first[3] = {0};
        size_t count[3] = {mesh->edges[0] != NULL, 1, 1};
        for (size_t a = 0; mesh->edges[0] && a < mesh->dimension; a++) {
            count[a] = touch_along(mesh->edges[a], mesh->axis_cells[a], point[a], &first[a]);
        }
        for (size_t k = 0; k < count[0] * count[1] * count[2] && self->count < MOST_TOUCHED; k++) {
            const size_t row = (first[2] + k / count[0] / count[1]) * mesh->axis_cells[1] +
                               first[1] + k / count[0] % count[1];
            const size_t cell = row * mesh->axis_cells[0] + first[0] + k % count[0];
            if (own->active.count == 0 || own->active.at[cell] != 0) {
                self->subdomain[self->count] = s;
                self->cell[self->count++] = cell;
            }
        }
    }
}

static const seam_tree *probe_node(const case_file *config, size_t probe)
{
    return seam_tree_at(seam_tree_find(config->tree, "output.probes"), probe);
}

/* Each of the cells around a well that pumps has the water from its own direction. */
static bool is_at_pump(const case_file *config, const double point[3])
{
    const seam_tree *wells = seam_tree_get(config->tree, "wells");
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        bool same = seam_tree_number(seam_tree_get(wells->children[i], "rate"), -1) < 0;
        for (size_t a = 0; a < config->dimension; a++) {
            const seam_tree *at = seam_tree_at(seam_tree_get(wells->children[i], "at"), a);
            same &= seam_tree_number(at, NAN) == point[a];
        }
        if (same) {
            return true;
        }
    }
    return false;
}

seam_status inputs_watch(simulation *self, input_watch **created, seam_error *error)
{
    const case_file *config = self->config;
    input_watch *watch = *created = SEAM_NEW(&self->pool, input_watch, 1);
    probe_watch *probe = SEAM_NEW(&self->pool, probe_watch, config->probes);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    watch->probe = probe;
    for (size_t p = 0; p < config->probes; p++) {
        find_touched(&self->info, config->probe[p].at, &probe[p]);
        if (probe[p].count > 1 && is_at_pump(config, config->probe[p].at)) {
            inputs_warn(self, probe_node(config, p),
                        "reads only one of the %zu cells that share the well here, and not the "
                        "pumped water; put the well and the probe inside a cell",
                        probe[p].count);
            probe[p].count = 0;
        }
    }
    return SEAM_OK;
}

static void compare_cells(const simulation_info *info, const window_record *record, size_t output,
                          double time, probe_watch *self)
{
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t k = 0; k < self->count; k++) {
        const size_t s = self->subdomain[k];
        const size_t cells = info->subdomain[s].description.subdomain.cells;
        const double value = record->committed[s].fields.at[output * cells + self->cell[k]];
        least = fmin(least, value);
        most = fmax(most, value);
    }
    /* A jump in the initial values is the user's own. */
    if (time > 0 && most - least > self->gap) {
        self->gap = most - least;
        self->gap_time = time;
        self->least = least;
        self->most = most;
    }
}

static void follow_probe(const simulation *self, const window_record *record, size_t p,
                         probe_watch *watch)
{
    const probe_info *where = &self->info.probe[p];
    const seam_array values = record->committed[where->subdomain].probes;
    const size_t stride = values.count / (self->info.subdomain[where->subdomain].grid.count + 1);
    for (size_t i = where->column; i < values.count; i += stride) {
        watch->peak = fmax(watch->peak, fabs(values.at[i]));
    }
    for (size_t k = 0; watch->count > 1 && k < record->outputs; k++) {
        compare_cells(&self->info, record, k, self->config->output[record->first_output + k],
                      watch);
    }
}

static void conclude(simulation *self, const input_watch *watch)
{
    if (!watch->anything) {
        simulation_warn(
            self, "the result is zero everywhere and at all times, since nothing brings "
                  "mass in; give an initial value, a source, or a boundary's value or inflow");
    }
    for (size_t p = 0; p < self->config->probes; p++) {
        const probe_watch *probe = &watch->probe[p];
        if (probe->gap > NOTABLE_GAP * fmax(probe->peak, probe->most) &&
            probe->most > FAINT * watch->highest) {
            inputs_warn(
                self, probe_node(self->config, p),
                "lies between %zu cells, which hold %.3g to %.3g at time %g, and reads only "
                "one of them; move it into a cell, or refine the mesh there",
                probe->count, probe->least, probe->most, probe->gap_time);
        }
    }
}

void inputs_follow(simulation *self, input_watch *watch, const window_record *record)
{
    /* A resumed run has not seen the earlier windows. */
    watch->anything |= record->window != watch->windows++;
    for (size_t s = 0; s < self->info.subdomains; s++) {
        const seam_committed_message *own = &record->committed[s];
        watch->highest = fmax(watch->highest, fmax(own->max, -own->min));
        for (size_t i = 0; i < own->budget.count; i++) {
            watch->anything |= own->budget.at[i] != 0;
        }
    }
    watch->anything |= watch->highest > 0;
    for (size_t p = 0; p < self->config->probes; p++) {
        follow_probe(self, record, p, &watch->probe[p]);
    }
    if (self->info.finished) {
        conclude(self, watch);
    }
}
