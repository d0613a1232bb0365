/* Indexes a mesh's faces, and orders them for elimination. */
#include "diffusion/sparse/order.h"

#include <math.h>

face_indexing index_faces(const tensor_mesh *mesh)
{
    face_indexing indexing = {.dimension = mesh->dimension};
    size_t size = 1;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        indexing.stride[axis] = size;
        indexing.first = simd_round_up(size);
        size *= mesh->count[axis] + 1;
    }
    indexing.places = indexing.first + simd_round_up(size);
    return indexing;
}

size_t indexing_place(const face_indexing *indexing, const tensor_mesh *mesh, size_t cell)
{
    size_t place = indexing->first;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        place += mesh_index(mesh, cell, axis) * indexing->stride[axis];
    }
    return place;
}

/* The cells from `lower` up to `upper`. */
typedef struct {
    ptrdiff_t lower[3];
    ptrdiff_t upper[3];
} box;

/* How a box's coordinates map to the mesh's edges. Tiles may overhang the mesh. */
typedef struct {
    ptrdiff_t origin[3];
    bool mirrored[3];
} view;

typedef struct {
    const tensor_mesh *mesh;
    face_indexing indexing;
    const bool *unknown;
    face_order *order;
    ptrdiff_t tiles[3];
    ptrdiff_t tile_size[3];
    view view;
    uint32_t next_label;
    uint32_t *shared_label; /* [position] */
} dissection;

typedef enum { OUTER, INSIDE_TILE, AROUND_TILE, BETWEEN_TILES } face_role;

/* 0 for a face off the mesh. */
static size_t locate(const dissection *d, const ptrdiff_t *at, size_t normal)
{
    size_t position = normal * d->indexing.places + d->indexing.first;
    for (size_t axis = 0; axis < d->mesh->dimension; axis++) {
        const ptrdiff_t thickness = axis != normal;
        const ptrdiff_t index =
            d->view.origin[axis] + (d->view.mirrored[axis] ? -at[axis] - thickness : at[axis]);
        if (index < 0 || index + thickness > (ptrdiff_t)d->mesh->count[axis]) {
            return 0;
        }
        position += (size_t)index * d->indexing.stride[axis];
    }
    return position;
}

static void number_face(dissection *d, size_t position, face_role role, uint32_t first_label)
{
    const uint32_t label = role == BETWEEN_TILES ? d->shared_label[position] : d->next_label++;
    if (!d->unknown[position]) {
        return;
    }
    if (role == AROUND_TILE) {
        d->shared_label[position] = label;
    } else {
        d->order->position[d->order->unknowns] = (uint32_t)position;
        d->order->cut[d->order->unknowns] = role == INSIDE_TILE ? first_label : label;
        d->order->label[d->order->unknowns++] = label;
    }
}

/* The faces of a box that are normal to an axis at one coordinate. */
static void number_cut(dissection *d, box cut, size_t normal, ptrdiff_t coordinate, face_role role)
{
    cut.lower[normal] = coordinate;
    cut.upper[normal] = coordinate + 1;
    const uint32_t first_label = d->next_label;
    ptrdiff_t at[3];
    for (at[2] = cut.lower[2]; at[2] < cut.upper[2]; at[2]++) {
        for (at[1] = cut.lower[1]; at[1] < cut.upper[1]; at[1]++) {
            for (at[0] = cut.lower[0]; at[0] < cut.upper[0]; at[0]++) {
                number_face(d, locate(d, at, normal), role, first_label);
            }
        }
    }
}

/* The longest axis along which the box is longer than `leaf`, or 3. */
static size_t longest_axis(const box *part, const ptrdiff_t *leaf)
{
    size_t longest = 3;
    ptrdiff_t most = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const ptrdiff_t length = part->upper[axis] - part->lower[axis];
        if (length > leaf[axis] && length > most) {
            longest = axis;
            most = length;
        }
    }
    return longest;
}

static const ptrdiff_t ONE_CELL[3] = {1, 1, 1};

static void dissect(dissection *d, box part, const ptrdiff_t *leaf, face_role role)
{
    const size_t axis = longest_axis(&part, leaf);
    if (axis == 3) {
        return;
    }
    const ptrdiff_t middle = (part.lower[axis] + part.upper[axis]) / 2;
    box below = part;
    box above = part;
    below.upper[axis] = above.lower[axis] = middle;
    dissect(d, below, leaf, role);
    dissect(d, above, leaf, role);
    number_cut(d, part, axis, middle, role);
}

/* Each side of a tile has two sets of labels, since in one tile it may be the mesh's boundary,
 * which is eliminated first, and in another be shared. */
static void number_sides(dissection *d, const box *tile, const ptrdiff_t *index, bool shared)
{
    for (size_t side = 0; side < 2 * d->mesh->dimension; side++) {
        const size_t axis = side / 2;
        const bool looks_up = (side % 2 == 1) != d->view.mirrored[axis];
        const bool outer = index[axis] == (looks_up ? d->tiles[axis] - 1 : 0);
        if (outer == shared) {
            d->next_label += (uint32_t)(tile->upper[(axis + 1) % 3] * tile->upper[(axis + 2) % 3]);
        } else {
            number_cut(d, *tile, axis, side % 2 ? tile->upper[axis] : 0,
                       shared ? AROUND_TILE : OUTER);
        }
    }
}

static void number_tile(dissection *d, const view *whole, ptrdiff_t lane)
{
    box tile = {{0}, {0}};
    ptrdiff_t index[3];
    for (size_t axis = 0; axis < 3; axis++) {
        index[axis] = lane % d->tiles[axis];
        lane /= d->tiles[axis];
        tile.upper[axis] = d->tile_size[axis];
        d->view.mirrored[axis] = index[axis] % 2;
        d->view.origin[axis] =
            whole->origin[axis] + (index[axis] + index[axis] % 2) * d->tile_size[axis];
    }
    d->next_label = 0;
    number_sides(d, &tile, index, false);
    dissect(d, tile, ONE_CELL, INSIDE_TILE);
    number_sides(d, &tile, index, true);
}

static box whole_mesh(const tensor_mesh *mesh)
{
    box whole = {{0}, {0}};
    for (size_t axis = 0; axis < 3; axis++) {
        whole.upper[axis] = (ptrdiff_t)mesh->count[axis];
    }
    return whole;
}

seam_status order_faces(const tensor_mesh *mesh, const bool *unknown, seam_pool *pool,
                        face_order *order, seam_error *error)
{
    dissection d = {
        .mesh = mesh, .indexing = index_faces(mesh), .unknown = unknown, .order = order};
    const size_t positions = mesh->dimension * d.indexing.places;
    *order = (face_order){.position = SEAM_NEW(pool, uint32_t, positions),
                          .label = SEAM_NEW(pool, uint32_t, positions),
                          .cut = SEAM_NEW(pool, uint32_t, positions)};
    d.shared_label = SEAM_NEW(pool, uint32_t, positions);
    SEAM_TRY(seam_pool_check(pool, error));

    box tile = whole_mesh(mesh);
    d.tiles[0] = d.tiles[1] = d.tiles[2] = 1;
    for (size_t tiles = 1; tiles < SIMD_LANES; tiles *= 2) {
        const size_t axis = longest_axis(&tile, ONE_CELL) % 3;
        d.tiles[axis] *= 2;
        tile.upper[axis] = (tile.upper[axis] + 1) / 2;
    }
    box all = {{0}, {0}};
    view whole = {{0}, {false}};
    for (size_t axis = 0; axis < 3; axis++) {
        d.tile_size[axis] = tile.upper[axis];
        all.upper[axis] = d.tiles[axis] * d.tile_size[axis];
        whole.origin[axis] = ((ptrdiff_t)mesh->count[axis] - all.upper[axis]) / 2;
    }
    for (size_t lane = 0; lane < SIMD_LANES; lane++) {
        number_tile(&d, &whole, (ptrdiff_t)lane);
        order->tile_start[lane + 1] = order->unknowns;
    }
    order->labels = d.next_label;
    d.view = whole;
    dissect(&d, all, d.tile_size, BETWEEN_TILES);
    return SEAM_OK;
}

/* A cut is dense in itself and against the cuts that bound its box. `bounds` is the mean number of
 * those along each axis, over the boxes of one level. */
factor_size order_size(const tensor_mesh *mesh)
{
    double size[3] = {(double)mesh->count[0], (double)mesh->count[1], (double)mesh->count[2]};
    double bounds[3] = {0, 0, 0};
    double boxes = 1;
    double flops = 0;
    double fill = 2 * (double)(mesh->dimension * mesh->boundary_faces);
    while (fmax(size[0], fmax(size[1], size[2])) > 1.4) {
        const size_t wider = size[1] > size[0];
        const size_t cut = size[2] > size[wider] ? 2 : wider;
        const double cells = size[0] * size[1] * size[2];
        double around = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            around += bounds[axis] * cells / size[axis];
        }
        const double own = cells / size[cut];
        fill += boxes * own * ((own + 1) / 2 + around);
        flops += boxes * own * (own * own / 3 + own * around + around * around);
        bounds[cut] = 1 + bounds[cut] / 2;
        size[cut] /= 2;
        boxes *= 2;
    }
    size_t active = 0;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        active += mesh_is_active(mesh, cell);
    }
    const double share = (double)active / (double)mesh->cells;
    return (factor_size){fill * share, flops * share};
}
