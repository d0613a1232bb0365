/* Assigns a grid's cells to subdomains. */
#include "modflow/partition.h"

#include <math.h>
#include <metis.h>

#include "core/sort.h"

/* A part is cut between columns if each piece can have this many. */
enum { LEAST_COLUMNS = 4 };
/* A column is fast if it is flushed this many times as often as nine tenths of them are. Steps go
 * by powers of two, and a subdomain of its own must save a few of those to pay for the coupling. */
static const double FAST = 8;
static const double ORDINARY = 0.9;
/* Rings of columns around the fast ones. The interface then lies where the flow has slowed. */
enum { MARGIN = 2 };

/* METIS's graph. A vertex is a column of the part, or one cell. */
typedef struct {
    const flow_grid *grid;
    uint32_t whole;
    const uint32_t *part;
    size_t period; /* a node's group is its number modulo this */
    idx_t *vertex; /* [group] from 1, or 0 */
    idx_t vertices;
    idx_t *weight, *start, *beside, *contact;
} graph;

static void number_vertices(graph *self, size_t period)
{
    self->period = period;
    self->vertices = 0;
    for (size_t node = 0; node < self->grid->nodes; node++) {
        self->vertex[node] = 0;
        self->weight[node] = 0;
    }
    for (size_t node = 0; node < self->grid->nodes; node++) {
        idx_t *vertex = &self->vertex[node % period];
        if (self->part[node] == self->whole) {
            *vertex = *vertex ? *vertex : ++self->vertices;
            self->weight[*vertex - 1]++;
        }
    }
}

/* Adds the cell's connections to the row of the vertex that is being filled. */
static void add_contacts(const graph *self, size_t node, idx_t own)
{
    const flow_grid *grid = self->grid;
    for (size_t connection = grid->ia[node] + 1; connection < grid->ia[node + 1]; connection++) {
        const idx_t other = self->vertex[grid->ja[connection] % self->period] - 1;
        if (self->part[grid->ja[connection]] != self->whole || other == own) {
            continue;
        }
        idx_t at = self->start[own];
        while (at < self->start[own + 1] && self->beside[at] != other) {
            at++;
        }
        self->start[own + 1] += at == self->start[own + 1];
        self->beside[at] = other;
        self->contact[at]++;
    }
}

/* Vertices are met again in the order in which they were numbered. */
static void join_vertices(const graph *self)
{
    idx_t done = 0;
    for (size_t first = 0; first < self->grid->nodes; first++) {
        if (self->part[first] != self->whole || self->vertex[first % self->period] != done + 1) {
            continue;
        }
        self->start[done + 1] = self->start[done];
        for (size_t node = first; node < self->grid->nodes; node += self->period) {
            if (self->part[node] == self->whole) {
                add_contacts(self, node, done);
            }
        }
        done++;
    }
}

static seam_status cut(graph *self, size_t *pieces, uint32_t *part, seam_pool *scratch,
                       seam_error *error)
{
    const flow_grid *grid = self->grid;
    idx_t *piece = SEAM_NEW(scratch, idx_t, grid->nodes);
    uint32_t *number = SEAM_NEW(scratch, uint32_t, *pieces); /* from 1, in order of appearance */
    SEAM_TRY(seam_pool_check(scratch, error));
    number_vertices(self, grid->per_layer);
    if ((size_t)self->vertices < LEAST_COLUMNS * *pieces) {
        number_vertices(self, grid->nodes);
    }
    join_vertices(self);
    idx_t wanted = (size_t)self->vertices < *pieces ? self->vertices : (idx_t)*pieces;
    idx_t constraints = 1;
    idx_t severed = 0;
    if (wanted > 1 &&
        METIS_PartGraphRecursive(&self->vertices, &constraints, self->start, self->beside,
                                 self->weight, NULL, self->contact, &wanted, NULL, NULL, NULL,
                                 &severed, piece) != METIS_OK) {
        return SEAM_FAIL(error, SEAM_FAILED, "METIS could not cut the grid; name the subdomains");
    }
    uint32_t found = 0;
    for (idx_t vertex = 0; vertex < self->vertices; vertex++) {
        number[piece[vertex]] = number[piece[vertex]] ? number[piece[vertex]] : ++found;
    }
    for (size_t node = 0; node < grid->nodes; node++) {
        if (part[node] == self->whole) {
            part[node] += number[piece[self->vertex[node % self->period] - 1]] - 1;
        } else if (part[node] > self->whole && part[node] != NO_PART) {
            part[node] += found - 1;
        }
    }
    *pieces = found;
    return SEAM_OK;
}

seam_status partition_split(const flow_grid *grid, uint32_t whole, size_t *pieces, uint32_t *part,
                            seam_error *error)
{
    if (*pieces == 1) {
        return SEAM_OK;
    }
    seam_pool scratch = {0};
    graph cells = {.grid = grid,
                   .whole = whole,
                   .part = part,
                   .vertex = SEAM_NEW(&scratch, idx_t, grid->nodes),
                   .weight = SEAM_NEW(&scratch, idx_t, grid->nodes),
                   .start = SEAM_NEW(&scratch, idx_t, grid->nodes + 1),
                   .beside = SEAM_NEW(&scratch, idx_t, grid->connections),
                   .contact = SEAM_NEW(&scratch, idx_t, grid->connections)};
    const seam_status status = cut(&cells, pieces, part, &scratch, error);
    seam_pool_release(&scratch);
    return status;
}

/* `ring` is [column] out: 1 where it is fast, and 0 elsewhere. `rate` is [2][column], and 0. */
static void find_fast(const flow_model *model, double *rate, unsigned char *ring)
{
    const flow_grid *grid = &model->grid;
    double *sorted = rate + grid->per_layer;
    size_t flushed = 0;
    for (size_t node = 0; node < grid->nodes; node++) {
        rate[node % grid->per_layer] = fmax(rate[node % grid->per_layer], model->flushing[node]);
    }
    for (size_t column = 0; column < grid->per_layer; column++) {
        sorted[flushed] = rate[column];
        flushed += rate[column] > 0;
    }
    seam_sort(sorted, flushed);
    for (size_t column = 0; column < grid->per_layer; column++) {
        ring[column] = rate[column] > FAST * sorted[(size_t)(ORDINARY * (double)flushed)];
    }
}

static void add_margin(const flow_grid *grid, unsigned char *ring)
{
    for (unsigned char last = 1; last <= (unsigned char)MARGIN; last++) {
        for (size_t f = 0; f < 2 * grid->inner_faces; f++) {
            const uint32_t *node = grid->face[f / 2].node;
            unsigned char *beyond = &ring[node[1 - f % 2] % grid->per_layer];
            if (ring[node[f % 2] % grid->per_layer] == last && *beyond == 0) {
                *beyond = (unsigned char)(last + 1);
            }
        }
    }
}

seam_status partition_fast(const flow_model *model, double *node, size_t *count, seam_error *error)
{
    const flow_grid *grid = &model->grid;
    seam_pool scratch = {0};
    double *rate = SEAM_NEW(&scratch, double, 2 * grid->per_layer);
    unsigned char *ring = SEAM_NEW(&scratch, unsigned char, grid->per_layer);
    const seam_status status = seam_pool_check(&scratch, error);
    *count = 0;
    if (rate && ring) {
        find_fast(model, rate, ring);
        add_margin(grid, ring);
        for (size_t next = 0; next < grid->nodes; next++) {
            if (grid->active[next] && ring[next % grid->per_layer]) {
                node[(*count)++] = (double)next;
            }
        }
    }
    seam_pool_release(&scratch);
    return status;
}
