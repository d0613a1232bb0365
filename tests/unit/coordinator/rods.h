/* Subdomains that live in the test's own process, for a coupler: a chain of unit squares, each
 * with two rods of cells along x. Solute diffuses along a rod, and only the first rod has any. */
#ifndef SEAM_TESTS_RODS_H
#define SEAM_TESTS_RODS_H

#include <string.h>

#include "coupling/coupler.h"
#include "unit/check.h"

enum { CELLS = 4, RODS = 2, MOST_PARTS = 64, MOST_STEPS = 8, SIDES = 2 * RODS };

/* flux out = slope * the cell's value - offset */
typedef struct {
    double slope, offset;
} rod_end;

/* One implicit Euler step of `cells` cells, each 1 / CELLS long, by Thomas's algorithm. */
static void step_rod(double *c, size_t cells, double diffusion, double dt, const rod_end end[2])
{
    const double storage = 1.0 / CELLS / dt;
    const double link = diffusion * CELLS;
    double pivot[CELLS * MOST_PARTS];
    for (size_t i = 0; i < cells; i++) {
        const bool first = i == 0;
        const bool last = i + 1 == cells;
        pivot[i] = storage + (first ? end[0].slope : link) + (last ? end[1].slope : link) -
                   (first ? 0 : link * link / pivot[i - 1]);
        c[i] = storage * c[i] + (first ? end[0].offset : link * c[i - 1] / pivot[i - 1]) +
               (last ? end[1].offset : 0);
    }
    for (size_t i = cells; i-- > 0;) {
        c[i] = (c[i] + (i + 1 < cells ? link * c[i + 1] : 0)) / pivot[i];
    }
}

typedef struct {
    seam_description description;
    double corners[SIDES][4];
    double start[RODS][CELLS], end[RODS][CELLS];
    double trace[MOST_STEPS * SIDES];
    double peak;
} rod_part;

typedef struct {
    size_t parts;
    double diffusion;
    double inflow; /* of mass, into the first rod's near end */
    bool red_black;
    case_coupling settings;
    rod_part part[MOST_PARTS];
    double whole[CELLS * MOST_PARTS]; /* the first rod, solved in one piece */

    double length;
    size_t steps[MOST_PARTS];
    double coefficient[3][SIDES];
    layout_part named[MOST_PARTS];
    layout layout;
    coupler *coupler;
    size_t waiting, answered[MOST_PARTS];
    seam_pool pool;
} chain;

static rod_end end_under(seam_condition condition, double data, double alpha, double conductance)
{
    switch (condition) {
    case SEAM_ROBIN:
        return (rod_end){conductance * alpha / (alpha + conductance),
                         conductance * data / (alpha + conductance)};
    case SEAM_DIRICHLET:
        return (rod_end){conductance, conductance * data};
    default:
        return (rod_end){0, -data};
    }
}

static void solve_rod(chain *self, size_t s, size_t rod, const seam_solve_message *request,
                      double *c)
{
    const size_t first = self->layout.first[s];
    const size_t faces = self->layout.first[s + 1] - first;
    const double *alpha = coupler_robin(self->coupler);
    const double conductance = 2 * self->diffusion * CELLS;
    const bool coupled[2] = {s > 0, s + 1 < self->parts};
    const size_t column[2] = {rod, faces - RODS + rod};
    for (size_t step = 0; step < self->steps[s]; step++) {
        rod_end end[2] = {{0, rod == 0 && !request->homogeneous ? self->inflow : 0}, {0, 0}};
        for (size_t k = 0; k < 2; k++) {
            if (coupled[k]) {
                end[k] = end_under(request->condition, request->data.at[step * faces + column[k]],
                                   alpha ? alpha[first + column[k]] : 0, conductance);
            }
        }
        step_rod(c, CELLS, self->diffusion, self->length / (double)self->steps[s], end);
        for (size_t k = 0; k < 2; k++) {
            const double flux = end[k].slope * c[k * (CELLS - 1)] - end[k].offset;
            if (coupled[k]) {
                self->part[s].trace[step * faces + column[k]] =
                    request->condition == SEAM_NEUMANN ? c[k * (CELLS - 1)] - flux / conductance
                                                       : flux;
            }
        }
    }
}

static seam_status send_to_rods(void *context, size_t s, const seam_solve_message *request,
                                seam_error *error)
{
    (void)error;
    chain *self = context;
    rod_part *part = &self->part[s];
    assert_true(!request->homogeneous || part->description.abilities & SEAM_CAN_HOMOGENEOUS);
    double c[RODS][CELLS] = {{0}};
    if (!request->homogeneous) {
        memcpy(c, part->start, sizeof c);
    }
    for (size_t rod = 0; rod < RODS; rod++) {
        solve_rod(self, s, rod, request, c[rod]);
    }
    if (!request->homogeneous) {
        memcpy(part->end, c, sizeof c);
    }
    part->peak = fmax(fabs(c[0][0]), fabs(c[0][CELLS - 1]));
    self->answered[self->waiting++] = s;
    return SEAM_OK;
}

static seam_status receive_from_rods(void *context, seam_pool *pool, size_t *s,
                                     seam_solved_message *reply, seam_error *error)
{
    (void)pool, (void)error;
    chain *self = context;
    *s = self->answered[--self->waiting];
    const size_t faces = self->layout.first[*s + 1] - self->layout.first[*s];
    *reply = (seam_solved_message){.trace = {self->part[*s].trace, self->steps[*s] * faces},
                                   .peak = self->part[*s].peak};
    return SEAM_OK;
}

static void describe_rods(chain *self, size_t s, unsigned abilities)
{
    rod_part *part = &self->part[s];
    for (size_t f = 0; f < SIDES; f++) {
        const double x = (double)(s + (f >= RODS));
        const double y = (double)(f % RODS);
        memcpy(part->corners[f], (const double[4]){x, y, x, y + 1}, sizeof part->corners[f]);
        self->coefficient[0][f] = 1;
        self->coefficient[1][f] = self->diffusion;
        self->coefficient[2][f] = 1.0 / CELLS;
    }
    part->description = (seam_description){.dimension = 2,
                                           .abilities = abilities | SEAM_CAN_CORRECT,
                                           .cells = (size_t)RODS * CELLS,
                                           .faces = SIDES,
                                           .corners = part->corners[0],
                                           .porosity = self->coefficient[0],
                                           .diffusion = self->coefficient[1],
                                           .width = self->coefficient[2]};
    self->named[s] = (layout_part){.name = "rods", .description = &part->description};
}

static chain *chain_create(size_t parts, double diffusion, coupling_method method,
                           unsigned abilities)
{
    seam_error error;
    chain *self = test_calloc(1, sizeof *self);
    self->parts = parts;
    self->diffusion = diffusion;
    self->inflow = 1;
    self->settings =
        (case_coupling){.method = method, .neumann_neumann = true, .max_iterations = 200};
    for (size_t s = 0; s < parts; s++) {
        describe_rods(self, s, abilities);
    }
    assert_ok(layout_create(self->named, parts, &self->pool, &self->layout, &error));
    const subdomain_calls calls = {self, send_to_rods, receive_from_rods};
    assert_ok(coupler_create(&self->layout, &self->settings, calls, &self->coupler, &error));
    return self;
}

static void chain_destroy(chain *self)
{
    coupler_destroy(&self->coupler);
    seam_pool_release(&self->pool);
    test_free(self);
}

/* Solves a window, and returns the sweeps that it took. */
static size_t chain_solve(chain *self, double length, size_t steps, double tolerance)
{
    seam_error error;
    time_grid grid[MOST_PARTS];
    self->length = length;
    for (size_t s = 0; s < self->parts; s++) {
        self->steps[s] = steps;
        assert_ok(time_grid_create(steps, NULL, 1, &self->pool, &grid[s], &error));
    }
    assert_ok(coupler_tune(self->coupler, &(window_outline){.length = length, .steps = self->steps},
                           &error));
    assert_ok(coupler_shape(
        self->coupler,
        &(window_shape){.steps = grid, .slots = grid, .many_sweeps = self->red_black}, &error));
    window_outcome outcome;
    assert_ok(
        coupler_solve(self->coupler, &(window_task){.tolerance = tolerance}, &outcome, &error));
    assert_int_equal(outcome.iteration.reason, ITERATION_CONVERGED);
    return outcome.sweeps;
}

static void chain_commit(chain *self)
{
    double crossed[MOST_PARTS];
    coupler_count(self->coupler, 1, crossed);
    for (size_t f = 0; f < self->layout.faces; f++) {
        const coupled_face *face = &self->layout.face[f];
        self->part[face->subdomain].end[face->index % RODS][face->index < RODS ? 0 : CELLS - 1] +=
            CELLS * coupler_corrections(self->coupler).mass[f];
    }
    coupler_accept(self->coupler);
    for (size_t s = 0; s < self->parts; s++) {
        memcpy(self->part[s].start, self->part[s].end, sizeof self->part[s].start);
    }
    for (size_t step = 0; step < self->steps[0]; step++) {
        step_rod(self->whole, CELLS * self->parts, self->diffusion,
                 self->length / (double)self->steps[0],
                 (const rod_end[2]){{0, self->inflow}, {0, 0}});
    }
}

#endif
