/* Packs a Cholesky factor for fast solves. */
#include "diffusion/sparse/packed.h"

#include <math.h>
#include <string.h>
#include <sys/mman.h>

typedef struct {
    const factor_column *columns;
    const face_order *order;
    packed_factor *packed;
    uint32_t *rank;  /* [label] among the labels that some tile uses */
    size_t *unknown; /* [packed column][lane] plus 1; 0 for none */
    size_t *seen;    /* [rank] or [block row]: its latest entry, plus 1 */
} packer;

/* A short step couples distant faces by less than round-off, so those entries need not be kept. */
static bool negligible(const packer *p, const factor_column *column, size_t k)
{
    const double size = 1e17 * fabs(column->value[k]);
    return size < column->value[0] && size < p->columns[column->row[k]].value[0];
}

/* Room for a stream of values. Huge pages, where the system grants them, make it faster to read. */
static double *new_stream(seam_pool *pool, size_t count)
{
    const size_t huge = (size_t)1 << 21;
    const size_t bytes = count * sizeof(double);
    char *start = (char *)SEAM_NEW(pool, double, count + 2 * PACKED_AHEAD);
    if (start && bytes >= 2 * huge) {
        const size_t skip = -(uintptr_t)start % huge;
        madvise(start + skip, (bytes - skip) / huge * huge, MADV_HUGEPAGE);
    }
    return start ? (double *)(void *)start + PACKED_AHEAD : NULL;
}

static seam_status rank_labels(packer *p, seam_pool *scratch, seam_error *error)
{
    const face_order *order = p->order;
    const size_t first_shared = order->tile_start[SIMD_LANES];
    enum { UNUSED, IN_TILE, SHARED };
    p->rank = SEAM_NEW(scratch, uint32_t, order->labels);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t i = 0; i < order->unknowns; i++) {
        p->rank[order->label[i]] = i < first_shared ? IN_TILE : SHARED;
    }
    for (size_t label = 0; label < order->labels; label++) {
        const uint32_t use = p->rank[label];
        p->rank[label] = (uint32_t)(p->packed->columns + p->packed->rim);
        p->packed->columns += use == IN_TILE;
        p->packed->rim += use == SHARED;
    }

    p->unknown = SEAM_NEW(scratch, size_t, p->packed->columns * SIMD_LANES);
    p->seen = SEAM_NEW(scratch, size_t, order->unknowns + 1);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t lane = 0; lane < SIMD_LANES; lane++) {
        for (size_t i = order->tile_start[lane]; i < order->tile_start[lane + 1]; i++) {
            p->unknown[p->rank[order->label[i]] * SIMD_LANES + lane] = i + 1;
        }
    }
    return SEAM_OK;
}

/* Groups the columns of each cut into panels. */
static seam_status form_panels(packer *p, seam_pool *pool, seam_error *error)
{
    packed_factor *packed = p->packed;
    packed->panel = SEAM_NEW(pool, packed_panel, packed->columns);
    SEAM_TRY(seam_pool_check(pool, error));
    uint32_t previous = 0;
    for (size_t column = 0; column < packed->columns; column++) {
        const size_t *unknown = p->unknown + column * SIMD_LANES;
        while (!*unknown) {
            unknown++;
        }
        const uint32_t cut = p->order->cut[*unknown - 1];
        packed->panels += column == 0 || cut != previous ||
                          packed->panel[packed->panels - 1].width == PACKED_WIDEST;
        packed->panel[packed->panels - 1].width++;
        previous = cut;
    }
    return SEAM_OK;
}

static size_t triangle(size_t width)
{
    return width * (width + 1) / 2;
}

/* Adds one lane of one column to the panel that starts at column `first`, and at the factor's
 * present counts of rows and entries. */
static void merge_lane(packer *p, packed_panel *panel, size_t first, size_t at)
{
    packed_factor *packed = p->packed;
    const size_t first_shared = p->order->tile_start[SIMD_LANES];
    const size_t lane = at % SIMD_LANES;
    const size_t within = at / SIMD_LANES - first;
    const factor_column column = p->columns[p->unknown[at] - 1];
    const double inverse = 1 / column.value[0];
    packed->position[at] = p->order->position[p->unknown[at] - 1];
    for (size_t k = 0; k < column.count; k++) {
        if (negligible(p, &column, k)) {
            continue;
        }
        const size_t row = (size_t)column.row[k];
        const size_t rank = p->rank[p->order->label[row]];
        const bool below = rank >= first + panel->width;
        if (below && p->seen[rank] <= packed->rows) {
            p->seen[rank] = packed->rows + ++panel->rows;
        }
        if (!packed->value) {
            continue;
        }
        size_t entry = packed->entries + within;
        if (below) {
            packed->row[p->seen[rank] - 1] = (uint32_t)(rank * SIMD_LANES);
            entry += triangle(panel->width) + (p->seen[rank] - 1 - packed->rows) * panel->width;
        } else {
            entry += triangle(rank - first);
        }
        packed->value[entry * SIMD_LANES + lane] = inverse * (k == 0 ? inverse : column.value[k]);
        if (row >= first_shared) {
            packed->target[(rank - packed->columns) * SIMD_LANES + lane] =
                (uint32_t)(row - first_shared);
        }
    }
}

/* Counts the rows and entries, and stores them too once there is room. */
static void merge_tiles(packer *p)
{
    packed_factor *packed = p->packed;
    memset(p->seen, 0, p->order->unknowns * sizeof *p->seen);
    packed->rows = packed->entries = 0;
    size_t first = 0;
    for (packed_panel *panel = packed->panel; panel < packed->panel + packed->panels; panel++) {
        panel->rows = 0;
        for (size_t at = first * SIMD_LANES; at < (first + panel->width) * SIMD_LANES; at++) {
            if (p->unknown[at]) {
                merge_lane(p, panel, first, at);
            }
        }
        first += panel->width;
        packed->rows += panel->rows;
        packed->entries += triangle(panel->width) + (size_t)panel->rows * panel->width;
    }
}

/* Stores the inverse of a lower triangular block and its transpose. Padding stays 0. */
static void invert_block(const double *block, double *inverse)
{
    for (size_t j = 0; j < SIMD_LANES; j++) {
        for (size_t i = j; i < SIMD_LANES && block[i * SIMD_LANES + i] != 0; i++) {
            double sum = i == j;
            for (size_t k = j; k < i; k++) {
                sum -= block[k * SIMD_LANES + i] * inverse[j * SIMD_LANES + k];
            }
            inverse[j * SIMD_LANES + i] = sum / block[i * SIMD_LANES + i];
            inverse[PACKED_BLOCK + i * SIMD_LANES + j] = inverse[j * SIMD_LANES + i];
        }
    }
}

static void gather_block_column(packer *p, size_t index)
{
    packed_factor *packed = p->packed;
    const size_t first_shared = p->order->tile_start[SIMD_LANES];
    const size_t first = first_shared + index * SIMD_LANES;
    double diagonal[PACKED_BLOCK] = {0};
    size_t end = packed->block_start[index];
    for (size_t j = 0; j < SIMD_LANES && first + j < p->order->unknowns; j++) {
        const factor_column column = p->columns[first + j];
        packed->shared_position[index * SIMD_LANES + j] = p->order->position[first + j];
        for (size_t k = 0; k < column.count; k++) {
            const size_t row = (size_t)column.row[k] - first_shared;
            const size_t within = j * SIMD_LANES + row % SIMD_LANES;
            size_t *seen = &p->seen[row / SIMD_LANES];
            if (row / SIMD_LANES == index) {
                diagonal[within] = column.value[k];
            } else if (!negligible(p, &column, k)) {
                *seen = *seen > packed->block_start[index] ? *seen : ++end;
                if (packed->block) {
                    packed->block_row[*seen - 1] = (uint32_t)(row - row % SIMD_LANES);
                    packed->block[(*seen - 1) * PACKED_BLOCK + within] = column.value[k];
                }
            }
        }
    }
    packed->block_start[index + 1] = end;
    invert_block(diagonal, packed->block_inverse + 2 * index * PACKED_BLOCK);
}

/* Counts the blocks, and stores them too once there is room. */
static void gather_blocks(packer *p)
{
    memset(p->seen, 0, p->order->unknowns * sizeof *p->seen);
    for (size_t index = 0; index < p->packed->block_columns; index++) {
        gather_block_column(p, index);
    }
}

seam_status packed_build(const factor_column *columns, const face_order *order, seam_pool *pool,
                         seam_pool *scratch, packed_factor *packed, seam_error *error)
{
    packer p = {.columns = columns, .order = order, .packed = packed};
    const size_t shared = simd_round_up(order->unknowns - order->tile_start[SIMD_LANES]);
    *packed = (packed_factor){.block_columns = shared / SIMD_LANES};
    SEAM_TRY(rank_labels(&p, scratch, error));
    SEAM_TRY(form_panels(&p, pool, error));

    packed->position = SEAM_NEW(pool, uint32_t, packed->columns * SIMD_LANES);
    packed->target = SEAM_NEW(pool, uint32_t, packed->rim * SIMD_LANES);
    packed->x = SEAM_NEW(pool, double, (packed->columns + packed->rim) * SIMD_LANES);
    packed->shared_position = SEAM_NEW(pool, uint32_t, shared);
    packed->block_start = SEAM_NEW(pool, size_t, packed->block_columns + 1);
    packed->block_inverse = SEAM_NEW(pool, double, 2 * packed->block_columns * PACKED_BLOCK);
    packed->shared = SEAM_NEW(pool, double, shared + 1);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t i = 0; i < packed->rim * SIMD_LANES; i++) {
        packed->target[i] = (uint32_t)shared;
    }
    merge_tiles(&p);
    gather_blocks(&p);

    const size_t blocks = packed->block_start[packed->block_columns];
    packed->row = SEAM_NEW(pool, uint32_t, packed->rows);
    packed->value = new_stream(pool, packed->entries * SIMD_LANES);
    packed->block_row = SEAM_NEW(pool, uint32_t, blocks);
    packed->block = new_stream(pool, blocks * PACKED_BLOCK);
    SEAM_TRY(seam_pool_check(pool, error));
    merge_tiles(&p);
    gather_blocks(&p);
    return SEAM_OK;
}
