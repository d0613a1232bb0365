#include "coupling/problem.h"

#include <math.h>
#include <string.h>

#include "interface/water.h"
#include "iteration/vector.h"

/* An error in the inflow counts by the mass that it carries, next to what diffusion would carry,
 * but never for less than this. */
static const double LEAST_INFLOW_WEIGHT = 1e-2;

static seam_status define_advection(problem *self, seam_error *error)
{
    sweeper *sweeps = self->sweeper;
    const layout *faces = sweeps->layout;
    for (size_t f = 0; f < faces->faces; f++) {
        self->term[f] = (transfer_term){f, f, 1 / self->inflow_weight[f]};
    }
    SEAM_TRY(transfer_create(&sweeps->entering, &sweeps->entering, self->term, faces->faces,
                             TRANSFER_FROM_WEIGHTED, self->pool, &self->to_inflow, error));
    transfer_term *share = NULL;
    size_t shares = 0;
    SEAM_TRY(water_sources(faces, self->pool, &share, &shares, error));
    for (size_t k = 0; k < shares; k++) {
        share[k].weight *= self->inflow_weight[share[k].to];
    }
    return transfer_create(&sweeps->entering, &sweeps->leaving, share, shares, TRANSFER_TO_WEIGHTED,
                           self->pool, &self->from_outflow, error);
}

seam_status problem_begin(sweeper *sweeps, const tuning *scales, seam_pool *pool, problem *self,
                          seam_error *error)
{
    const layout *faces = sweeps->layout;
    *self = (problem){.sweeper = sweeps,
                      .pool = pool,
                      .stiffness = seam_pool_alloc(pool, faces->patches, sizeof *self->stiffness),
                      .weight = SEAM_NEW(pool, double, faces->faces),
                      .inflow_weight = SEAM_NEW(pool, double, faces->faces),
                      .row = SEAM_NEW(pool, double, faces->faces),
                      .term = SEAM_NEW(pool, transfer_term, faces->faces + 2 * faces->overlaps)};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t p = 0; p < faces->patches; p++) {
        tuning_stiffness(scales, &faces->patch[p], self->stiffness[p]);
    }
    double area = 0;
    for (size_t f = 0; f < faces->faces; f++) {
        area += faces->face[f].area;
    }
    for (size_t f = 0; f < faces->faces; f++) {
        const coupled_face *face = &faces->face[f];
        const double speed = fabs(face->flow) / face->area;
        const double diffusive = self->stiffness[face->patch][face->side];
        self->weight[f] = sqrt(face->area / area);
        self->inflow_weight[f] =
            self->weight[f] *
            (speed < diffusive ? fmax(speed / diffusive, LEAST_INFLOW_WEIGHT) : 1);
    }
    return define_advection(self, error);
}

static void clear(double *array, size_t count)
{
    memset(array, 0, count * sizeof *array);
}

static seam_status sweep(problem *self, const transfer *to_data, const double *x, sweep_order order,
                         seam_error *error)
{
    sweeper *sweeps = self->sweeper;
    clear(sweeps->data, sweeps->faces.size);
    clear(sweeps->inflow, sweeps->entering.size);
    transfer_add(to_data, x, sweeps->data);
    transfer_add(self->to_inflow, x + self->unknowns.size, sweeps->inflow);
    const double boost = order.homogeneous ? self->level / vector_norm(self->size, x) : 1;
    order.boost = isnormal(boost) ? boost : 1;
    return sweeper_run(sweeps, order, error);
}

/* By how much the last sweep, from `x`, fails to meet the transmission conditions. */
static void mismatch(const problem *self, const double *x, double *r)
{
    const sweeper *sweeps = self->sweeper;
    const size_t fixed_point = self->from_data ? 0 : self->unknowns.size;
    clear(r, fixed_point);
    for (size_t i = fixed_point; i < self->size; i++) {
        r[i] = -x[i];
    }
    if (self->from_data) {
        transfer_add(self->from_data, sweeps->data, r);
    }
    transfer_add_blocks(self->from_trace, sweeps->trace, r);
    transfer_add_blocks(self->from_outflow, sweeps->outflow, r + self->unknowns.size);
}

seam_status problem_sweep(problem *self, const double *x, seam_error *error)
{
    const sweep_order order = {
        .condition = self->condition, .homogeneous = self->errors_only, .measure = self->measure};
    return sweep(self, self->to_data, x, order, error);
}

static seam_status residual(void *context, const double *x, double *r, double *peak,
                            seam_error *error)
{
    problem *self = context;
    SEAM_TRY(problem_sweep(self, x, error));
    mismatch(self, x, r);
    *peak = self->sweeper->peak;
    self->level = *peak > 0 ? *peak : fmax(vector_norm(self->size, x), vector_norm(self->size, r));
    return SEAM_OK;
}

static seam_status apply(void *context, const double *z, double accuracy, double *image,
                         seam_error *error)
{
    problem *self = context;
    const sweep_order order = {
        .condition = self->condition, .homogeneous = true, .accuracy = accuracy};
    SEAM_TRY(sweep(self, self->to_data, z, order, error));
    mismatch(self, z, image);
    vector_scale(self->size, image, -1);
    return SEAM_OK;
}

/* The advection row is mu_a + sum H N: the first two terms of the inverse of 1 - H. */
static seam_status precondition(void *context, const double *r, double *z, seam_error *error)
{
    problem *self = context;
    const size_t split = self->unknowns.size;
    const sweep_order order = {.condition = SEAM_NEUMANN, .homogeneous = true, .accuracy = 1e-8};
    SEAM_TRY(sweep(self, self->to_neumann, r, order, error));
    clear(z, split);
    memcpy(z + split, r + split, (self->size - split) * sizeof *z);
    transfer_add_blocks(self->from_neumann, self->sweeper->trace, z);
    transfer_add_blocks(self->from_outflow, self->sweeper->outflow, z + split);
    return SEAM_OK;
}

iteration_operator problem_operator(problem *self)
{
    return (iteration_operator){.size = self->size,
                                .context = self,
                                .residual = residual,
                                .apply = apply,
                                .precondition = self->to_neumann ? precondition : NULL,
                                .contracts = self->condition == SEAM_ROBIN};
}

static void weigh(const trace_space *space, const double *weight, double *x)
{
    for (size_t f = 0; f < space->layout->faces; f++) {
        const size_t s = space->layout->face[f].subdomain;
        for (size_t t = 0; space->column[f] != SIZE_MAX && t < space->grid[s].count; t++) {
            x[space->offset[s] + t * space->columns[s] + space->column[f]] *=
                weight[f] * sqrt(time_grid_length(&space->grid[s], t));
        }
    }
}

void problem_weigh(const problem *self, double *x)
{
    weigh(&self->unknowns, self->weight, x);
    weigh(&self->sweeper->entering, self->inflow_weight, x + self->unknowns.size);
}
