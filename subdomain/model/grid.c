/* Reads a layered grid from the setup. */
#include "model/grid.h"

#include <math.h>

/* Of a cell's size: a centre that lies on an edge of its cell is taken to be this far from it. */
static const double LEAST_DISTANCE = 1e-3;

static seam_status reject_array(const char *key, seam_error *error)
{
    return SEAM_FAIL(error, SEAM_FAILED, "\"%s\" of the setup does not fit its grid", key);
}

static size_t count_of(const seam_tree *node, const char *key)
{
    size_t count = 0;
    seam_tree_array(seam_tree_get(node, key), &count);
    return count;
}

seam_status grid_read_cells(const seam_tree *node, size_t cells, const double **list, size_t *count,
                            seam_error *error)
{
    *list = seam_tree_array(node, count);
    for (size_t i = 0; i < *count; i++) {
        if (!((*list)[i] >= 0 && (*list)[i] < (double)cells)) {
            return reject_array(seam_tree_key(node), error);
        }
    }
    return SEAM_OK;
}

static seam_status read_arrays(const seam_tree *node, layered_grid *self, seam_error *error)
{
    const struct {
        const char *key;
        const double **array;
        size_t count;
    } wanted[] = {{"centre", &self->centre, 3 * self->cells},
                  {"position", &self->position, 3 * self->cells},
                  {"velocity", &self->velocity, 3 * self->cells},
                  {"plan_area", &self->plan_area, self->cells},
                  {"thickness", &self->thickness, self->cells},
                  {"whole_thickness", &self->whole_thickness, self->cells},
                  {"released", &self->released, self->cells},
                  {"face_cells", &self->face_cells, 2 * self->faces},
                  {"middle", &self->middle, 2 * self->faces},
                  {"normal", &self->normal, 3 * self->faces},
                  {"breadth", &self->breadth, self->faces},
                  {"area", &self->area, self->open_faces},
                  {"flow", &self->flow, self->open_faces},
                  {"contact", &self->contact, self->open_faces},
                  {"face_id", &self->face_id, self->boundary_faces},
                  {"corners", &self->corners, 12 * self->boundary_faces}};
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        size_t count = 0;
        *wanted[i].array = seam_tree_array(seam_tree_get(node, wanted[i].key), &count);
        if (count != wanted[i].count) {
            return reject_array(wanted[i].key, error);
        }
    }
    return SEAM_OK;
}

static bool joins_own_cells(const layered_grid *self)
{
    bool sound = self->boundary_faces <= self->open_faces && self->open_faces <= self->faces;
    for (size_t f = 0; sound && f < self->faces; f++) {
        for (size_t side = 0; side < grid_sides(self, f); side++) {
            const double cell = self->face_cells[2 * f + side];
            sound &= cell >= 0 && cell < (double)self->cells;
        }
    }
    return sound;
}

seam_status grid_read(const seam_tree *node, seam_pool *pool, layered_grid *self, seam_error *error)
{
    *self = (layered_grid){.cells = count_of(node, "thickness"),
                           .angle = seam_tree_number(seam_tree_get(node, "angle"), 0),
                           .mirrored = seam_tree_bool(seam_tree_get(node, "mirrored"), false),
                           .duration = seam_tree_number(seam_tree_get(node, "duration"), 0),
                           .boundary_faces = count_of(node, "face_id"),
                           .open_faces = count_of(node, "flow"),
                           .faces = count_of(node, "breadth")};
    SEAM_TRY(read_arrays(node, self, error));
    if (!joins_own_cells(self)) {
        return reject_array("face_cells", error);
    }
    double *volume = SEAM_NEW(pool, double, self->cells);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t cell = 0; cell < self->cells; cell++) {
        volume[cell] = self->plan_area[cell] * self->thickness[cell];
    }
    self->volume = volume;
    return grid_read_cells(seam_tree_get(node, "wetted"), self->cells, &self->wetted,
                           &self->wettings, error);
}

prism_side grid_side(const layered_grid *self, size_t face, size_t side)
{
    const size_t cell = grid_cell(self, face, side);
    const double thickness = self->thickness[cell];
    prism_side own = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        own.normal[axis] = (side == 0 ? 1 : -1) * self->normal[3 * face + axis];
    }
    if (own.normal[2] != 0) {
        own.area = self->plan_area[cell];
        own.distance = thickness / 2;
        own.way[2] = own.normal[2] * own.distance;
        return own;
    }
    own.area = self->breadth[face] * thickness;
    for (size_t axis = 0; axis < 2; axis++) {
        own.way[axis] = self->middle[2 * face + axis] - self->position[3 * cell + axis];
        own.distance += own.way[axis] * own.normal[axis];
    }
    own.distance =
        fmax(fabs(own.distance), LEAST_DISTANCE * self->plan_area[cell] / self->breadth[face]);
    return own;
}

/* Goes through the faces once for each ring of wetted cells. `water` is [cell], and 0 on entry. */
static void wet_in_rings(const layered_grid *self, bool *waiting, double *water, double *c)
{
    for (bool reached = true; reached;) {
        for (size_t f = self->boundary_faces; f < self->open_faces; f++) {
            const size_t from = grid_cell(self, f, self->flow[f] < 0);
            const size_t to = grid_cell(self, f, self->flow[f] >= 0);
            if (waiting[to] && !waiting[from] && self->flow[f] != 0) {
                water[to] += fabs(self->flow[f]);
                c[to] += fabs(self->flow[f]) / water[to] * (c[from] - c[to]);
            }
        }
        reached = false;
        for (size_t i = 0; i < self->wettings; i++) {
            const size_t cell = (size_t)self->wetted[i];
            reached |= waiting[cell] && water[cell] > 0;
            waiting[cell] = water[cell] == 0;
        }
    }
}

seam_status grid_wet(const layered_grid *self, double *c, seam_error *error)
{
    seam_pool scratch = {0};
    bool *waiting = SEAM_NEW(&scratch, bool, self->cells);
    double *water = SEAM_NEW(&scratch, double, self->cells);
    const seam_status status = seam_pool_check(&scratch, error);
    if (waiting && water) {
        for (size_t i = 0; i < self->wettings; i++) {
            waiting[(size_t)self->wetted[i]] = true;
        }
        wet_in_rings(self, waiting, water, c);
    }
    seam_pool_release(&scratch);
    return status;
}
