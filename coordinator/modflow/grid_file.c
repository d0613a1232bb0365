/* The binary grid file: four lines of heading, a line that defines each variable, and then their
 * values. MODFLOW 6's Description of Input and Output has the format. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "modflow/grid.h"

enum { HEADING_BYTES = 50, LONGEST_DEFINITION = 1000, MOST_VARIABLES = 100 };

typedef struct {
    char name[32];
    bool whole;
    size_t bytes; /* of one value */
    size_t count, position;
} variable;

typedef struct {
    binary_file *file;
    size_t variables;
    variable variable[MOST_VARIABLES];
    seam_pool *pool;
    seam_pool scratch;
    seam_error *error;
} reader;

static seam_status reject_damaged(const reader *self, const char *what)
{
    return BINARY_REJECT(self->file, self->error, "its %s is damaged; run the flow model again",
                         what);
}

/* The second word of a line of the heading, if the first is `key`. */
static short_name read_heading(binary_file *file, const char *key)
{
    char line[HEADING_BYTES + 1] = "";
    char first[17] = "";
    short_name second = {0};
    binary_read(file, line, HEADING_BYTES);
    return sscanf(line, "%16s %16[0-9A-Z]", first, second.text) == 2 && strcmp(first, key) == 0
               ? second
               : (short_name){0};
}

bool grid_file_is_one(binary_file *file)
{
    binary_seek(file, 0);
    return read_heading(file, "GRID").text[0] != '\0';
}

/* Such as "BOTM DOUBLE NDIM 1 800". Its count stays a double until it is known to fit. */
static bool parse_definition(const char *line, variable *parsed, double *count)
{
    char type[16] = "";
    int used = 0;
    if (sscanf(line, "%31s %15s NDIM%n", parsed->name, type, &used) != 2 || used == 0) {
        return false;
    }
    parsed->whole = strcmp(type, "INTEGER") == 0;
    parsed->bytes = parsed->whole || strcmp(type, "SINGLE") == 0 ? 4
                    : strcmp(type, "DOUBLE") == 0                ? 8
                                                                 : strcmp(type, "CHARACTER") == 0;
    char *rest = NULL;
    const long rank = strtol(line + used, &rest, 10);
    *count = 1;
    for (long k = 0; k < rank && k < 3; k++) {
        *count *= (double)strtol(rest, &rest, 10);
    }
    return parsed->bytes > 0 && *count >= 0;
}

static seam_status read_definitions(reader *self)
{
    binary_file *file = self->file;
    read_heading(file, "VERSION");
    const size_t lines = strtoul(read_heading(file, "NTXT").text, NULL, 10);
    const size_t length = strtoul(read_heading(file, "LENTXT").text, NULL, 10);
    if (!file->ended && (lines > MOST_VARIABLES || length > LONGEST_DEFINITION)) {
        return reject_damaged(self, "heading");
    }
    double position = (double)(file->position + lines * length);
    for (size_t i = 0; i < lines; i++) {
        char line[LONGEST_DEFINITION + 1] = "";
        variable *next = &self->variable[self->variables];
        double count = 0;
        binary_read(file, line, length);
        if (line[0] == '#' || file->ended) {
            continue;
        }
        if (!parse_definition(line, next, &count)) {
            return reject_damaged(self, "heading");
        }
        if (position + count * (double)next->bytes > (double)file->size) {
            return BINARY_CUT_SHORT(file, self->error);
        }
        next->count = (size_t)count;
        next->position = (size_t)position;
        position += count * (double)next->bytes;
        self->variables++;
    }
    return file->ended ? BINARY_CUT_SHORT(file, self->error) : SEAM_OK;
}

/* Goes to a variable's values, if it has that kind and count. */
static seam_status seek(const reader *self, const char *name, bool whole, size_t count)
{
    for (const variable *at = self->variable; at < self->variable + self->variables; at++) {
        if (strcmp(at->name, name) == 0 && at->whole == whole && at->count == count &&
            at->bytes > 1) {
            binary_seek(self->file, at->position);
            self->file->real = at->bytes;
            return SEAM_OK;
        }
    }
    return reject_damaged(self, name);
}

static seam_status fill_reals(const reader *self, const char *name, double *to, size_t count)
{
    SEAM_TRY(seek(self, name, false, count));
    binary_reals(self->file, to, count);
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(to[i])) {
            return reject_damaged(self, name);
        }
    }
    return SEAM_OK;
}

/* The file is known to hold them before the memory is taken. */
static seam_status read_reals(const reader *self, const char *name, size_t count, seam_pool *pool,
                              double **values)
{
    SEAM_TRY(seek(self, name, false, count));
    *values = SEAM_NEW(pool, double, count);
    SEAM_TRY(seam_pool_check(pool, self->error));
    return fill_reals(self, name, *values, count);
}

static seam_status read_integers(const reader *self, const char *name, size_t count,
                                 seam_pool *pool, int32_t **values)
{
    SEAM_TRY(seek(self, name, true, count));
    *values = SEAM_NEW(pool, int32_t, count);
    SEAM_TRY(seam_pool_check(pool, self->error));
    binary_read(self->file, *values, count * sizeof **values);
    return SEAM_OK;
}

/* Fortran's indices from 1 to `most`, as C's. */
static seam_status read_indices(const reader *self, const char *name, size_t count, size_t most,
                                uint32_t **indices)
{
    int32_t *values = NULL;
    SEAM_TRY(read_integers(self, name, count, self->pool, &values));
    for (size_t i = 0; i < count; i++) {
        if (values[i] < 1 || (size_t)values[i] > most) {
            return reject_damaged(self, name);
        }
        values[i]--;
    }
    *indices = (uint32_t *)values;
    return SEAM_OK;
}

static seam_status read_count(const reader *self, const char *name, size_t *count)
{
    SEAM_TRY(seek(self, name, true, 1));
    const int32_t value = binary_integer(self->file);
    *count = value > 0 ? (size_t)value : 0;
    return value > 0 ? SEAM_OK : reject_damaged(self, name);
}

static seam_status read_sizes(const reader *self, flow_grid *grid)
{
    grid->rows = 1;
    SEAM_TRY(read_count(self, "NCELLS", &grid->nodes));
    SEAM_TRY(read_count(self, "NLAY", &grid->layers));
    SEAM_TRY(read_count(self, "NJA", &grid->connections));
    SEAM_TRY(grid->structured ? read_count(self, "NROW", &grid->rows) : SEAM_OK);
    SEAM_TRY(read_count(self, grid->structured ? "NCOL" : "NCPL", &grid->columns));
    grid->per_layer = grid->rows * grid->columns;
    if ((double)grid->per_layer * (double)grid->layers != (double)grid->nodes) {
        return reject_damaged(self, "NCELLS");
    }
    if (grid->nodes > MAX_GRID_NODES) {
        return BINARY_REJECT(self->file, self->error,
                             "its %zu cells are over the limit of %d; use a part of the model",
                             grid->nodes, MAX_GRID_NODES);
    }
    SEAM_TRY(fill_reals(self, "XORIGIN", &grid->origin[0], 1));
    SEAM_TRY(fill_reals(self, "YORIGIN", &grid->origin[1], 1));
    SEAM_TRY(fill_reals(self, "ANGROT", &grid->angle, 1));
    grid->angle *= M_PI / 180;
    return SEAM_OK;
}

static seam_status read_cells(reader *self, flow_grid *grid)
{
    int32_t *domain = NULL;
    int32_t *type = NULL;
    SEAM_TRY(read_integers(self, "IDOMAIN", grid->nodes, &self->scratch, &domain));
    SEAM_TRY(read_integers(self, "ICELLTYPE", grid->nodes, &self->scratch, &type));
    grid->level = SEAM_NEW(self->pool, double, grid->per_layer + grid->nodes);
    grid->active = SEAM_NEW(self->pool, bool, grid->nodes);
    grid->convertible = SEAM_NEW(self->pool, bool, grid->nodes);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    for (size_t node = 0; node < grid->nodes; node++) {
        grid->active[node] = domain[node] > 0;
        grid->convertible[node] = domain[node] > 0 && type[node] != 0;
    }
    SEAM_TRY(fill_reals(self, "TOP", grid->level, grid->per_layer));
    return fill_reals(self, "BOTM", grid->level + grid->per_layer, grid->nodes);
}

static bool is_connected(const flow_grid *grid, uint32_t from, uint32_t to)
{
    bool connected = false;
    for (size_t connection = grid->ia[from] + 1; connection < grid->ia[from + 1]; connection++) {
        connected |= grid->ja[connection] == to;
    }
    return connected;
}

/* Rows of active cells start with their own node, and every connection goes both ways. */
static bool connections_are_sound(const flow_grid *grid)
{
    bool sound = grid->ia[0] == 0 && grid->ia[grid->nodes] == grid->connections;
    for (size_t node = 0; sound && node < grid->nodes; node++) {
        const size_t count = (uint32_t)(grid->ia[node + 1] - grid->ia[node]);
        sound = count <= MAX_CELL_VERTICES + 3 && (count > 0) == grid->active[node];
    }
    for (uint32_t node = 0; sound && node < grid->nodes; node++) {
        for (size_t connection = grid->ia[node]; sound && connection < grid->ia[node + 1];
             connection++) {
            const uint32_t other = grid->ja[connection];
            sound = connection == grid->ia[node] ? other == node
                                                 : other != node && is_connected(grid, other, node);
        }
    }
    return sound;
}

static seam_status read_connections(const reader *self, flow_grid *grid)
{
    SEAM_TRY(read_indices(self, "IA", grid->nodes + 1, grid->connections + 1, &grid->ia));
    SEAM_TRY(read_indices(self, "JA", grid->connections, grid->nodes, &grid->ja));
    return connections_are_sound(grid) ? SEAM_OK : reject_damaged(self, "list of connections");
}

/* `lines` is [count + 1] out: where each cell starts, and the last ends. */
static seam_status read_lines(reader *self, const char *name, size_t count, double **lines)
{
    double *width = NULL;
    SEAM_TRY(read_reals(self, name, count, &self->scratch, &width));
    *lines = SEAM_NEW(&self->scratch, double, count + 1);
    SEAM_TRY(seam_pool_check(&self->scratch, self->error));
    for (size_t i = 0; i < count; i++) {
        (*lines)[i + 1] = (*lines)[i] + width[i];
        if (!((*lines)[i + 1] > (*lines)[i])) {
            return reject_damaged(self, name);
        }
    }
    return SEAM_OK;
}

/* The first row is the highest, and the origin is the lower left corner. */
static seam_status read_rectangles(reader *self, flow_grid *grid)
{
    double *x = NULL;
    double *down = NULL;
    SEAM_TRY(read_lines(self, "DELR", grid->columns, &x));
    SEAM_TRY(read_lines(self, "DELC", grid->rows, &down));
    const size_t across = grid->columns + 1;
    grid->vertices = across * (grid->rows + 1);
    grid->vertex = seam_pool_alloc(self->pool, grid->vertices, sizeof *grid->vertex);
    grid->polygon_start = SEAM_NEW(self->pool, uint32_t, grid->per_layer + 1);
    grid->polygon = SEAM_NEW(self->pool, uint32_t, 4 * grid->per_layer);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    for (size_t i = 0; i < grid->vertices; i++) {
        grid->vertex[i][0] = x[i % across];
        grid->vertex[i][1] = down[grid->rows] - down[i / across];
    }
    for (size_t column = 0; column < grid->per_layer; column++) {
        const size_t first = column + column / grid->columns;
        const size_t corner[4] = {first, first + across, first + across + 1, first + 1};
        for (size_t k = 0; k < 4; k++) {
            grid->polygon[4 * column + k] = (uint32_t)corner[k];
        }
        grid->polygon_start[column + 1] = (uint32_t)(4 * column + 4);
        for (size_t axis = 0; axis < 2; axis++) {
            grid->centre[column][axis] =
                (grid->vertex[corner[0]][axis] + grid->vertex[corner[2]][axis]) / 2;
        }
    }
    return SEAM_OK;
}

/* The file repeats each polygon's first vertex at its end. */
static seam_status open_polygons(const reader *self, flow_grid *grid)
{
    uint32_t kept = 0;
    for (size_t column = 0; column < grid->per_layer; column++) {
        const size_t start = grid->polygon_start[column];
        size_t stop = grid->polygon_start[column + 1];
        stop -= stop > start && grid->polygon[stop - 1] == grid->polygon[start];
        if (stop < start + 3) {
            return reject_damaged(self, "IAVERT");
        }
        if (stop > start + MAX_CELL_VERTICES) {
            return BINARY_REJECT(self->file, self->error,
                                 "cell %s has %zu vertices, over the limit of %d; simplify it",
                                 grid_name(grid, column).text, stop - start, MAX_CELL_VERTICES);
        }
        memmove(grid->polygon + kept, grid->polygon + start, (stop - start) * sizeof(uint32_t));
        grid->polygon_start[column] = kept;
        kept += (uint32_t)(stop - start);
    }
    grid->polygon_start[grid->per_layer] = kept;
    return SEAM_OK;
}

static seam_status read_polygons(reader *self, flow_grid *grid)
{
    size_t listed = 0;
    double *values = NULL;
    SEAM_TRY(read_count(self, "NVERT", &grid->vertices));
    SEAM_TRY(read_count(self, "NJAVERT", &listed));
    SEAM_TRY(read_reals(self, "VERTICES", 2 * grid->vertices, self->pool, &values));
    grid->vertex = (double(*)[2])values;
    for (size_t axis = 0; axis < 2; axis++) {
        SEAM_TRY(
            read_reals(self, axis ? "CELLY" : "CELLX", grid->per_layer, &self->scratch, &values));
        for (size_t column = 0; column < grid->per_layer; column++) {
            grid->centre[column][axis] = values[column];
        }
    }
    SEAM_TRY(read_indices(self, "IAVERT", grid->per_layer + 1, listed + 1, &grid->polygon_start));
    SEAM_TRY(read_indices(self, "JAVERT", listed, grid->vertices, &grid->polygon));
    return open_polygons(self, grid);
}

static seam_status read_all(reader *self, flow_grid *grid)
{
    binary_seek(self->file, 0);
    const short_name kind = read_heading(self->file, "GRID");
    *grid = (flow_grid){.structured = strcmp(kind.text, "DIS") == 0};
    if (!kind.text[0]) {
        return BINARY_REJECT(self->file, self->error,
                             "it is no binary grid file; name the flow model's .grb file");
    }
    if (!grid->structured && strcmp(kind.text, "DISV") != 0) {
        return BINARY_REJECT(self->file, self->error,
                             "it is a %s grid, and Seam takes DIS and DISV; convert the model",
                             kind.text);
    }
    SEAM_TRY(read_definitions(self));
    SEAM_TRY(read_sizes(self, grid));
    SEAM_TRY(read_cells(self, grid));
    SEAM_TRY(read_connections(self, grid));
    grid->centre = seam_pool_alloc(self->pool, grid->per_layer, sizeof *grid->centre);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    return grid->structured ? read_rectangles(self, grid) : read_polygons(self, grid);
}

seam_status grid_file_read(binary_file *file, seam_pool *pool, flow_grid *self, seam_error *error)
{
    reader state = {.file = file, .pool = pool, .error = error};
    const seam_status status = read_all(&state, self);
    seam_pool_release(&state.scratch);
    return status;
}
