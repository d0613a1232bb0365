/* Checks and compares the water of saved steps, and fits velocities to it. */
#include "modflow/water.h"

#include <math.h>
#include <string.h>

#include "modflow/head_file.h"

/* The most that may be unaccounted for: of all the water, as is usual among MODFLOW's users; and of
 * one cell's, if that is also a noticeable part of all. */
static const double MOST_DISCREPANCY = 0.01;
static const double MOST_IN_A_CELL = 0.02;
static const double NOTICEABLE = 1e-4;
/* Of the cells' volume: water that moves less in the whole run is the solver's noise. */
static const double LEAST_MOVED = 1e-6;
/* Flows are the same to a tenth of the default accuracy in time, or to the solver's noise in the
 * mean flow. */
static const double SAME_FLOW = 1e-4;
static const double NOISE = 1e-6;
/* Of the flow, that must go from high heads to low. Density and anisotropy turn the rest. */
static const double DOWNHILL = 0.75;

bool water_left(const flow_water *self, size_t node)
{
    return self->head && self->head[node] < DRY_VALUE / 2;
}

bool water_touches(const flow_water *self, const grid_face *face)
{
    const double second = self->saturation[face->node[1]];
    return self->saturation[face->node[0]] > 0 && (face_is_flat(face) ? second == 1 : second > 0);
}

seam_status water_make(const flow_grid *grid, const saved_flows *saved, double *head,
                       seam_pool *pool, flow_water *self, seam_error *error)
{
    *self = (flow_water){.flow = SEAM_NEW(pool, double, grid->inner_faces),
                         .saturation = saved->saturation ? saved->saturation
                                                         : SEAM_NEW(pool, double, grid->nodes),
                         .released = saved->released,
                         .exchanges = saved->exchanges,
                         .head = head};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t f = 0; f < grid->inner_faces; f++) {
        self->flow[f] = -grid->face[f].share * saved->connection_flow[grid->face[f].connection];
    }
    for (size_t node = 0; node < grid->nodes; node++) {
        if (!grid->active[node] || water_left(self, node)) {
            self->saturation[node] = 0;
        } else if (!saved->saturation) {
            const double depth =
                head && grid->convertible[node] ? head[node] - grid_bottom(grid, node) : INFINITY;
            self->saturation[node] = fmin(fmax(depth / grid_thickness(grid, node), 0), 1);
        }
    }
    return SEAM_OK;
}

/* Adds to `in` and `out`, which are [node] and may be one array, what enters and leaves each cell,
 * the latter times `sign`. */
static void add_flows(const flow_grid *grid, const flow_water *self, double *in, double *out,
                      double sign)
{
    for (size_t f = 0; f < grid->inner_faces; f++) {
        const bool forward = self->flow[f] > 0;
        in[grid->face[f].node[forward]] += fabs(self->flow[f]);
        out[grid->face[f].node[!forward]] += sign * fabs(self->flow[f]);
    }
    for (size_t node = 0; node < grid->nodes; node++) {
        in[node] += fmax(self->released[node], 0);
        out[node] += sign * fmax(-self->released[node], 0);
    }
    for (const exchange_list *list = self->exchanges; list; list = list->next) {
        for (size_t i = 0; i < list->count; i++) {
            in[list->node[i]] += fmax(list->rate[i], 0);
            out[list->node[i]] += sign * fmax(-list->rate[i], 0);
        }
    }
}

void water_throughput(const flow_grid *grid, const flow_water *self, double *passing)
{
    memset(passing, 0, grid->nodes * sizeof *passing);
    add_flows(grid, self, passing, passing, 1);
    for (size_t node = 0; node < grid->nodes; node++) {
        passing[node] /= 2;
    }
}

void water_surplus(const flow_grid *grid, const flow_water *self, double *surplus)
{
    memset(surplus, 0, grid->nodes * sizeof *surplus);
    add_flows(grid, self, surplus, surplus, -1);
}

static double sum_of_sizes(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += fabs(values[i]);
    }
    return sum;
}

/* The mean of what the packages and storage give to the model, and what they take. */
static double total_exchange(const flow_grid *grid, const flow_water *self)
{
    double sum = sum_of_sizes(self->released, grid->nodes);
    for (const exchange_list *list = self->exchanges; list; list = list->next) {
        sum += sum_of_sizes(list->rate, list->count);
    }
    return sum / 2;
}

#define SAVE_ALL_FLOWS                                                                             \
    "add SAVE_FLOWS to the flow model's name file so that every package's flow is saved, or "      \
    "tighten OUTER_DVCLOSE and INNER_RCLOSE in its IMS file, and run it again"

seam_status water_check(const flow_grid *grid, const saved_flows *saved, const flow_water *self,
                        double time, seam_pool *scratch, seam_error *error)
{
    double *surplus = SEAM_NEW(scratch, double, grid->nodes);
    double *passing = SEAM_NEW(scratch, double, grid->nodes);
    SEAM_TRY(seam_pool_check(scratch, error));
    water_surplus(grid, self, surplus);
    water_throughput(grid, self, passing);
    const double total = total_exchange(grid, self);
    const double passed = sum_of_sizes(passing, grid->nodes);
    double volume = 0;
    double net = 0;
    double worst = NOTICEABLE * total;
    size_t culprit = NO_NODE;
    for (size_t node = 0; node < grid->nodes; node++) {
        if (grid->active[node]) {
            const double unexplained = fabs(surplus[node] - saved->connection_flow[grid->ia[node]]);
            if (unexplained > fmax(worst, MOST_IN_A_CELL * passing[node])) {
                worst = unexplained;
                culprit = node;
            }
            volume += grid_volume(grid, node);
            net += surplus[node];
        }
    }
    if (passed * time <= LEAST_MOVED * volume) {
        return SEAM_OK;
    }
    if (culprit != NO_NODE) {
        return SEAM_REJECT(error, NULL,
                           "the water does not balance: in cell %s, %.4g enters and %.4g "
                           "leaves; " SAVE_ALL_FLOWS,
                           grid_name(grid, culprit).text, passing[culprit] + surplus[culprit] / 2,
                           passing[culprit] - surplus[culprit] / 2);
    }
    const double discrepancy =
        fmax(fabs(net) / fmax(total, NOISE * passed), sum_of_sizes(surplus, grid->nodes) / passed);
    if (discrepancy > MOST_DISCREPANCY) {
        return SEAM_REJECT(error, NULL,
                           "the water does not balance, by %.2g%% where %g%% is the "
                           "most; " SAVE_ALL_FLOWS,
                           100 * discrepancy, 100 * MOST_DISCREPANCY);
    }
    return SEAM_OK;
}

bool water_follows_heads(const flow_grid *grid, const flow_water *self)
{
    double downhill = 0;
    double uphill = 0;
    for (size_t f = 0; f < grid->inner_faces; f++) {
        const uint32_t *node = grid->face[f].node;
        const double fall = self->head[node[0]] - self->head[node[1]];
        if (fabs(fall) > NOISE * fabs(self->head[node[0]])) {
            *(fall * self->flow[f] > 0 ? &downhill : &uphill) += fabs(self->flow[f]);
        }
    }
    return downhill >= DOWNHILL * (downhill + uphill);
}

bool water_is_transient(const flow_grid *grid, const flow_water *self)
{
    return sum_of_sizes(self->released, grid->nodes) > 10 * SAME_FLOW * total_exchange(grid, self);
}

static bool same_values(const double *a, const double *b, size_t count, double noise)
{
    for (size_t i = 0; i < count; i++) {
        if (fabs(a[i] - b[i]) > SAME_FLOW * fabs(a[i]) + noise) {
            return false;
        }
    }
    return true;
}

static bool same_exchanges(const exchange_list *a, const exchange_list *b, double noise)
{
    for (; a && b; a = a->next, b = b->next) {
        if (a->package != b->package || a->count != b->count || a->auxiliaries != b->auxiliaries ||
            memcmp(a->node, b->node, a->count * sizeof *a->node) != 0 ||
            !same_values(a->value, b->value, a->count * a->auxiliaries, 0) ||
            !same_values(a->rate, b->rate, a->count, noise)) {
            return false;
        }
    }
    return !a && !b;
}

bool water_same(const flow_grid *grid, const flow_water *a, const flow_water *b)
{
    const double noise =
        NOISE * sum_of_sizes(a->flow, grid->inner_faces) / (double)(grid->inner_faces + 1);
    return same_values(a->flow, b->flow, grid->inner_faces, noise) &&
           same_values(a->saturation, b->saturation, grid->nodes, 0) &&
           same_values(a->released, b->released, grid->nodes, noise) &&
           same_exchanges(a->exchanges, b->exchanges, noise);
}

/* The least-squares fit to the speeds across a cell's upright faces, and the mean of those across
 * its flat ones. As in MODFLOW, a wall does not count as a face with no flow. */
typedef struct {
    double xx, xy, yy;
    double flats;
} speed_fit;

static void add_speed(const flow_grid *grid, const flow_water *self, size_t f, speed_fit *fit,
                      double *velocity)
{
    const grid_face *face = &grid->face[f];
    const face_outline outline = grid_outline(grid, face);
    const double *normal = outline.normal;
    double depth = 0;
    for (size_t side = 0; side < 2; side++) {
        depth += self->saturation[face->node[side]] * grid_thickness(grid, face->node[side]) / 2;
    }
    for (size_t side = 0; side < 2 && depth > 0; side++) {
        const size_t node = face->node[side];
        if (face_is_flat(face)) {
            velocity[3 * node + 2] -= self->flow[f] / grid->area[node % grid->per_layer];
            fit[node].flats++;
        } else {
            velocity[3 * node] += normal[0] * self->flow[f] / depth;
            velocity[3 * node + 1] += normal[1] * self->flow[f] / depth;
            fit[node].xx += outline.breadth * normal[0] * normal[0];
            fit[node].xy += outline.breadth * normal[0] * normal[1];
            fit[node].yy += outline.breadth * normal[1] * normal[1];
        }
    }
}

/* Faces that are all parallel tell only the part across them. */
static void solve_fit(const speed_fit *fit, double u[3])
{
    const double trace = fit->xx + fit->yy;
    const double determinant = fit->xx * fit->yy - fit->xy * fit->xy;
    const double x = u[0];
    if (determinant > 1e-9 * trace * trace) {
        u[0] = (fit->yy * x - fit->xy * u[1]) / determinant;
        u[1] = (fit->xx * u[1] - fit->xy * x) / determinant;
    } else if (trace > 0) {
        u[0] /= trace;
        u[1] /= trace;
    }
    u[2] /= fmax(fit->flats, 1);
}

double *water_velocities(const flow_grid *grid, const flow_water *self, seam_pool *pool)
{
    double *velocity = SEAM_NEW(pool, double, 3 * grid->nodes);
    speed_fit *fit = SEAM_NEW(pool, speed_fit, grid->nodes);
    if (!velocity || !fit) {
        return NULL;
    }
    for (size_t f = 0; f < grid->inner_faces; f++) {
        add_speed(grid, self, f, fit, velocity);
    }
    for (size_t node = 0; node < grid->nodes; node++) {
        solve_fit(&fit[node], &velocity[3 * node]);
        if (self->saturation[node] == 0) {
            memset(&velocity[3 * node], 0, 3 * sizeof *velocity);
        }
    }
    return velocity;
}
