/* Makes a flow model's water balance exactly.
 *
 * The cells are taken in the order in which water passes them, and all that leaves each is scaled
 * to match what enters. So no flow changes its direction, and none appears where there was none.
 * What is left, in a cell that nothing leaves or on a closed loop, is given to storage. */
#include <math.h>

#include "modflow/water.h"

/* Of a cell's throughput. */
static const double ROUND_OFF = 1e-14;

typedef struct {
    size_t *start;     /* [node + 2] in `leaving` */
    uint32_t *leaving; /* the faces by which water leaves each node */
    int *waiting;      /* [node] the faces by which it enters that are not yet scaled */
    uint32_t *queue;
    double *in, *out; /* [node]; `out` ends as the scale */
} sweep;

static uint32_t upstream(const flow_grid *grid, const flow_water *water, size_t f)
{
    return grid->face[f].node[water->flow[f] < 0];
}

static uint32_t downstream(const flow_grid *grid, const flow_water *water, size_t f)
{
    return grid->face[f].node[water->flow[f] >= 0];
}

static void prepare(const flow_grid *grid, const flow_water *water, const sweep *self)
{
    for (size_t f = 0; f < grid->inner_faces; f++) {
        self->start[upstream(grid, water, f) + 2] += water->flow[f] != 0;
        self->waiting[downstream(grid, water, f)] += water->flow[f] != 0;
    }
    for (size_t node = 0; node < grid->nodes; node++) {
        self->start[node + 2] += self->start[node + 1];
    }
    for (uint32_t f = 0; f < grid->inner_faces; f++) {
        if (water->flow[f] != 0) {
            self->leaving[self->start[upstream(grid, water, f) + 1]++] = f;
        }
    }
    water_surplus(grid, water, self->in);
    water_throughput(grid, water, self->out);
    for (size_t node = 0; node < grid->nodes; node++) {
        const double surplus = self->in[node];
        self->in[node] = self->out[node] + surplus / 2;
        self->out[node] -= surplus / 2;
    }
}

/* Kahn's topological order, in which a loop is entered at its lowest node. */
static void scale_faces(const flow_grid *grid, flow_water *water, const sweep *self)
{
    size_t queued = 0;
    for (uint32_t node = 0; node < grid->nodes; node++) {
        if (self->waiting[node] == 0) {
            self->queue[queued++] = node;
        }
    }
    uint32_t forced = 0;
    for (size_t done = 0; done < grid->nodes; done++) {
        for (; done == queued; forced++) {
            if (self->waiting[forced] > 0) {
                self->waiting[self->queue[queued++] = forced] = 0;
            }
        }
        const uint32_t node = self->queue[done];
        const bool drains = self->out[node] > ROUND_OFF * self->in[node];
        const double scale = drains ? fmax(self->in[node], 0) / self->out[node] : 1;
        self->out[node] = scale;
        for (size_t i = self->start[node]; i < self->start[node + 1]; i++) {
            const size_t f = self->leaving[i];
            const uint32_t next = downstream(grid, water, f);
            self->in[next] += (scale - 1) * fabs(water->flow[f]);
            water->flow[f] *= scale;
            if (--self->waiting[next] == 0) {
                self->queue[queued++] = next;
            }
        }
    }
}

static void scale_sinks(const flow_grid *grid, flow_water *water, const double *scale)
{
    for (size_t node = 0; node < grid->nodes; node++) {
        water->released[node] *= water->released[node] < 0 ? scale[node] : 1;
    }
    for (exchange_list *list = water->exchanges; list; list = list->next) {
        for (size_t i = 0; i < list->count; i++) {
            list->rate[i] *= list->rate[i] < 0 ? scale[list->node[i]] : 1;
        }
    }
}

static void store_rest(const flow_grid *grid, flow_water *water, double *surplus, double *passing)
{
    water_surplus(grid, water, surplus);
    water_throughput(grid, water, passing);
    for (size_t node = 0; node < grid->nodes; node++) {
        water->released[node] -=
            fabs(surplus[node]) > ROUND_OFF * passing[node] ? surplus[node] : 0;
    }
}

seam_status water_balance(const flow_grid *grid, flow_water *self, seam_error *error)
{
    seam_pool scratch = {0};
    const sweep order = {.start = SEAM_NEW(&scratch, size_t, grid->nodes + 2),
                         .leaving = SEAM_NEW(&scratch, uint32_t, grid->inner_faces),
                         .waiting = SEAM_NEW(&scratch, int, grid->nodes),
                         .queue = SEAM_NEW(&scratch, uint32_t, grid->nodes),
                         .in = SEAM_NEW(&scratch, double, grid->nodes),
                         .out = SEAM_NEW(&scratch, double, grid->nodes)};
    const seam_status status = seam_pool_check(&scratch, error);
    if (status == SEAM_OK) {
        prepare(grid, self, &order);
        scale_faces(grid, self, &order);
        scale_sinks(grid, self, order.out);
        store_rest(grid, self, order.in, order.out);
    }
    seam_pool_release(&scratch);
    return status;
}
