/* Estimates how far a window's data reaches into the mesh. */
#include "transport/split/reach.h"

#include <math.h>

/* With the exact mass matrix, a zigzag that falls by 2 + sqrt(3) a cell runs ahead of any front. */
static const double STEEPEST = 3.732;

typedef struct {
    double distance;
    size_t cell;
} visit;

typedef struct {
    const stepper_problem *problem;
    double damping; /* 1 - exp(-s dt) */
    double limit;   /* of the distances worth finding */
    size_t waiting;
    visit *heap; /* nearest first; a cell is pushed at most once for each of its faces */
} search;

static void push(search *self, visit fresh)
{
    size_t at = self->waiting++;
    for (; at > 0 && self->heap[(at - 1) / 2].distance > fresh.distance; at = (at - 1) / 2) {
        self->heap[at] = self->heap[(at - 1) / 2];
    }
    self->heap[at] = fresh;
}

static visit pop(search *self)
{
    const visit nearest = self->heap[0];
    const visit last = self->heap[--self->waiting];
    size_t at = 0;
    for (size_t child = 1; child < self->waiting; child = 2 * at + 1) {
        child += child + 1 < self->waiting &&
                 self->heap[child + 1].distance < self->heap[child].distance;
        if (self->heap[child].distance >= last.distance) {
            break;
        }
        self->heap[at] = self->heap[child];
        at = child;
    }
    self->heap[at] = last;
    return nearest;
}

/* kappa = log y, with diffusion (y + 1/y - 2) + along (y - 1) + against (1/y - 1) = damping. The
 * Courant numbers along the path and against it are those of a whole step. */
static double exponent(double diffusion, double along, double against, double damping)
{
    /* The diffusion step runs upstream unopposed, so sub-steps hold back less than they would. */
    against *= (1 - damping) / (1 + against);
    const double a = diffusion + along;
    const double c = diffusion + against;
    const double b = a + c + damping;
    return log(fmin(STEEPEST, (b + sqrt(b * b - 4 * a * c)) / (2 * a)));
}

static void spread(search *self, visit from, int direction, double *distance)
{
    const medium *coefficients = self->problem->medium;
    const tensor_mesh *mesh = coefficients->mesh;
    const double dt = self->problem->scheme->dt;
    double courant[6] = {0};
    double leaving = 0;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double *lower = &coefficients->flows[axis][mesh_lower_face(mesh, from.cell, axis)];
        const double scale = direction * dt / coefficients->capacity[from.cell];
        courant[2 * axis] = -scale * lower[0];
        courant[2 * axis + 1] = scale * lower[mesh->stride[axis]];
        leaving += fmax(courant[2 * axis], 0) + fmax(courant[2 * axis + 1], 0);
    }
    for (size_t side = 0; side < 2 * mesh->dimension; side++) {
        const size_t next = mesh_neighbour(mesh, from.cell, side / 2, side % 2 ? 1 : -1);
        if (next == MESH_NONE || distance[next] <= from.distance) {
            continue;
        }
        /* Oblique flow moves along all axes at once, where a path takes them in turn. */
        const double along = fmin(leaving, (double)mesh->dimension * fmax(courant[side], 0));
        const double further =
            from.distance + exponent(dt * medium_diffusion_rate(coefficients, from.cell, side / 2),
                                     along, fmax(-courant[side], 0), self->damping);
        if (further < distance[next] && further <= self->limit) {
            distance[next] = further;
            push(self, (visit){further, next});
        }
    }
}

/* Dijkstra's search from the coupled faces, with the flow (1) or against it (-1). */
static void measure(search *self, int direction, double *distance)
{
    const tensor_mesh *mesh = self->problem->medium->mesh;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        distance[cell] = INFINITY;
    }
    for (size_t k = 0; k < self->problem->coupled; k++) {
        const size_t cell = mesh->boundary[self->problem->face[k]].cell;
        if (distance[cell] > 0) {
            distance[cell] = 0;
            push(self, (visit){0, cell});
        }
    }
    while (self->waiting > 0) {
        const visit nearest = pop(self);
        if (nearest.distance == distance[nearest.cell]) {
            spread(self, nearest, direction, distance);
        }
    }
}

seam_status reach_select(const stepper_problem *problem, const seam_window *window, bool *matters,
                         seam_error *error)
{
    /* s T over -log(accuracy). The best is near 1 for diffusion, and less against a flow. */
    static const double GROWTH[] = {0.1, 0.6};
    const tensor_mesh *mesh = problem->medium->mesh;
    seam_pool scratch = {0};
    search self = {.problem = problem,
                   .heap = SEAM_NEW(&scratch, visit, 2 * mesh->dimension * mesh->cells)};
    double *out = SEAM_NEW(&scratch, double, mesh->cells);
    double *back = SEAM_NEW(&scratch, double, mesh->cells);
    const seam_status status = seam_pool_check(&scratch, error);
    for (size_t i = 0; status == SEAM_OK && i < sizeof GROWTH / sizeof *GROWTH; i++) {
        const double budget = fmax(1, -log(window->accuracy));
        self.damping = -expm1(-GROWTH[i] * budget / (double)window->steps);
        self.limit = (1 + GROWTH[i]) * budget;
        if (window->homogeneous) {
            measure(&self, 1, out);
        }
        measure(&self, -1, back);
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            matters[cell] = (i == 0 || matters[cell]) && out[cell] + back[cell] <= self.limit;
        }
    }
    seam_pool_release(&scratch);
    return status;
}
