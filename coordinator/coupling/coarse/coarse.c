/* Builds the coarse correction, and applies it to a residual. */
#include "coupling/coarse/coarse.h"

#include <math.h>
#include <string.h>

#include "coupling/coarse/matrix.h"
#include "iteration/vector.h"

enum { MOST_FUNCTIONS = 16 }; /* on a segment */
/* The matrix may cost as much as this many sweeps, and more once a small one has not been enough.
 * In multiplications of its factorisation, a sweep costs about this much for each cell and row of a
 * window, and for each subdomain's messages. */
static const double AFFORDABLE_SWEEPS = 50;
static const double COST_OF_CELL = 20;
static const double COST_OF_MESSAGES = 1e5;

/* Between a subdomain's coarse time grid and one of the fine ones. */
typedef struct {
    time_projection down, up;
} projections;

struct coarse {
    problem *problem;
    seam_pool *pool;
    size_t each;  /* functions on a segment, in the basis */
    bool planned; /* the basis has functions that have not been probed */
    bool complete;
    coarse_basis basis;
    responses responses;
    coarse_matrix matrix;

    /* In the matrix's pool. */
    projections *own;     /* [subdomain][part] */
    time_projection **in; /* [subdomain][response] from its function's grid to the subdomain's */
    double *unknown;      /* [coarse unknown] */
    double *course;       /* [row] scratch */
    double *answer[PARTS];
    const double **block[PARTS]; /* [subdomain] in `answer` */
};

seam_status coarse_create(problem *system, seam_pool *pool, coarse **created, seam_error *error)
{
    *created = SEAM_NEW(pool, coarse, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    **created = (coarse){.problem = system, .pool = pool};
    return SEAM_OK;
}

void coarse_release(coarse *self)
{
    if (self) {
        coarse_matrix_release(&self->matrix);
    }
}

seam_status coarse_cost(coarse *self, size_t *sweeps, seam_error *error)
{
    if (self->each == 0) {
        SEAM_TRY(basis_create(self->problem, self->pool, &self->basis, error));
        SEAM_TRY(responses_create(self->problem, &self->basis, &self->responses, error));
    }
    if (!self->planned && !self->complete && self->each < MOST_FUNCTIONS) {
        self->each = self->each ? 2 * self->each : 1;
        self->planned = true;
        SEAM_TRY(basis_grow(&self->basis, self->each, error));
    }
    return responses_list(&self->responses, sweeps, error);
}

static seam_status prepare_subdomain(coarse *self, size_t s, seam_error *error)
{
    seam_pool *pool = &self->matrix.pool;
    const sweeper *sweeps = self->problem->sweeper;
    const time_grid *grid = self->matrix.grid;
    for (size_t p = 0; p < PARTS; p++) {
        const time_grid *fine = &self->problem->part[p].space->grid[s];
        SEAM_TRY(
            time_projection_create(&grid[s], fine, pool, &self->own[s * PARTS + p].down, error));
        SEAM_TRY(time_projection_create(fine, &grid[s], pool, &self->own[s * PARTS + p].up, error));
        self->block[p][s] = self->answer[p] + answer_space(sweeps, p)->offset[s];
    }
    const response_list *list = &self->responses.subdomain[s];
    self->in[s] = SEAM_NEW(pool, time_projection, list->known);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t k = 0; k < list->known; k++) {
        const size_t owner = self->basis.function[list->item[k].function].subdomain;
        SEAM_TRY(time_projection_create(&sweeps->faces.grid[s], &grid[owner], pool, &self->in[s][k],
                                        error));
    }
    return SEAM_OK;
}

static seam_status prepare(coarse *self, seam_error *error)
{
    seam_pool *pool = &self->matrix.pool;
    const sweeper *sweeps = self->problem->sweeper;
    const size_t subdomains = sweeps->layout->subdomains;
    size_t rows = 0;
    for (size_t s = 0; s < subdomains; s++) {
        rows = sweeps->entering.grid[s].count > rows ? sweeps->entering.grid[s].count : rows;
    }
    self->own = SEAM_NEW(pool, projections, (subdomains * PARTS));
    self->in = SEAM_NEW(pool, time_projection *, subdomains);
    self->unknown = SEAM_NEW(pool, double, self->matrix.first[self->matrix.functions]);
    self->course = SEAM_NEW(pool, double, rows);
    for (size_t p = 0; p < PARTS; p++) {
        self->answer[p] = SEAM_NEW(pool, double, answer_space(sweeps, p)->size);
        self->block[p] = SEAM_NEW(pool, const double *, subdomains);
    }
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t s = 0; s < subdomains; s++) {
        SEAM_TRY(prepare_subdomain(self, s, error));
    }
    return SEAM_OK;
}

seam_status coarse_enrich(coarse *self, seam_error *error)
{
    const sweeper *sweeps = self->problem->sweeper;
    double sweep = 0;
    for (size_t s = 0; s < sweeps->layout->subdomains; s++) {
        sweep += COST_OF_CELL * sweeper_work(sweeps, s) + COST_OF_MESSAGES;
    }
    self->planned = false;
    SEAM_TRY(responses_probe(&self->responses, error));
    SEAM_TRY(coarse_matrix_factor(&self->responses,
                                  AFFORDABLE_SWEEPS * sqrt((double)self->each) * sweep,
                                  &self->matrix, error));
    self->complete = !self->matrix.numeric;
    return self->complete ? SEAM_OK : prepare(self, error);
}

static void restrict_to(coarse *self, size_t index, const double *r)
{
    const basis_function *function = &self->basis.function[index];
    const size_t s = function->subdomain;
    const vector_part *part = &self->problem->part[function->part];
    const time_grid *grid = &part->space->grid[s];
    for (size_t t = 0; t < grid->count; t++) {
        self->course[t] =
            vector_dot(part->space->columns[s], function->test, r + part_row(part, s, t)) /
            sqrt(time_grid_length(grid, t));
    }
    time_projection_add(&self->own[s * PARTS + function->part].down, self->course,
                        self->unknown + self->matrix.first[index]);
}

/* Sets `course` to a function's coefficients on a fine grid. */
static void refine(coarse *self, size_t index, const time_projection *up, const time_grid *grid)
{
    memset(self->course, 0, grid->count * sizeof *self->course);
    time_projection_add(up, self->unknown + self->matrix.first[index], self->course);
}

static void prolong_from(coarse *self, size_t index, double *z)
{
    const basis_function *function = &self->basis.function[index];
    const size_t s = function->subdomain;
    const vector_part *part = &self->problem->part[function->part];
    const time_grid *grid = &part->space->grid[s];
    refine(self, index, &self->own[s * PARTS + function->part].up, grid);
    for (size_t t = 0; t < grid->count; t++) {
        vector_add(part->space->columns[s], z + part_row(part, s, t),
                   self->course[t] * sqrt(time_grid_length(grid, t)), function->shape);
    }
}

/* What a subdomain would answer to the coarse solution. */
static void answer(coarse *self, size_t s)
{
    const sweeper *sweeps = self->problem->sweeper;
    const response_list *list = &self->responses.subdomain[s];
    for (size_t p = 0; p < PARTS; p++) {
        const trace_space *space = answer_space(sweeps, p);
        const size_t size = trace_block_size(space, s);
        double *block = memset(self->answer[p] + space->offset[s], 0, size * sizeof *block);
        for (size_t k = 0; size > 0 && k < list->known; k++) {
            refine(self, list->item[k].function, &self->in[s][k], &sweeps->faces.grid[s]);
            response_superpose(&sweeps->faces.grid[s], self->course, list->item[k].answer[p], size,
                               block);
        }
    }
}

bool coarse_correct(coarse *self, const double *r, double *z, double *rest)
{
    if (!self->matrix.numeric) {
        return false;
    }
    const size_t size = self->problem->size;
    const size_t functions = self->matrix.functions;
    memset(self->unknown, 0, self->matrix.first[functions] * sizeof *self->unknown);
    for (size_t index = 0; index < functions; index++) {
        restrict_to(self, index, r);
    }
    coarse_matrix_solve(&self->matrix, self->unknown);
    memset(z, 0, size * sizeof *z);
    for (size_t index = 0; index < functions; index++) {
        prolong_from(self, index, z);
    }
    for (size_t s = 0; s < self->problem->sweeper->layout->subdomains; s++) {
        answer(self, s);
    }
    problem_mismatch(self->problem, z, self->block[DIFFUSIVE], self->block[ADVECTIVE], rest);
    vector_add(size, rest, 1, r);
    return isfinite(vector_norm(size, rest));
}
