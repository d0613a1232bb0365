/* The linear solver for each step of a stage on a graph. On a box, steps in which water and
 * diffusion cross few cells are solved by lines. All others go to the solvers for any matrix. */
#include <stdio.h>

#include "diffusion/estimate.h"
#include "transport/unsplit/system.h"

/* For the choice of solver: a factor for the steps of a window, one for those of its error
 * estimate, and one for a second condition. */
enum { FACTORS_ALIVE = 3 };

/* With the limiter a stage takes about five solves, which share the work of one and a half. */
static double solves_of(const graph_stage *self)
{
    return self->problem.solves * (self->problem.water && self->problem.water->limited ? 5 : 1);
}

static double share_of(const graph_stage *self)
{
    return self->problem.water && self->problem.water->limited ? 0.3 : 1;
}

static seam_status analyse(graph_stage *self, seam_error *error)
{
    const linear_problem problem = {.pattern = self->matrix.pattern,
                                    .position = self->matrix.position,
                                    .method = self->problem.method,
                                    .solves = solves_of(self),
                                    .share = share_of(self),
                                    .factors = FACTORS_ALIVE,
                                    .tolerance = self->problem.tolerance};
    return self->solver ? SEAM_OK : linear_create(&problem, &self->solver, error);
}

static advective_problem box_problem(const graph_stage *self, const stage_problem *stage)
{
    const cell_graph *graph = self->problem.graph;
    const carrier *water = self->problem.water;
    advective_problem lines = {.diffusion = *self->problem.box,
                               .pattern = self->matrix.pattern,
                               .entry = self->entry,
                               .fixed = graph->fixed,
                               .fixed_cell = graph->fixed_cell};
    lines.diffusion.dt = stage->step;
    lines.diffusion.capacity = graph->capacity;
    lines.diffusion.condition = stage->condition;
    lines.diffusion.alpha = stage->alpha;
    lines.diffusion.tolerance = self->problem.tolerance;
    for (size_t f = 0; water && f < graph->faces; f++) {
        const graph_face *face = &graph->face[f];
        const size_t cell = face->node[face->flow > 0 && f >= graph->boundary_faces];
        lines.courant =
            greater(lines.courant, stage->step * fabs(face->flow) / graph->capacity[cell]);
    }
    return lines;
}

static bool suits_lines(const graph_stage *self, const stage_problem *stage, double *memory)
{
    const linear_method method = self->problem.method;
    if (!self->problem.box || (method != LINEAR_AUTO && method != LINEAR_ITERATIVE)) {
        return false;
    }
    advective_problem lines = box_problem(self, stage);
    lines.diffusion.method = method == LINEAR_AUTO ? DIFFUSION_AUTO : DIFFUSION_ITERATIVE;
    lines.diffusion.steps = solves_of(self);
    return estimate_advective(&lines.diffusion, lines.courant, share_of(self), memory);
}

seam_status solvers_plan(graph_stage *self, const stage_problem *stage, stage_plan *plan,
                         seam_error *error)
{
    *plan = (stage_plan){.reason = "iterative, by lines: water and diffusion cross few cells"};
    if (suits_lines(self, stage, &plan->factor_memory)) {
        return SEAM_OK;
    }
    SEAM_TRY(analyse(self, error));
    const linear_plan *own = linear_plan_of(self->solver);
    *plan = (stage_plan){.memory = own->memory - FACTORS_ALIVE * own->factor_memory,
                         .factor_memory = own->factor_memory};
    snprintf(plan->reason, sizeof plan->reason, "%s", own->reason);
    return SEAM_OK;
}

static void drop_lines(graph_factor *factor)
{
    seam_pool_release(&factor->line_pool);
    factor->lines = NULL;
}

void solvers_discard(graph_factor *factor)
{
    drop_lines(factor);
    linear_factor_destroy(&factor->linear);
}

static stage_problem stage_of(const graph_factor *factor)
{
    return (stage_problem){factor->step, factor->condition, factor->alpha};
}

static seam_status fit_lines(const graph_stage *self, graph_factor *factor, seam_error *error)
{
    const cell_graph *graph = self->problem.graph;
    const stage_problem stage = stage_of(factor);
    const size_t sides = 2 * graph->dimension;
    solvers_discard(factor);
    uint32_t *unknown = SEAM_NEW(&factor->line_pool, uint32_t, (sides * graph->cells));
    SEAM_TRY(seam_pool_check(&factor->line_pool, error));
    for (size_t cell = 0; cell < graph->cells; cell++) {
        for (size_t i = graph->start[cell]; i < graph->start[cell + 1]; i++) {
            unknown[sides * cell + i - graph->start[cell]] =
                self->matrix.unknown[graph->face_of[i]];
        }
    }
    conditions_fill(self, &stage);
    advective_problem lines = box_problem(self, &stage);
    lines.unknown = unknown;
    return advective_create(&lines, &factor->line_pool, &factor->lines, error);
}

static seam_status fit_matrix(graph_stage *self, graph_factor *factor, seam_error *error)
{
    const stage_problem stage = stage_of(factor);
    drop_lines(factor);
    SEAM_TRY(analyse(self, error));
    conditions_fill(self, &stage);
    return linear_factorise(self->solver,
                            &(linear_values){self->entry, self->column_sum, self->importance},
                            &factor->linear, error);
}

seam_status solvers_fit(graph_stage *self, graph_factor *factor, seam_error *error)
{
    const stage_problem stage = stage_of(factor);
    return suits_lines(self, &stage, &(double){0}) ? fit_lines(self, factor, error)
                                                   : fit_matrix(self, factor, error);
}

seam_status solvers_solve(graph_stage *self, graph_factor *factor, double fall, seam_error *error)
{
    if (factor->lines && advective_solve(factor->lines, self->right, self->x, fall)) {
        return SEAM_OK;
    }
    SEAM_TRY(factor->linear ? SEAM_OK : fit_matrix(self, factor, error));
    return linear_improve(factor->linear, self->right, self->x, fall, error);
}

bool solvers_iterate(const graph_factor *factor)
{
    return factor->lines || linear_method_of_factor(factor->linear) == LINEAR_ITERATIVE;
}
