/* Solves a stage with a tensor mesh's diffusion solver. */
#include "transport/unsplit/box_stage.h"

#include <stdio.h>
#include <string.h>

/* Decay is taken into the capacity, and out of the known values. */
typedef struct {
    const medium *medium;
    const scheme *scheme;
    double solves;
    double *capacity; /* [cell] scratch */
    diffusion_cache cache;
} box_stage;

typedef struct {
    diffusion_solver *solver;
    double *undecayed; /* [cell] 1 / (1 + decay step), or NULL */
    seam_pool pool;
} box_factor;

/* Valid until the next call. Steps may grow beyond what the separable solver can take, so where the
 * case asks for that it is only the first choice. */
static diffusion_problem diffusion_of(box_stage *self, const stage_problem *stage)
{
    const medium *coefficients = self->medium;
    const diffusion_method method = self->scheme->method;
    for (size_t cell = 0; coefficients->decay && cell < coefficients->mesh->cells; cell++) {
        self->capacity[cell] =
            coefficients->capacity[cell] * (1 + coefficients->decay[cell] * stage->step);
    }
    return (diffusion_problem){
        .mesh = coefficients->mesh,
        .dt = stage->step,
        .capacity = coefficients->decay ? self->capacity : coefficients->capacity,
        .diagonal = coefficients->diffusion.diagonal,
        .cross = coefficients->diffusion.cross,
        .lumped = self->scheme->lumped,
        .condition = stage->condition,
        .alpha = stage->alpha,
        .method = method == DIFFUSION_SEPARABLE ? DIFFUSION_AUTO : method,
        .steps = self->solves,
        .tolerance = self->scheme->tolerance,
        .cache = &self->cache,
    };
}

static seam_status plan(void *context, const stage_problem *stage, stage_plan *planned,
                        seam_error *error)
{
    const diffusion_problem problem = diffusion_of(context, stage);
    diffusion_plan own;
    SEAM_TRY(diffusion_choose(&problem, &own, error));
    *planned = (stage_plan){.factor_memory = own.memory};
    snprintf(planned->reason, sizeof planned->reason, "%s", own.reason);
    return SEAM_OK;
}

static void discard(void **held)
{
    box_factor *factor = *held;
    if (factor) {
        diffusion_destroy(&factor->solver);
        seam_pool pool = factor->pool;
        seam_pool_release(&pool);
        *held = NULL;
    }
}

static seam_status fill(box_stage *self, const stage_problem *stage, box_factor *factor,
                        seam_error *error)
{
    const double *decay = self->medium->decay;
    const size_t cells = self->medium->mesh->cells;
    factor->undecayed = decay ? SEAM_NEW(&factor->pool, double, cells) : NULL;
    SEAM_TRY(seam_pool_check(&factor->pool, error));
    for (size_t cell = 0; decay && cell < cells; cell++) {
        factor->undecayed[cell] = 1 / (1 + decay[cell] * stage->step);
    }
    const diffusion_problem problem = diffusion_of(self, stage);
    return diffusion_create(&problem, &factor->solver, error);
}

static seam_status factorise(void *context, const stage_problem *stage, void **held,
                             seam_error *error)
{
    discard(held);
    seam_pool pool = {0};
    box_factor *factor = *held = SEAM_NEW(&pool, box_factor, 1);
    if (!factor) {
        return seam_pool_check(&pool, error);
    }
    factor->pool = pool;
    const seam_status status = fill(context, stage, factor, error);
    if (status != SEAM_OK) {
        discard(held);
    }
    return status;
}

static seam_status solve(void *context, void *held, const stage_fields *stage, seam_error *error)
{
    const box_stage *self = context;
    const box_factor *factor = held;
    const size_t cells = self->medium->mesh->cells;
    double *c = stage->fields.c;
    if (factor->undecayed) {
#pragma omp simd
        for (size_t cell = 0; cell < cells; cell++) {
            c[cell] = stage->known[cell] * factor->undecayed[cell];
        }
    } else {
        memcpy(c, stage->known, cells * sizeof *c);
    }
    return diffusion_step(factor->solver, &stage->fields, error);
}

static void release(void *context)
{
    diffusion_cache_clear(&((box_stage *)context)->cache);
}

bool box_stage_pays(const medium *coefficients, bool two_point)
{
    return !two_point ||
           diffusion_separates(&(diffusion_problem){.mesh = coefficients->mesh,
                                                    .capacity = coefficients->capacity,
                                                    .diagonal = coefficients->diffusion.diagonal});
}

seam_status box_stage_create(const medium *coefficients, const scheme *choices, double solves,
                             seam_pool *pool, stage_method *method, seam_error *error)
{
    static const stage_operations OPERATIONS = {.plan = plan,
                                                .factorise = factorise,
                                                .solve = solve,
                                                .discard = discard,
                                                .release = release};
    box_stage *self = SEAM_NEW(pool, box_stage, 1);
    double *capacity = SEAM_NEW(pool, double, coefficients->mesh->cells);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (box_stage){coefficients, choices, solves, capacity, {0}};
    *method = (stage_method){&OPERATIONS, self};
    return SEAM_OK;
}
