/* Builds and applies the maps from one subdomain's traces to another's. */
#include "interface/transfer.h"

#include <math.h>
#include <stdlib.h>

/* Neighbouring columns that map to neighbouring columns. On matching meshes that is a whole side,
 * so the innermost loop vectorises. */
typedef struct {
    size_t to, from, count;
    const double *weight;
} run;

/* All that one subdomain's block adds to another's. */
struct route {
    size_t to, from;
    size_t times;
    time_overlap *time;
    size_t runs;
    run *run;
};

struct transfer {
    const trace_space *to, *from;
    size_t routes;
    route *route;
};

seam_status trace_space_create(const layout *faces, const time_grid *grid, const bool *chosen,
                               seam_pool *pool, trace_space *space, seam_error *error)
{
    *space = (trace_space){.layout = faces,
                           .grid = grid,
                           .columns = SEAM_NEW(pool, size_t, faces->subdomains),
                           .offset = SEAM_NEW(pool, size_t, faces->subdomains + 1),
                           .column = SEAM_NEW(pool, size_t, faces->faces)};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t s = 0; s < faces->subdomains; s++) {
        for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
            space->column[f] = !chosen || chosen[f] ? space->columns[s]++ : SIZE_MAX;
        }
        space->size += grid[s].count * space->columns[s];
        space->offset[s + 1] = space->size;
    }
    return SEAM_OK;
}

double trace_end_value(const trace_space *space, const double *block, size_t face)
{
    const size_t s = space->layout->face[face].subdomain;
    const double *last =
        block + (space->grid[s].count - 1) * space->columns[s] + space->column[face];
    const double rise = space->grid[s].linear ? *last - *(last - space->columns[s]) : 0;
    return *last + rise * SEAM_GAUSS_POINT / (1 - 2 * SEAM_GAUSS_POINT);
}

typedef struct {
    size_t key[4]; /* the two subdomains, the diagonal, and the column that it goes to */
    size_t from;
    double weight;
} entry;

static int by_key(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    for (size_t k = 0; k < 4; k++) {
        if (a->key[k] != b->key[k]) {
            return a->key[k] < b->key[k] ? -1 : 1;
        }
    }
    return 0;
}

/* Sums the entries of each key, drops those that come to zero, and returns how many are left. */
static size_t merge(entry *sorted, size_t count)
{
    size_t kept = 0;
    for (size_t k = 0; k < count;) {
        entry sum = sorted[k];
        while (++k < count && by_key(&sum, &sorted[k]) == 0) {
            sum.weight += sorted[k].weight;
        }
        sorted[kept] = sum;
        kept += sum.weight != 0;
    }
    return kept;
}

static seam_status plan_times(const transfer *self, route *way, transfer_weighting weighting,
                              seam_pool *pool, seam_error *error)
{
    const time_grid *to = &self->to->grid[way->to];
    const time_grid *from = &self->from->grid[way->from];
    time_projection projection;
    SEAM_TRY(time_projection_create(to, from, pool, &projection, error));
    way->times = projection.count;
    way->time = projection.overlap;
    for (size_t k = 0; k < way->times; k++) {
        time_overlap *at = &way->time[k];
        if (weighting == TRANSFER_TO_WEIGHTED) {
            at->weight *= sqrt(time_grid_length(to, at->to));
        } else if (weighting == TRANSFER_FROM_WEIGHTED) {
            at->weight /= sqrt(time_grid_length(from, at->from));
        }
    }
    return SEAM_OK;
}

static seam_status plan(transfer *self, const entry *sorted, size_t count,
                        transfer_weighting weighting, seam_pool *pool, seam_error *error)
{
    size_t routes = 0;
    for (size_t k = 0; k < count; k++) {
        routes += k == 0 || sorted[k].key[0] != sorted[k - 1].key[0] ||
                  sorted[k].key[1] != sorted[k - 1].key[1];
    }
    double *weight = SEAM_NEW(pool, double, count);
    run *next_run = SEAM_NEW(pool, run, count);
    self->route = SEAM_NEW(pool, route, routes);
    SEAM_TRY(seam_pool_check(pool, error));
    route *way = NULL;
    run *last = NULL;
    for (size_t k = 0; k < count; k++) {
        const entry *at = &sorted[k];
        if (!way || way->to != at->key[0] || way->from != at->key[1]) {
            way = &self->route[self->routes++];
            *way = (route){.to = at->key[0], .from = at->key[1], .run = next_run};
            SEAM_TRY(plan_times(self, way, weighting, pool, error));
            last = NULL;
        }
        if (!last || at->key[3] != last->to + last->count || at->from != last->from + last->count) {
            last = next_run++;
            *last = (run){.to = at->key[3], .from = at->from, .weight = weight + k};
            way->runs++;
        }
        weight[k] = at->weight;
        last->count++;
    }
    return SEAM_OK;
}

seam_status transfer_create(const trace_space *to, const trace_space *from,
                            const transfer_term *term, size_t terms, transfer_weighting weighting,
                            seam_pool *pool, transfer **created, seam_error *error)
{
    transfer *self = SEAM_NEW(pool, transfer, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (transfer){.to = to, .from = from};
    *created = self;

    seam_pool scratch = {0};
    entry *sorted = SEAM_NEW(&scratch, entry, terms);
    SEAM_TRY(seam_pool_check(&scratch, error));
    const coupled_face *face = to->layout->face;
    size_t count = 0;
    for (size_t k = 0; k < terms; k++) {
        const size_t row = to->column[term[k].to];
        const size_t column = from->column[term[k].from];
        if (row != SIZE_MAX && column != SIZE_MAX && term[k].weight != 0) {
            sorted[count++] = (entry){
                {face[term[k].to].subdomain, face[term[k].from].subdomain, column - row, row},
                column,
                term[k].weight};
        }
    }
    qsort(sorted, count, sizeof *sorted, by_key);
    const seam_status status = plan(self, sorted, merge(sorted, count), weighting, pool, error);
    seam_pool_release(&scratch);
    return status;
}

static void add_route(const transfer *self, const route *way, const double *from, double *to)
{
    const size_t to_columns = self->to->columns[way->to];
    const size_t from_columns = self->from->columns[way->from];
    to += self->to->offset[way->to];
    for (size_t t = 0; t < way->times; t++) {
        const time_overlap at = way->time[t];
        for (const run *span = way->run; span < way->run + way->runs; span++) {
            double *restrict target = to + at.to * to_columns + span->to;
            const double *restrict source = from + at.from * from_columns + span->from;
            const double *restrict weight = span->weight;
            for (size_t k = 0; k < span->count; k++) {
                target[k] += at.weight * weight[k] * source[k];
            }
        }
    }
}

void transfer_add_blocks(const transfer *self, const bool *senders, const double *const *from,
                         double *to)
{
    for (const route *way = self->route; way < self->route + self->routes; way++) {
        if (from[way->from] && (!senders || senders[way->from])) {
            add_route(self, way, from[way->from], to);
        }
    }
}

void transfer_add(const transfer *self, const bool *senders, const double *from, double *to)
{
    for (const route *way = self->route; way < self->route + self->routes; way++) {
        if (!senders || senders[way->from]) {
            add_route(self, way, from + self->from->offset[way->from], to);
        }
    }
}

static int by_subdomains(const void *left, const void *right)
{
    const route *a = left;
    const route *b = right;
    return a->to != b->to ? (a->to > b->to) - (a->to < b->to)
                          : (a->from > b->from) - (a->from < b->from);
}

const route *transfer_route(const transfer *self, size_t to, size_t from)
{
    const route key = {.to = to, .from = from};
    return self ? bsearch(&key, self->route, self->routes, sizeof key, by_subdomains) : NULL;
}

void route_add(const route *self, const double *from, double *to)
{
    for (const run *span = self->run; span < self->run + self->runs; span++) {
        for (size_t k = 0; k < span->count; k++) {
            to[span->to + k] += span->weight[k] * from[span->from + k];
        }
    }
}

void route_add_transposed(const route *self, const double *to, double *from)
{
    for (const run *span = self->run; span < self->run + self->runs; span++) {
        for (size_t k = 0; k < span->count; k++) {
            from[span->from + k] += span->weight[k] * to[span->to + k];
        }
    }
}
