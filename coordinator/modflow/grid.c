/* The shapes of a grid's cells, and the faces between them. */
#include "modflow/grid.h"

#include <math.h>

/* Of a cell's size: a point this near to it is in it. */
static const double NEARNESS = 1e-9;

/* The vertex after the one at a place in `polygon`. */
static uint32_t next_vertex(const flow_grid *self, size_t column, size_t place)
{
    const bool last = place + 1 == self->polygon_start[column + 1];
    return self->polygon[last ? self->polygon_start[column] : place + 1];
}

static double signed_area(const flow_grid *self, size_t column)
{
    const double *origin = self->vertex[self->polygon[self->polygon_start[column]]];
    double twice = 0;
    for (size_t i = self->polygon_start[column]; i < self->polygon_start[column + 1]; i++) {
        const double *a = self->vertex[self->polygon[i]];
        const double *b = self->vertex[next_vertex(self, column, i)];
        twice += (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0]);
    }
    return twice / 2;
}

static void turn_anticlockwise(flow_grid *self, size_t column)
{
    self->area[column] = signed_area(self, column);
    if (self->area[column] < 0) {
        self->area[column] = -self->area[column];
        for (size_t i = self->polygon_start[column], j = self->polygon_start[column + 1] - 1; i < j;
             i++, j--) {
            const uint32_t kept = self->polygon[i];
            self->polygon[i] = self->polygon[j];
            self->polygon[j] = kept;
        }
    }
}

face_outline grid_outline(const flow_grid *self, const grid_face *face)
{
    const size_t column = face->node[0] % self->per_layer;
    const bool flat = face_is_flat(face);
    const double *a = flat ? self->centre[column] : self->vertex[self->polygon[face->edge]];
    const double *b = flat ? a : self->vertex[next_vertex(self, column, face->edge)];
    face_outline outline = {.end = {{a[0], a[1]}, {b[0], b[1]}},
                            .breadth = hypot(b[0] - a[0], b[1] - a[1])};
    if (flat) {
        outline.normal[2] = face->edge == EDGE_TOP ? 1 : -1;
    } else if (outline.breadth > 0) {
        outline.normal[0] = (b[1] - a[1]) / outline.breadth;
        outline.normal[1] = (a[0] - b[0]) / outline.breadth;
    }
    return outline;
}

/* Whether a face of one node is also the other's. */
static bool is_shared(const flow_grid *self, const grid_face *face, size_t other)
{
    const size_t column = face->node[0] % self->per_layer;
    const size_t beyond = other % self->per_layer;
    if (face_is_flat(face)) {
        return column == beyond && (other < face->node[0]) == (face->edge == EDGE_TOP);
    }
    const uint32_t start = self->polygon[face->edge];
    const uint32_t end = next_vertex(self, column, face->edge);
    for (size_t i = self->polygon_start[beyond];
         column != beyond && i < self->polygon_start[beyond + 1]; i++) {
        if (self->polygon[i] == end && next_vertex(self, beyond, i) == start) {
            return true;
        }
    }
    return false;
}

/* Fills `face` with all of a cell's faces, and returns their number; or 0 if one of its connections
 * has no face. */
static size_t faces_of(const flow_grid *self, uint32_t node, grid_face *face)
{
    const size_t column = node % self->per_layer;
    size_t count = 0;
    for (uint32_t i = self->polygon_start[column]; i < self->polygon_start[column + 1]; i++) {
        face[count] = (grid_face){{node, NO_NODE}, .edge = i};
        face[count].share = grid_outline(self, &face[count]).breadth;
        count += face[count].share > 0;
    }
    face[count++] = (grid_face){{node, NO_NODE}, EDGE_TOP, .share = 1};
    face[count++] = (grid_face){{node, NO_NODE}, EDGE_BOTTOM, .share = 1};
    for (uint32_t connection = self->ia[node] + 1; connection < self->ia[node + 1]; connection++) {
        double shared = 0;
        for (size_t i = 0; i < count; i++) {
            if (face[i].node[1] == NO_NODE && is_shared(self, &face[i], self->ja[connection])) {
                face[i].node[1] = self->ja[connection];
                face[i].connection = connection;
                shared += face[i].share;
            }
        }
        if (shared == 0) {
            return 0;
        }
        for (size_t i = 0; i < count; i++) {
            face[i].share /= face[i].connection == connection ? shared : 1;
        }
    }
    return count;
}

/* Only counts the faces while there is no array for them. */
static seam_status list_faces(flow_grid *self, seam_error *error)
{
    size_t inner = 0;
    size_t walls = 0;
    for (uint32_t node = 0; node < self->nodes; node++) {
        grid_face own[MAX_CELL_VERTICES + 2];
        const size_t count = self->active[node] ? faces_of(self, node, own) : 0;
        if (self->active[node] && count == 0) {
            return SEAM_REJECT(error, NULL,
                               "cell %s is connected to one that it shares no side with; run the "
                               "flow model again",
                               grid_name(self, node).text);
        }
        for (size_t i = 0; i < count; i++) {
            if (own[i].node[1] < node) {
                continue; /* that cell has listed it */
            }
            const size_t f = own[i].node[1] == NO_NODE ? self->inner_faces + walls++ : inner++;
            if (self->face) {
                self->face[f] = own[i];
            }
        }
    }
    self->inner_faces = inner;
    self->faces = inner + walls;
    return SEAM_OK;
}

seam_status grid_find_faces(flow_grid *self, seam_pool *pool, seam_error *error)
{
    if (self->per_layer == 0) {
        return SEAM_REJECT(error, NULL, "the grid has no cells");
    }
    self->area = SEAM_NEW(pool, double, self->per_layer);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t column = 0; column < self->per_layer; column++) {
        turn_anticlockwise(self, column);
    }
    for (size_t node = 0; node < self->nodes; node++) {
        if (self->active[node] &&
            !(isnormal(grid_volume(self, node)) && grid_volume(self, node) > 0)) {
            return SEAM_REJECT(error, NULL,
                               "cell %s has an area of %g, a top of %g and a bottom of %g; give it "
                               "a volume, or make it inactive with IDOMAIN",
                               grid_name(self, node).text, self->area[node % self->per_layer],
                               grid_top(self, node), grid_bottom(self, node));
        }
    }
    SEAM_TRY(list_faces(self, error));
    self->face = SEAM_NEW(pool, grid_face, self->faces);
    SEAM_TRY(seam_pool_check(pool, error));
    return list_faces(self, error);
}

void grid_to_world(const flow_grid *self, const double plan[2], double world[2])
{
    const double cosine = cos(self->angle);
    const double sine = sin(self->angle);
    world[0] = self->origin[0] + (cosine * plan[0] - sine * plan[1]);
    world[1] = self->origin[1] + (sine * plan[0] + cosine * plan[1]);
}

void grid_world_centre(const flow_grid *self, size_t node, double world[3])
{
    grid_to_world(self, self->centre[node % self->per_layer], world);
    world[2] = (grid_top(self, node) + grid_bottom(self, node)) / 2;
}

/* By the number of edges that a ray along x crosses, or by lying on one. */
static bool polygon_holds(const flow_grid *self, size_t column, const double at[2], double slack)
{
    bool inside = false;
    for (size_t i = self->polygon_start[column]; i < self->polygon_start[column + 1]; i++) {
        const double *a = self->vertex[self->polygon[i]];
        const double *b = self->vertex[next_vertex(self, column, i)];
        const double way[2] = {b[0] - a[0], b[1] - a[1]};
        const double off[2] = {at[0] - a[0], at[1] - a[1]};
        const double length = way[0] * way[0] + way[1] * way[1];
        const double along = fmin(fmax((off[0] * way[0] + off[1] * way[1]) / length, 0), 1);
        if (hypot(off[0] - along * way[0], off[1] - along * way[1]) <= slack) {
            return true;
        }
        inside ^= (a[1] > at[1]) != (b[1] > at[1]) && off[0] < off[1] / way[1] * way[0];
    }
    return inside;
}

uint32_t grid_locate(const flow_grid *self, const double world[3])
{
    const double off[2] = {world[0] - self->origin[0], world[1] - self->origin[1]};
    const double at[2] = {cos(self->angle) * off[0] + sin(self->angle) * off[1],
                          cos(self->angle) * off[1] - sin(self->angle) * off[0]};
    const double round_off = 1e-15 * (fabs(world[0]) + fabs(world[1]));
    for (size_t column = 0; column < self->per_layer; column++) {
        if (!polygon_holds(self, column, at, NEARNESS * sqrt(self->area[column]) + round_off)) {
            continue;
        }
        for (size_t node = column; node < self->nodes; node += self->per_layer) {
            const double slack = NEARNESS * grid_thickness(self, node);
            if (self->active[node] && world[2] <= grid_top(self, node) + slack &&
                world[2] >= grid_bottom(self, node) - slack) {
                return (uint32_t)node;
            }
        }
    }
    return NO_NODE;
}

cell_name grid_name(const flow_grid *self, size_t node)
{
    const size_t layer = node / self->per_layer + 1;
    const size_t column = node % self->per_layer;
    cell_name name;
    if (self->structured) {
        snprintf(name.text, sizeof name.text, "[%zu, %zu, %zu]", layer, column / self->columns + 1,
                 column % self->columns + 1);
    } else {
        snprintf(name.text, sizeof name.text, "[%zu, %zu]", layer, column + 1);
    }
    return name;
}
