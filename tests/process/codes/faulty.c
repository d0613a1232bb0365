/* The built-in solver with one fault, named by the first argument, for `seam conform` to find. */
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "core/tree.h"
#include "transport/transport.h"

typedef struct faulty {
    struct faulty *next; /* species */
    const char *fault;
    transport *inner;
    seam_description mesh;
    seam_coupling coupling; /* the one that the solver is told of */
    double *start, *end;    /* [state] kept behind the library's back */
    size_t solves;
    seam_pool pool;
} faulty;

static bool is(const faulty *self, const char *fault)
{
    return strcmp(self->fault, fault) == 0;
}

/* Every value becomes max(least, factor * value). */
static double *mapped(faulty *self, const double *values, size_t count, double factor, double least)
{
    double *copy = SEAM_NEW(&self->pool, double, count);
    for (size_t i = 0; copy && i < count; i++) {
        copy[i] = fmax(least, factor * values[i]);
    }
    return copy;
}

/* The case as a program with this fault would read it. */
static const seam_tree *misread(faulty *self, const seam_tree *setup)
{
    static const struct {
        const char *fault, *path;
        double value;
    } mistakes[] = {{"ignores-source", "source", 0},
                    {"ignores-boundary", "boundary.0.flux", 0},
                    {"ignores-initial", "initial", 0},
                    {"ignores-velocity", "materials.ground.velocity.0", 0},
                    {"ignores-retardation", "materials.ground.retardation", 1},
                    {"halves-decay", "materials.ground.decay", 0.8},
                    {"wrong-porosity", "materials.ground.porosity", 0.5},
                    {"wrong-diffusion", "materials.ground.diffusion", 0.7}};
    seam_tree *copy = seam_tree_copy(&self->pool, setup);
    for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
        seam_tree *node = (seam_tree *)seam_tree_find(copy, mistakes[i].path);
        if (node && is(self, mistakes[i].fault)) {
            node->number = mistakes[i].value;
        }
    }
    return copy;
}

static seam_status describe(void *data, const seam_tree *setup, seam_description *mesh,
                            seam_error *error)
{
    faulty *self = data;
    if (is(self, "starts-again")) {
        mesh->state = NULL;
    }
    SEAM_TRY(TRANSPORT_CODE.describe(self->inner, misread(self, setup), mesh, error));
    mesh->abilities &= ~(unsigned)SEAM_CAN_VARY_STEPS; /* variants.py has the faults of that one */
    if (is(self, "wrong-diffusion")) {
        mesh->diffusion = mapped(self, mesh->diffusion, mesh->faces, 8.0 / 7, 0); /* as if right */
    }
    if (is(self, "inward-flow")) {
        mesh->flow = mapped(self, mesh->flow, mesh->faces, -1, -INFINITY);
    }
    mesh->abilities |= is(self, "clips-and-says-so") ? SEAM_IS_NONLINEAR : 0;
    mesh->abilities &= is(self, "neumann-only") ? SEAM_CAN_NEUMANN : ~0U;
    mesh->abilities &= is(self, "no-robin") ? ~(unsigned)SEAM_CAN_ROBIN : ~0U;
    mesh->state_size = mesh->state_size ? mesh->state_size : mesh->cells;
    self->start = mapped(self, mesh->state, mesh->state_size, 1, -INFINITY);
    self->end = SEAM_NEW(&self->pool, double, mesh->state_size);
    self->mesh = *mesh;
    return seam_pool_check(&self->pool, error);
}

static seam_status couple(void *data, const seam_coupling *coupling, seam_plan *plan,
                          seam_error *error)
{
    faulty *self = data;
    const double *first = self->coupling.alpha;
    self->coupling = *coupling;
    if (is(self, "stale-alpha")) {
        self->coupling.alpha = first ? first : mapped(self, coupling->alpha, coupling->faces, 1, 0);
    }
    return TRANSPORT_CODE.couple(self->inner, &self->coupling, plan, error);
}

static void spoil_answer(faulty *self, seam_window *window)
{
    const size_t count = window->steps * window->coupling->faces;
    const bool dirichlet = window->condition == SEAM_DIRICHLET;
    for (size_t i = 0; i < count; i++) {
        window->trace[i] *= is(self, "inward-trace") ? -1 : 1;
        window->trace[i] *=
            is(self, "halved-neumann") && window->condition == SEAM_NEUMANN ? 0.5 : 1;
        window->trace[i] *= is(self, "leaks") ? 1.001 : 1;
        window->trace[i] *= is(self, "leaks-under-dirichlet") && dirichlet ? 1.001 : 1;
        window->trace[i] += is(self, "drifts") ? 1e-4 * (double)self->solves : 0;
    }
    for (size_t step = 0; window->held && is(self, "mirrors-held") && step < window->steps;
         step++) {
        double *held = window->held + step * self->mesh.cells;
        const double *copy = mapped(self, held, self->mesh.cells, 1, -INFINITY);
        for (size_t cell = 0; copy && cell < self->mesh.cells; cell++) {
            held[cell] = copy[self->mesh.cells - 1 - cell];
        }
    }
    self->solves++;
}

static seam_status solve(void *data, seam_window *window, seam_error *error)
{
    faulty *self = data;
    const seam_window asked = *window;
    const size_t bytes = self->mesh.state_size * sizeof(double);
    if (is(self, "crashes") && window->index > 0) {
        _exit(7);
    }
    if (!asked.homogeneous && (is(self, "never-commits") || is(self, "own-state"))) {
        memcpy(self->mesh.state, self->start, bytes);
    }
    if (is(self, "clips") || is(self, "clips-and-says-so")) {
        window->data = mapped(self, window->data, window->steps * self->coupling.faces, 1,
                              window->condition == SEAM_NEUMANN ? -INFINITY : 0);
    }
    if (is(self, "ignores-ingrowth")) {
        window->ingrowth = NULL;
    }
    window->coupling = &self->coupling;
    window->homogeneous &= !is(self, "keeps-sources");
    const seam_status status = TRANSPORT_CODE.solve(self->inner, window, error);
    *window = asked;
    if (!asked.homogeneous) {
        memcpy(self->end, self->mesh.state, bytes);
    }
    spoil_answer(self, window);
    return status;
}

static seam_status commit(void *data, seam_error *error)
{
    faulty *self = data;
    if (is(self, "own-state")) {
        memcpy(self->start, self->end, self->mesh.state_size * sizeof(double));
    }
    return TRANSPORT_CODE.commit ? TRANSPORT_CODE.commit(self->inner, error) : SEAM_OK;
}

static seam_status another(void *data, void **made, seam_error *error)
{
    faulty *self = data;
    faulty *other = *made = SEAM_NEW(&self->pool, faulty, 1);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    *other = (faulty){.next = self->next, .fault = self->fault};
    self->next = other;
    return TRANSPORT_CODE.another(self->inner, (void **)&other->inner, error);
}

int main(int argc, char **argv)
{
    const seam_code code = {sizeof code, describe, couple, solve, commit, another, NULL};
    faulty self = {.fault = argc > 1 ? argv[1] : ""};
    seam_error error;
    seam_status status = transport_create(stderr, &self.inner, &error);
    if (status == SEAM_OK) {
        status = seam_serve(argc, argv, &code, &self, &error);
    }
    transport_destroy(&self.inner);
    for (faulty *other = self.next; other; other = other->next) {
        seam_pool_release(&other->pool);
    }
    seam_pool_release(&self.pool);
    if (is(&self, status == SEAM_OK ? "ignores-stop" : "outlives-coordinator")) {
        sleep(60);
    }
    return is(&self, "exits-with-1") ? 1 : (int)status;
}
