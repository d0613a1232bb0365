/* Builds the points and cells of a flow model's grid for VTK. */
#include "results/prisms.h"

#include "results/vtk_array.h"

enum { VTK_HEXAHEDRON = 12, VTK_WEDGE = 13, VTK_POLYHEDRON = 42 };

/* The arrays, and how far each is filled. */
typedef struct {
    const flow_grid *grid;
    bool polyhedra;
    size_t cells, points, face_items;
    double *point, *number;
    int64_t *connectivity, *offset, *face, *face_offset;
    uint8_t *type;
} prism_list;

static size_t corners_of(const flow_grid *grid, size_t node)
{
    const uint32_t *start = &grid->polygon_start[node % grid->per_layer];
    return start[1] - start[0];
}

/* The number of faces, and then each one's number of points and the points, turning outward. */
static void add_faces(prism_list *self, int64_t first, int64_t corners)
{
    int64_t *item = self->face + self->face_items;
    *item++ = corners + 2;
    for (int64_t ring = 0; ring < 2; ring++) {
        *item++ = corners;
        for (int64_t k = 0; k < corners; k++) {
            *item++ = first + (ring ? corners + k : corners - 1 - k);
        }
    }
    for (int64_t k = 0; k < corners; k++) {
        *item++ = 4;
        *item++ = first + k;
        *item++ = first + (k + 1) % corners;
        *item++ = first + corners + (k + 1) % corners;
        *item++ = first + corners + k;
    }
    self->face_items = (size_t)(item - self->face);
    self->face_offset[self->cells] = (int64_t)self->face_items;
}

static void add_prism(prism_list *self, size_t node)
{
    const flow_grid *grid = self->grid;
    const size_t corners = corners_of(grid, node);
    const uint32_t *vertex = grid->polygon + grid->polygon_start[node % grid->per_layer];
    const uint8_t type = self->polyhedra ? VTK_POLYHEDRON
                         : corners == 3  ? VTK_WEDGE
                                         : VTK_HEXAHEDRON;
    if (self->polyhedra) {
        add_faces(self, (int64_t)self->points, (int64_t)corners);
    }
    for (size_t k = 0; k < 2 * corners; k++, self->points++) {
        const size_t corner = type == VTK_WEDGE ? 2 - k % 3
                              : k < corners     ? k
                                                : k - corners; /* clockwise */
        double *point = &self->point[3 * self->points];
        grid_to_world(grid, grid->vertex[vertex[corner]], point);
        point[2] = k < corners ? grid_bottom(grid, node) : grid_top(grid, node);
        self->connectivity[self->points] = (int64_t)self->points;
    }
    self->type[self->cells] = type;
    self->number[self->cells] = (double)node + 1;
    self->offset[self->cells++] = (int64_t)self->points;
}

static vtu_shapes encode(const prism_list *self, seam_pool *pool)
{
    const size_t whole = sizeof(int64_t);
    const vtk_array array[VTU_CELL_ARRAYS] = {
        {"Int64", "connectivity", 1, {self->connectivity, self->points * whole}, true},
        {"Int64", "offsets", 1, {self->offset, self->cells * whole}, true},
        {"UInt8", "types", 1, {self->type, self->cells}, true},
        {"Int64", "faces", 1, {self->face, self->face_items * whole}, true},
        {"Int64", "faceoffsets", 1, {self->face_offset, self->cells * whole}, true}};
    const vtk_array points = {
        "Float64", "Points", 3, {self->point, 3 * self->points * sizeof(double)}, true};
    const vtk_array numbers = {
        "Float64", "cell", 1, {self->number, self->cells * sizeof(double)}, true};
    vtu_shapes shapes = {.points = self->points,
                         .coordinates = vtk_array_encode(points, pool),
                         .arrays = self->polyhedra ? 5 : 3,
                         .numbers = vtk_array_encode(numbers, pool)};
    for (size_t i = 0; i < shapes.arrays; i++) {
        shapes.array[i] = vtk_array_encode(array[i], pool);
    }
    return shapes;
}

/* meshio reads polyhedra only if those with fewer points come first. */
static uint32_t *order_by_corners(const flow_grid *grid, const uint32_t *node, size_t count,
                                  seam_pool *pool)
{
    size_t next[MAX_CELL_VERTICES + 2] = {0};
    uint32_t *order = SEAM_NEW(pool, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        next[corners_of(grid, node[i]) + 1]++;
    }
    for (size_t corners = 1; corners <= MAX_CELL_VERTICES; corners++) {
        next[corners] += next[corners - 1];
    }
    for (uint32_t i = 0; order && i < count; i++) {
        order[next[corners_of(grid, node[i])]++] = i;
    }
    return order;
}

vtu_shapes prisms_encode(const case_grid *cells, size_t subdomain, seam_pool *pool)
{
    const flow_grid *grid = &cells->model.grid;
    const uint32_t *node = cells->node + cells->first[subdomain];
    const size_t count = case_grid_cells(cells, subdomain);
    size_t corners = 0;
    bool polyhedra = false;
    for (size_t i = 0; i < count; i++) {
        corners += corners_of(grid, node[i]);
    }
    for (size_t column = 0; column < grid->per_layer; column++) {
        polyhedra |= corners_of(grid, column) > 4;
    }
    seam_pool scratch = {0};
    prism_list list = {.grid = grid,
                       .polyhedra = polyhedra,
                       .point = SEAM_NEW(&scratch, double, 6 * corners),
                       .number = SEAM_NEW(&scratch, double, count),
                       .connectivity = SEAM_NEW(&scratch, int64_t, 2 * corners),
                       .offset = SEAM_NEW(&scratch, int64_t, count),
                       .face = SEAM_NEW(&scratch, int64_t, polyhedra ? 7 * corners + 3 * count : 0),
                       .face_offset = SEAM_NEW(&scratch, int64_t, count),
                       .type = SEAM_NEW(&scratch, uint8_t, count)};
    const uint32_t *order = polyhedra ? order_by_corners(grid, node, count, pool) : NULL;
    pool->failed |= scratch.failed;
    for (size_t i = 0; !scratch.failed && i < count; i++) {
        add_prism(&list, node[order ? order[i] : i]);
    }
    vtu_shapes shapes = encode(&list, pool);
    shapes.order = order;
    seam_pool_release(&scratch);
    return shapes;
}
