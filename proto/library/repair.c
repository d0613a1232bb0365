/* Cuts cells to their bounds, and places the mass by halving the mesh. */
#include "library/repair.h"

#include "wire/bounds.h"

typedef struct {
    size_t from[3], to[3];
} block;

typedef struct {
    size_t count[3]; /* cells along each axis; a list of cells is one row */
    const double *capacity;
    const double *bounds;
    double *c;
} repair;

static size_t cells_in(const block *part)
{
    return (part->to[0] - part->from[0]) * (part->to[1] - part->from[1]) *
           (part->to[2] - part->from[2]);
}

static size_t cell_of(const repair *self, const block *part, size_t index)
{
    size_t cell = 0;
    size_t stride = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t width = part->to[axis] - part->from[axis];
        cell += stride * (part->from[axis] + index % width);
        index /= width;
        stride *= self->count[axis];
    }
    return cell;
}

/* Shares mass among a block's cells by their room, and returns what is left. */
static double place(const repair *self, const block *part, double mass)
{
    const size_t count = cells_in(part);
    double room = 0;
    for (size_t index = 0; index < count; index++) {
        const size_t cell = cell_of(self, part, index);
        const double own = seam_bounds_room(self->bounds, self->c[cell], mass);
        room += self->capacity[cell] > 0 ? self->capacity[cell] * own : 0;
    }
    const double share = fabs(mass) < room ? mass / room : copysign(1, mass);
    for (size_t index = 0; room > 0 && index < count; index++) {
        const size_t cell = cell_of(self, part, index);
        double *c = &self->c[cell];
        if (self->capacity[cell] > 0) {
            *c = seam_bounds_clip(self->bounds,
                                  *c + share * seam_bounds_room(self->bounds, *c, mass));
        }
    }
    return fabs(mass) < room ? 0 : mass - share * room;
}

static double cut(const repair *self, size_t cell)
{
    const double before = self->c[cell];
    if (self->capacity[cell] > 0) {
        self->c[cell] = seam_bounds_clip(self->bounds, before);
    }
    return self->capacity[cell] * (before - self->c[cell]);
}

static double repair_block(const repair *self, const block *part)
{
    size_t axis = 0;
    for (size_t k = 1; k < 3; k++) {
        axis = part->to[k] - part->from[k] > part->to[axis] - part->from[axis] ? k : axis;
    }
    if (cells_in(part) == 1) {
        const size_t *at = part->from;
        return cut(self, at[0] + self->count[0] * (at[1] + self->count[1] * at[2]));
    }
    block lower = *part;
    block upper = *part;
    lower.to[axis] = upper.from[axis] = (part->from[axis] + part->to[axis]) / 2;
    const double mass = repair_block(self, &lower) + repair_block(self, &upper);
    return mass != 0 ? place(self, part, mass) : 0;
}

double seam_repair_field(const seam_description *subdomain, const double bounds[2], double *c)
{
    bool within = true;
    for (size_t cell = 0; within && cell < subdomain->cells; cell++) {
        within = subdomain->capacity[cell] == 0 || seam_bounds_clip(bounds, c[cell]) == c[cell];
    }
    repair self = {{subdomain->cells, 1, 1}, subdomain->capacity, bounds, c};
    for (size_t axis = 0; subdomain->axis_cells[0] > 0 && axis < subdomain->dimension; axis++) {
        self.count[axis] = subdomain->axis_cells[axis];
    }
    const block whole = {.to = {self.count[0], self.count[1], self.count[2]}};
    return within ? 0 : repair_block(&self, &whole);
}

void seam_repair_state(const seam_description *subdomain, const double bounds[2])
{
    double *c = subdomain->state;
    const double left = seam_repair_field(subdomain, bounds, c);
    if (left == 0) {
        return;
    }
    double mass = 0;
    double capacity = 0;
    for (size_t cell = 0; cell < subdomain->cells; cell++) {
        mass += subdomain->capacity[cell] * fabs(c[cell]);
        capacity += subdomain->capacity[cell];
    }
    for (size_t cell = 0; cell < subdomain->cells; cell++) {
        if (subdomain->capacity[cell] > 0) {
            c[cell] += mass > 0 ? left * (fabs(c[cell]) / mass) : left / capacity;
        }
    }
}
