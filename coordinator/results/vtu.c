/* Encodes a subdomain's mesh, and writes it with each snapshot. */
#include "results/vtu.h"

#include <stdint.h>
#include <string.h>

#include "core/tree.h"
#include "results/vtk_array.h"

enum { VTK_TRIANGLE = 5, VTK_QUAD = 9, VTK_TETRA = 10, VTK_HEXAHEDRON = 12 };

static bool exists(const seam_description_message *mesh, size_t cell)
{
    return mesh->active.count == 0 || mesh->active.at[cell] != 0;
}

size_t vtu_count_cells(const seam_description_message *mesh)
{
    size_t count = 0;
    for (size_t cell = 0; cell < mesh->subdomain.cells; cell++) {
        count += exists(mesh, cell);
    }
    return count;
}

static size_t points_along(const seam_description *mesh, size_t axis)
{
    return axis < mesh->dimension ? mesh->axis_cells[axis] + 1 : 1;
}

static size_t count_points(const seam_description *mesh)
{
    return mesh->edges[0] ? points_along(mesh, 0) * points_along(mesh, 1) * points_along(mesh, 2)
                          : mesh->points;
}

/* Each encoder takes its raw array from `scratch`, and leaves the text in `pool`. */
static seam_bytes encode_points(const seam_description *mesh, seam_pool *scratch, seam_pool *pool)
{
    const size_t points = count_points(mesh);
    double *at = SEAM_NEW(scratch, double, 3 * points); /* [point][3] */
    size_t index[3] = {0};
    for (size_t point = 0; at && point < points; point++) {
        for (size_t axis = 0; axis < mesh->dimension && axis < 3; axis++) {
            at[3 * point + axis] = mesh->edges[0]
                                       ? mesh->edges[axis][index[axis]]
                                       : mesh->coordinates[point * mesh->dimension + axis];
        }
        for (size_t axis = 0; axis < 3 && ++index[axis] == points_along(mesh, axis); axis++) {
            index[axis] = 0;
        }
    }
    return vtk_array_encode(
        (vtk_array){"Float64", "Points", 3, {at, 3 * points * sizeof *at}, true}, pool);
}

static size_t count_corners(const seam_description *mesh)
{
    return mesh->edges[0] ? (size_t)1 << mesh->dimension : mesh->cell_points;
}

static void fill_corners(const seam_description *mesh, size_t cell, int32_t *corner)
{
    const size_t corners = count_corners(mesh);
    if (!mesh->edges[0]) {
        for (size_t i = 0; i < corners; i++) {
            corner[i] = (int32_t)mesh->connectivity[cell * corners + i];
        }
        return;
    }
    const size_t row = points_along(mesh, 0), layer = row * points_along(mesh, 1);
    const size_t line = cell / mesh->axis_cells[0];
    const size_t first = cell + line + line / mesh->axis_cells[1] * row;
    const size_t around[4] = {0, 1, row + 1, row};
    for (size_t i = 0; i < corners; i++) {
        corner[i] = (int32_t)(first + around[i % 4] + i / 4 * layer);
    }
}

static void encode_cells(const vtu_writer *self, vtu_shapes *shapes, seam_pool *scratch,
                         seam_pool *pool)
{
    const seam_description *mesh = &self->mesh->subdomain;
    const size_t cells = self->cells, corners = count_corners(mesh);
    int32_t *connectivity = SEAM_NEW(scratch, int32_t, cells * corners);
    int32_t *offset = SEAM_NEW(scratch, int32_t, cells);
    uint8_t *type = SEAM_NEW(scratch, uint8_t, cells);
    const uint8_t kind = mesh->dimension == 2 ? (corners == 3 ? VTK_TRIANGLE : VTK_QUAD)
                                              : (corners == 4 ? VTK_TETRA : VTK_HEXAHEDRON);
    for (size_t cell = 0, kept = 0; connectivity && offset && type && cell < mesh->cells; cell++) {
        if (exists(self->mesh, cell)) {
            fill_corners(mesh, cell, connectivity + kept * corners);
            type[kept] = kind;
            offset[kept] = (int32_t)((kept + 1) * corners);
            kept++;
        }
    }
    const vtk_array array[] = {
        {"Int32", "connectivity", 1, {connectivity, cells * corners * sizeof(int32_t)}, true},
        {"Int32", "offsets", 1, {offset, cells * sizeof(int32_t)}, true},
        {"UInt8", "types", 1, {type, cells}, true}};
    for (size_t i = 0; i < 3; i++) {
        shapes->array[shapes->arrays++] = vtk_array_encode(array[i], pool);
    }
}

/* Whether nearly every value repeats its neighbour. Others barely compress, and take long to. */
static bool is_repetitive(const double *value, size_t count, size_t stride)
{
    size_t changes = 0;
    for (size_t i = stride; i < count; i++) {
        changes += value[i] != value[i - stride];
    }
    return 2 * changes < count;
}

/* A vector in the plane gets a third component, which ParaView needs to draw arrows. */
static seam_bytes encode_values(const vtu_writer *self, seam_property property, seam_pool *scratch,
                                seam_pool *pool)
{
    const seam_description *mesh = &self->mesh->subdomain;
    const size_t given = property.components;
    const size_t width = given == 2 && mesh->dimension == 2 ? 3 : given;
    const size_t count = self->cells * width;
    const double *values = property.values;
    if (width != given || self->cells != mesh->cells || self->order) {
        double *kept = SEAM_NEW(scratch, double, count);
        values = kept;
        for (size_t cell = 0; kept && cell < mesh->cells; cell++) {
            if (exists(self->mesh, cell)) {
                const size_t from = self->order ? self->order[cell] : cell;
                memcpy(kept, property.values + from * given, given * sizeof *kept);
                kept += width;
            }
        }
    }
    const bool squeeze = values && is_repetitive(values, count, width);
    return vtk_array_encode(
        (vtk_array){"Float64", property.name, width, {values, count * sizeof *values}, squeeze},
        pool);
}

static void add_text(vtu_writer *self, const char *text)
{
    self->part[self->parts++] = (seam_bytes){text, text ? strlen(text) : 0};
}

static vtu_shapes encode_shapes(const vtu_writer *self, seam_pool *pool)
{
    seam_pool scratch = {0};
    vtu_shapes shapes = {.points = count_points(&self->mesh->subdomain),
                         .coordinates = encode_points(&self->mesh->subdomain, &scratch, pool)};
    seam_pool_release(&scratch);
    encode_cells(self, &shapes, &scratch, pool);
    seam_pool_release(&scratch);
    return shapes;
}

seam_status vtu_create(vtu_writer *self, const seam_description_message *mesh,
                       const vtu_shapes *shapes, seam_pool *pool, seam_error *error)
{
    const seam_description *given = &mesh->subdomain;
    *self = (vtu_writer){.mesh = mesh, .cells = vtu_count_cells(mesh)};
    if (self->cells == 0 || !(shapes || given->edges[0] || given->connectivity)) {
        return SEAM_OK;
    }
    if (given->cells > INT32_MAX / 8) {
        return SEAM_REJECT(error, NULL, "%zu cells are too many for one field file; use `split`",
                           given->cells);
    }
    enum { PARTS_BESIDE_PROPERTIES = 7 + VTU_CELL_ARRAYS };
    self->part = SEAM_NEW(pool, seam_bytes, PARTS_BESIDE_PROPERTIES + given->properties);
    SEAM_TRY(seam_pool_check(pool, error));
    const vtu_shapes own = shapes ? *shapes : encode_shapes(self, pool);
    self->order = own.order;
    add_text(self,
             seam_pool_format(pool,
                              "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                              "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
                              "byte_order=\"LittleEndian\" header_type=\"UInt64\" "
                              "compressor=\"vtkZLibDataCompressor\">\n<UnstructuredGrid>\n"
                              "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
                              own.points, self->cells));
    self->part[self->parts++] = own.coordinates;
    add_text(self, "</Points>\n<Cells>\n");
    for (size_t i = 0; i < own.arrays; i++) {
        self->part[self->parts++] = own.array[i];
    }
    add_text(self, "</Cells>\n<CellData Scalars=\"concentration\">\n");
    self->part[self->parts++] = own.numbers;
    seam_pool scratch = {0};
    for (size_t i = 0; i < given->properties; i++) {
        const seam_property property = given->property[i];
        if (property.components > 0 && strcmp(property.name, "concentration") != 0) {
            self->part[self->parts++] = encode_values(self, property, &scratch, pool);
            seam_pool_release(&scratch);
        }
    }
    add_text(self, NULL);
    add_text(self, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
    return seam_pool_check(pool, error);
}

seam_status vtu_write(vtu_writer *self, const double *concentration, results_folder *folder,
                      const char *name, seam_error *error)
{
    seam_pool pool = {0};
    self->part[self->parts - 2] =
        encode_values(self, (seam_property){"concentration", 1, concentration}, &pool, &pool);
    seam_status status = seam_pool_check(&pool, error);
    if (status == SEAM_OK) {
        status = folder_write(folder, (folder_file){.name = name}, self->part, self->parts, error);
    }
    seam_pool_release(&pool);
    return status;
}
