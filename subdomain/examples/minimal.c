/* A complete subdomain: explicit finite volumes for diffusion, in 2D or 3D. It takes one constant
 * material, a constant initial value, and a boundary that is closed or has one value all round. */
#include <math.h>
#include <seam.h>
#include <stdio.h>

typedef struct {
    seam_pool pool;
    seam_description mesh;
    double porosity, diffusion, initial, wall; /* `wall` is NAN when the boundary is closed */
    double *gain;                              /* [cell] mass per time */
} model;

static seam_status read_case(model *self, const seam_tree *setup, seam_error *error)
{
    const char *refused[] = {"source",
                             "wells.0",
                             "zones.0",
                             "boundary.1",
                             "subdomain.options",
                             "subdomain.substeps",
                             "subdomain.trace_substeps"};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        if (seam_tree_find(setup, refused[i])) {
            return SEAM_REJECT(error, seam_tree_find(setup, refused[i]), "not supported; omit it");
        }
    }
    const seam_tree *all = seam_tree_get(setup, "materials"), *one = seam_tree_at(all, 0);
    const seam_tree *initial = seam_tree_get(setup, "initial");
    const seam_tree *wall = seam_tree_find(setup, "boundary.0");
    self->porosity = seam_tree_number(seam_tree_get(one, "porosity"), NAN);
    self->diffusion = seam_tree_number(seam_tree_get(one, "diffusion"), NAN);
    self->initial = initial ? seam_tree_number(initial, NAN) : 0;
    self->wall = seam_tree_number(seam_tree_get(wall, "value"), NAN);
    if (seam_tree_at(all, 1) || seam_tree_at(one, 2) || isnan(self->porosity + self->diffusion)) {
        return SEAM_REJECT(error, all, "give one, as {porosity: NUMBER, diffusion: NUMBER}");
    }
    const bool all_sides = *seam_tree_text(seam_tree_get(wall, "side"), "") == 'a';
    if (wall && (!all_sides || seam_tree_at(wall, 2) || isnan(self->wall))) {
        return SEAM_REJECT(error, wall, "give only {side: all, value: NUMBER}");
    }
    return isnan(self->initial) ? SEAM_REJECT(error, initial, "give a number") : SEAM_OK;
}

/* A new array of `value`, times `factor` if there is one. */
static double *filled(model *self, size_t count, double value, const double *factor)
{
    double *array = SEAM_NEW(&self->pool, double, count);
    for (size_t i = 0; array && i < count; i++) {
        array[i] = factor ? value * factor[i] : value;
    }
    return array;
}

/* Sets `gain` from the exchange between cells. Returns the longest stable step. */
static double exchange(model *self)
{
    const seam_description *mesh = &self->mesh;
    double narrowest = INFINITY;
    for (size_t axis = 0, stride = 1; axis < mesh->dimension; stride *= mesh->axis_cells[axis++]) {
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            const size_t at = cell / stride % mesh->axis_cells[axis];
            const double *edge = mesh->edges[axis] + at, width = edge[1] - edge[0];
            narrowest = fmin(narrowest, width);
            if (at + 1 < mesh->axis_cells[axis]) {
                const double drop = mesh->state[cell] - mesh->state[cell + stride];
                const double flux = self->diffusion * drop / ((edge[2] - edge[0]) / 2);
                self->gain[cell] -= flux * mesh->volume[cell] / width;
                self->gain[cell + stride] += flux * mesh->volume[cell] / width;
            }
        }
    }
    return self->porosity * narrowest * narrowest / (4 * (double)mesh->dimension * self->diffusion);
}

static seam_status describe(void *data, const seam_tree *setup, seam_description *mesh,
                            seam_error *error)
{
    static const char *const terms[] = {"boundary"};
    model *self = data;
    SEAM_TRY(read_case(self, setup, error));
    SEAM_TRY(seam_describe_box(setup, &self->pool, mesh, error));
    mesh->abilities = SEAM_CAN_ROBIN | SEAM_CAN_CHECKPOINT | SEAM_CAN_CORRECT | SEAM_CAN_VARY_STEPS;
    mesh->porosity = filled(self, mesh->faces, self->porosity, NULL);
    mesh->diffusion = filled(self, mesh->faces, self->diffusion, NULL);
    mesh->capacity = filled(self, mesh->cells, self->porosity, mesh->volume);
    mesh->state = filled(self, mesh->cells, self->initial, NULL);
    mesh->terms = 1;
    mesh->term_names = terms;
    self->gain = filled(self, mesh->cells, 0, NULL);
    self->mesh = *mesh;
    SEAM_TRY(seam_pool_check(&self->pool, error));
    mesh->stable_step = exchange(self); /* a uniform state leaves `gain` at 0 */
    return SEAM_OK;
}

/* One explicit sub-step of at most `left`. Returns its length. */
static double advance(model *self, seam_window *window, size_t step, double left)
{
    const seam_description *mesh = &self->mesh;
    const seam_coupling *coupling = window->coupling;
    const double dt = fmin(left, exchange(self));
    for (size_t face = 0, k = 0; face < mesh->faces; face++) {
        const size_t cell = (size_t)mesh->cell[face], at = step * coupling->faces + k;
        const double c = mesh->state[cell], area = mesh->volume[cell] / mesh->width[face];
        const double resistance = mesh->width[face] / (2 * self->diffusion);
        if (k < coupling->faces && (size_t)coupling->face[k] == face) {
            /* The data is alpha c - flux on the face, where c has dropped by resistance * flux. */
            const double alpha = coupling->alpha[k++];
            const double flux = (alpha * c - window->data[at]) / (1 + alpha * resistance);
            window->trace[at] += flux * dt / (window->time[step + 1] - window->time[step]);
            self->gain[cell] -= area * flux;
        } else if (!isnan(self->wall)) {
            window->term[0] -= dt * area * (c - self->wall) / resistance;
            self->gain[cell] -= area * (c - self->wall) / resistance;
        }
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        mesh->state[cell] += dt * self->gain[cell] / mesh->capacity[cell];
        self->gain[cell] = 0;
    }
    return dt;
}

static seam_status solve(void *self, seam_window *window, seam_error *error)
{
    for (size_t step = 0; step < window->steps; step++) {
        for (double left = window->time[step + 1] - window->time[step]; left > 0;) {
            left -= advance(self, window, step, left);
        }
        SEAM_TRY(seam_step_done(window, error));
    }
    return SEAM_OK;
}

int main(int argc, char **argv)
{
    const seam_code code = {.size = sizeof code, .describe = describe, .solve = solve};
    model self = {0};
    seam_error error;
    const seam_status status = seam_serve(argc, argv, &code, &self, &error);
    if (status != SEAM_OK) {
        fprintf(stderr, "%s\n", error.text);
    }
    seam_pool_release(&self.pool);
    return (int)status;
}
