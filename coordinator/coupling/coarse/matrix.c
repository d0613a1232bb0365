/* Assembles and solves the coarse problem. */
#include "coupling/coarse/matrix.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "core/pool.h"
#include "interface/list.h"
#include "iteration/vector.h"
#include "time/schedule.h"

enum { MOST_STEPS = 64 };
/* Assembling an entry, sorting it and solving with it take about as long as this many
 * multiplications of the factorisation. */
static const double COST_OF_ENTRY = 30;
/* The diagonal is of the order of 1. Where a subdomain soon forgets, most entries are below this.
 */
static const double NEGLIGIBLE = 1e-5;

/* What one subdomain adds to the coarse equations of one function. */
typedef struct {
    size_t function;
    double *on_data, *on_answer; /* [column] of the data, and of the trace or the outflow */
} reading;

typedef struct {
    size_t count;
    reading *item;
} reading_list;

typedef struct {
    int row, column;
    double value;
} entry;

typedef struct {
    const responses *known;
    coarse_matrix *matrix;
    seam_pool pool;
    reading_list *readings; /* [subdomain] */
    size_t entries, most_entries;
    entry *entry;
} assembly;

static seam_status add_reading(assembly *self, size_t s, size_t index, seam_error *error)
{
    const problem *system = self->known->problem;
    const basis_function *function = &self->known->basis->function[index];
    const bool advective = function->part == ADVECTIVE;
    const route *way[2] = {
        transfer_route(advective ? NULL : system->from_data, function->subdomain, s),
        transfer_route(advective ? system->from_outflow : system->from_trace, function->subdomain,
                       s)};
    if (!way[0] && !way[1]) {
        return SEAM_OK;
    }
    const size_t columns = answer_space(system->sweeper, function->part)->columns[s];
    double *rows = SEAM_NEW(&self->pool, double, (2 * columns));
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t k = 0; k < 2; k++) {
        if (way[k]) {
            route_add_transposed(way[k], function->test, rows + k * columns);
        }
    }
    if (vector_norm(2 * columns, rows) > 0) {
        reading_list *list = &self->readings[s];
        list->item = list_grow(&self->pool, list->item, list->count, sizeof *list->item);
        SEAM_TRY(seam_pool_check(&self->pool, error));
        list->item[list->count++] = (reading){index, rows, rows + columns};
    }
    return SEAM_OK;
}

static seam_status find_readings(assembly *self, seam_error *error)
{
    const size_t subdomains = self->known->problem->sweeper->layout->subdomains;
    self->readings = SEAM_NEW(&self->pool, reading_list, subdomains);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t s = 0; s < subdomains; s++) {
        for (size_t index = 0; index < self->known->basis->count; index++) {
            SEAM_TRY(add_reading(self, s, index, error));
        }
    }
    return SEAM_OK;
}

/* A grid of the same kind, whose steps are runs of its steps. */
static seam_status coarsen(const time_grid *fine, size_t most, seam_pool *pool, time_grid *grid,
                           seam_error *error)
{
    const size_t stages = stages_of(fine);
    const size_t steps = fine->count / stages;
    if (steps <= most) {
        *grid = *fine;
        return SEAM_OK;
    }
    double ticks[MOST_STEPS];
    for (size_t k = 0; k < most; k++) {
        const uint64_t length =
            fine->tick[(k + 1) * steps / most * stages] - fine->tick[k * steps / most * stages];
        ticks[k] = (double)length / (double)stages;
    }
    SEAM_TRY(time_grid_create(most, ticks, stages, pool, grid, error));
    grid->linear = fine->linear;
    return SEAM_OK;
}

static seam_status choose_grids(assembly *self, size_t most, seam_error *error)
{
    coarse_matrix *matrix = self->matrix;
    const trace_space *fine = &self->known->problem->sweeper->faces;
    const coarse_basis *basis = self->known->basis;
    matrix->functions = basis->count;
    matrix->grid = SEAM_NEW(&matrix->pool, time_grid, fine->layout->subdomains);
    matrix->first = SEAM_NEW(&matrix->pool, size_t, basis->count + 1);
    SEAM_TRY(seam_pool_check(&matrix->pool, error));
    for (size_t s = 0; s < fine->layout->subdomains; s++) {
        SEAM_TRY(coarsen(&fine->grid[s], most, &matrix->pool, &matrix->grid[s], error));
    }
    for (size_t k = 0; k < basis->count; k++) {
        matrix->first[k + 1] = matrix->first[k] + matrix->grid[basis->function[k].subdomain].count;
    }
    return SEAM_OK;
}

static void add_entry(assembly *self, size_t row, size_t column, double value)
{
    if (value != 0 && !self->pool.failed) {
        self->entry = list_grow(&self->pool, self->entry, self->entries, sizeof *self->entry);
        if (self->entry) {
            self->entry[self->entries++] = (entry){(int)row, (int)column, value};
        }
    }
}

/* What a response adds to a reading in each of the subdomain's rows, as a mean over its slots. */
static void read_response(const assembly *self, size_t s, const response *in, const reading *out,
                          double *const course[MOST_STAGES])
{
    const sweeper *sweeps = self->known->problem->sweeper;
    const basis_function *function = self->known->basis->function;
    const size_t part = function[out->function].part;
    const trace_space *space = answer_space(sweeps, part);
    const time_grid *grid = &sweeps->faces.grid[s];
    const size_t columns = space->columns[s];
    const size_t slots = space->grid[s].count / grid->count;
    const bool direct = part == DIFFUSIVE && function[in->function].part == DIFFUSIVE;
    const double given = direct ? vector_dot(columns, out->on_data, in->given) : 0;
    for (size_t stage = 0; stage < stages_of(grid); stage++) {
        for (size_t t = 0; t < grid->count; t++) {
            double sum = 0;
            for (size_t slot = t * slots; slot < (t + 1) * slots; slot++) {
                sum +=
                    vector_dot(columns, out->on_answer, in->answer[part][stage] + slot * columns);
            }
            course[stage][t] = sum / (double)slots + (t % stages_of(grid) == stage ? given : 0);
        }
    }
}

/* Moves the negligible entries of a column onto its largest, which keeps the steady state. */
static void lump(double *column, size_t rows)
{
    const size_t largest = cblas_idamax((int)rows, column, 1);
    for (size_t i = 0; i < rows; i++) {
        if (i != largest && fabs(column[i]) < NEGLIGIBLE) {
            column[largest] += column[i];
            column[i] = 0;
        }
    }
}

/* Its steps if they are all equal, and otherwise 1. */
static size_t equal_steps(const time_grid *grid)
{
    for (size_t i = 1; i < grid->count; i++) {
        if (grid->tick[i + 1] - grid->tick[i] != grid->tick[1]) {
            return 1;
        }
    }
    return grid->count / stages_of(grid);
}

/* The entries between two functions that arise in one subdomain. Where the three grids repeat
 * themselves through the window, so do the columns, each time further down. */
static seam_status add_block(assembly *self, size_t s, const response *in, const reading *out,
                             seam_pool *scratch, seam_error *error)
{
    const basis_function *function = self->known->basis->function;
    const time_grid *own = &self->known->problem->sweeper->faces.grid[s];
    const time_grid *from = &self->matrix->grid[function[in->function].subdomain];
    const time_grid *to = &self->matrix->grid[function[out->function].subdomain];
    time_projection inward;
    time_projection outward;
    SEAM_TRY(time_projection_create(own, from, scratch, &inward, error));
    SEAM_TRY(time_projection_create(to, own, scratch, &outward, error));
    double *input =
        SEAM_NEW(scratch, double, (from->count + 1 + MOST_STAGES) * own->count + to->count);
    SEAM_TRY(seam_pool_check(scratch, error));
    double *course[MOST_STAGES] = {input + from->count * own->count,
                                   input + (from->count + 1) * own->count};
    double *output = course[1] + own->count;
    double *column = output + own->count;
    read_response(self, s, in, out, course);
    for (const time_overlap *at = inward.overlap; at < inward.overlap + inward.count; at++) {
        input[at->from * own->count + at->to] += at->weight;
    }
    const size_t repeats =
        common_divisor(equal_steps(own), common_divisor(equal_steps(from), equal_steps(to)));
    const size_t right = from->count / repeats;
    const size_t down = to->count / repeats;
    for (size_t j = 0; j < right; j++) {
        memset(output, 0, (own->count + to->count) * sizeof *output);
        response_superpose(own, input + j * own->count, course, own->count, output);
        time_projection_add(&outward, output, column);
        lump(column, to->count);
        for (size_t i = 0; i < to->count; i++) {
            for (size_t k = 0; column[i] != 0 && i + k * down < to->count; k++) {
                add_entry(self, self->matrix->first[out->function] + i + k * down,
                          self->matrix->first[in->function] + j + k * right, -column[i]);
            }
        }
    }
    return SEAM_OK;
}

static seam_status add_entries(assembly *self, seam_error *error)
{
    const coarse_matrix *matrix = self->matrix;
    self->entries = 0;
    for (size_t k = 0; k < matrix->functions; k++) {
        for (size_t i = matrix->first[k]; i < matrix->first[k + 1]; i++) {
            add_entry(self, i, i, self->known->basis->function[k].part == ADVECTIVE);
        }
    }
    for (size_t s = 0; s < self->known->problem->sweeper->layout->subdomains; s++) {
        const response_list *inputs = &self->known->subdomain[s];
        const reading_list *outputs = &self->readings[s];
        for (size_t k = 0;
             k < inputs->count * outputs->count && self->entries <= self->most_entries; k++) {
            seam_pool scratch = {0};
            const seam_status status =
                add_block(self, s, &inputs->item[k / outputs->count],
                          &outputs->item[k % outputs->count], &scratch, error);
            seam_pool_release(&scratch);
            SEAM_TRY(status);
        }
    }
    return seam_pool_check(&self->pool, error);
}

/* Compressed columns, as KLU takes them. */
typedef struct {
    int size;
    int *start, *row;
    double *value;
} columns;

/* Sorts the entries by column, and sums those in the same place. */
static seam_status compress(assembly *self, columns *made, seam_error *error)
{
    const size_t size = self->matrix->first[self->matrix->functions];
    *made = (columns){.size = (int)size,
                      .start = SEAM_NEW(&self->pool, int, size + 2),
                      .row = seam_pool_reserve(&self->pool, self->entries, sizeof(int)),
                      .value = seam_pool_reserve(&self->pool, self->entries, sizeof(double))};
    int *seen = SEAM_NEW(&self->pool, int, size); /* one past where a row last went */
    SEAM_TRY(seam_pool_check(&self->pool, error));
    int *start = made->start;
    for (size_t k = 0; k < self->entries; k++) {
        start[self->entry[k].column + 2]++;
    }
    for (size_t j = 2; j < size + 2; j++) {
        start[j] += start[j - 1];
    }
    for (size_t k = 0; k < self->entries; k++) {
        const int at = start[self->entry[k].column + 1]++;
        made->row[at] = self->entry[k].row;
        made->value[at] = self->entry[k].value;
    }
    int kept = 0;
    for (int j = 0, k = 0; j < made->size; j++) {
        for (const int end = start[j + 1]; k < end; k++) {
            const int row = made->row[k];
            if (seen[row] > start[j]) {
                made->value[seen[row] - 1] += made->value[k];
            } else {
                made->row[kept] = row;
                made->value[kept] = made->value[k];
                seen[row] = ++kept;
            }
        }
        start[j + 1] = kept;
    }
    return SEAM_OK;
}

/* Factors the matrix on grids of at most `steps`, unless that would cost more than `budget`. */
static seam_status try_factor(assembly *self, size_t steps, double budget, bool *affordable,
                              seam_error *error)
{
    coarse_matrix *matrix = self->matrix;
    coarse_matrix_release(matrix);
    SEAM_TRY(choose_grids(self, steps, error));
    SEAM_TRY(add_entries(self, error));
    *affordable = self->entries <= self->most_entries;
    if (!*affordable) {
        return SEAM_OK;
    }
    columns made;
    SEAM_TRY(compress(self, &made, error));
    klu_defaults(&matrix->common);
    matrix->symbolic = klu_analyze(made.size, made.start, made.row, &matrix->common);
    *affordable = matrix->symbolic && matrix->symbolic->est_flops / 2 <= budget;
    if (*affordable) {
        matrix->numeric =
            klu_factor(made.start, made.row, made.value, matrix->symbolic, &matrix->common);
    }
    return SEAM_OK;
}

seam_status coarse_matrix_factor(const responses *known, double budget, coarse_matrix *self,
                                 seam_error *error)
{
    assembly work = {.known = known,
                     .matrix = self,
                     .most_entries = (size_t)fmin(budget / COST_OF_ENTRY, INT_MAX / 2.0)};
    const trace_space *fine = &known->problem->sweeper->faces;
    size_t steps = 1;
    for (size_t s = 0; s < fine->layout->subdomains; s++) {
        while (steps < MOST_STEPS && steps * stages_of(&fine->grid[s]) < fine->grid[s].count) {
            steps *= 2;
        }
    }
    steps = self->steps > 0 ? self->steps : steps; /* more functions cannot afford more steps */
    seam_status status = find_readings(&work, error);
    for (bool affordable = false; status == SEAM_OK && !affordable && steps > 0; steps /= 2) {
        status = try_factor(&work, steps, budget, &affordable, error);
        self->steps = steps;
    }
    seam_pool_release(&work.pool);
    return status;
}

void coarse_matrix_release(coarse_matrix *self)
{
    klu_free_numeric(&self->numeric, &self->common);
    klu_free_symbolic(&self->symbolic, &self->common);
    seam_pool_release(&self->pool);
}

void coarse_matrix_solve(coarse_matrix *self, double *vector)
{
    klu_solve(self->symbolic, self->numeric, (int)self->first[self->functions], 1, vector,
              &self->common);
}
