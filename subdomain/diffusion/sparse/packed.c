#include "diffusion/sparse/packed.h"

#include <string.h>

typedef struct {
    const factor_column *columns;
    const face_order *order;
    packed_factor *packed;
    uint32_t *rank;  /* [slot] among the slots that some tile uses */
    size_t *unknown; /* [packed column][lane] plus 1; 0 for none */
    size_t *seen;    /* [rank] or [block row]: its latest entry, plus 1 */
} packer;

static seam_status rank_slots(packer *p, seam_pool *scratch, seam_error *error)
{
    const face_order *order = p->order;
    const size_t first_shared = order->tile_start[SIMD_LANES];
    enum { UNUSED, IN_TILE, SHARED };
    p->rank = SEAM_NEW(scratch, uint32_t, order->slots);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t i = 0; i < order->unknowns; i++) {
        p->rank[order->slot[i]] = i < first_shared ? IN_TILE : SHARED;
    }
    for (size_t slot = 0; slot < order->slots; slot++) {
        const uint32_t use = p->rank[slot];
        p->rank[slot] = (uint32_t)(p->packed->columns + p->packed->rim);
        p->packed->columns += use == IN_TILE;
        p->packed->rim += use == SHARED;
    }

    p->unknown = SEAM_NEW(scratch, size_t, p->packed->columns * SIMD_LANES);
    p->seen = SEAM_NEW(scratch, size_t, order->unknowns + 1);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t lane = 0; lane < SIMD_LANES; lane++) {
        for (size_t i = order->tile_start[lane]; i < order->tile_start[lane + 1]; i++) {
            p->unknown[p->rank[order->slot[i]] * SIMD_LANES + lane] = i + 1;
        }
    }
    return SEAM_OK;
}

/* Adds one lane to the packed column whose entries run from `start` to `*end` so far. */
static void merge_lane(packer *p, size_t unknown, size_t lane, size_t start, size_t *end)
{
    packed_factor *packed = p->packed;
    const size_t first_shared = p->order->tile_start[SIMD_LANES];
    const factor_column column = p->columns[unknown];
    for (size_t k = 1; k < column.count; k++) {
        if (column.value[k] == 0) {
            continue;
        }
        const size_t row = (size_t)column.row[k];
        const size_t rank = p->rank[p->order->slot[row]];
        if (p->seen[rank] <= start) {
            p->seen[rank] = ++*end;
        }
        if (packed->value) {
            const size_t entry = p->seen[rank] - 1;
            packed->row[entry] = (uint32_t)(rank * SIMD_LANES);
            packed->value[entry * SIMD_LANES + lane] = column.value[k] / column.value[0];
            if (row >= first_shared) {
                packed->target[(rank - packed->columns) * SIMD_LANES + lane] =
                    (uint32_t)(row - first_shared);
            }
        }
    }
}

/* Counts the entries, and stores them too once there is room. */
static void merge_tiles(packer *p)
{
    packed_factor *packed = p->packed;
    memset(p->seen, 0, p->order->unknowns * sizeof *p->seen);
    packed->entries = 0;
    for (size_t column = 0; column < packed->columns; column++) {
        const size_t start = packed->entries;
        for (size_t lane = 0; lane < SIMD_LANES; lane++) {
            const size_t at = column * SIMD_LANES + lane;
            if (p->unknown[at]) {
                const size_t unknown = p->unknown[at] - 1;
                const double diagonal = p->columns[unknown].value[0];
                packed->position[at] = p->order->position[unknown];
                packed->inverse[at] = 1 / (diagonal * diagonal);
                merge_lane(p, unknown, lane, start, &packed->entries);
            }
        }
        packed->length[column] = (uint32_t)(packed->entries - start);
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
            } else if (column.value[k] != 0) {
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
    SEAM_TRY(rank_slots(&p, scratch, error));

    packed->position = SEAM_NEW(pool, uint32_t, packed->columns * SIMD_LANES);
    packed->target = SEAM_NEW(pool, uint32_t, packed->rim * SIMD_LANES);
    packed->length = SEAM_NEW(pool, uint32_t, packed->columns);
    packed->inverse = SEAM_NEW(pool, double, packed->columns *SIMD_LANES);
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
    packed->row = SEAM_NEW(pool, uint32_t, packed->entries);
    packed->value = SEAM_NEW(pool, double, packed->entries *SIMD_LANES);
    packed->block_row = SEAM_NEW(pool, uint32_t, blocks);
    packed->block = SEAM_NEW(pool, double, blocks *PACKED_BLOCK);
    SEAM_TRY(seam_pool_check(pool, error));
    merge_tiles(&p);
    gather_blocks(&p);
    return SEAM_OK;
}
