/* Reads the settings outside `subdomains` into the case's struct. */
#include <math.h>
#include <string.h>

#include "case/bounds.h"
#include "case/stages.h"
#include "core/sort.h"

static double number(const case_file *self, const char *path, double fallback)
{
    return seam_tree_number(seam_tree_find(self->tree, path), fallback);
}

static const char *text(const case_file *self, const char *path, const char *fallback)
{
    return seam_tree_text(seam_tree_find(self->tree, path), fallback);
}

static bool says(const case_file *self, const char *path, const char *keyword)
{
    return strcmp(text(self, path, ""), keyword) == 0;
}

static case_coupling read_coupling(const case_file *self)
{
    return (case_coupling){
        .method = says(self, "coupling.method", "schur") ? METHOD_SCHUR : METHOD_SCHWARZ,
        .solver = says(self, "coupling.solver", "gmres")      ? SOLVER_GMRES
                  : says(self, "coupling.solver", "jacobi")   ? SOLVER_JACOBI
                  : says(self, "coupling.solver", "anderson") ? SOLVER_ANDERSON
                                                              : SOLVER_AUTO,
        .neumann_neumann = !says(self, "coupling.preconditioner", "none"),
        .robin = {number(self, "coupling.robin.0", 0), number(self, "coupling.robin.1", 0)},
        .tolerance = number(self, "coupling.tolerance", 1e-6),
        .max_iterations = (size_t)number(self, "coupling.max_iterations", 200),
        .reuse = seam_tree_bool(seam_tree_find(self->tree, "coupling.reuse"), true)};
}

static seam_status check_observed(const seam_tree *probes, const seam_tree *observations,
                                  seam_error *error)
{
    for (size_t i = 0; i < seam_tree_count(observations); i++) {
        const seam_tree *measured = seam_tree_at(observations, i);
        if (!seam_tree_get(probes, measured->key)) {
            return SEAM_REJECT(error, measured,
                               "there is no probe of this name; add it to output.probes");
        }
    }
    return SEAM_OK;
}

static seam_status read_probes(case_file *self, seam_error *error)
{
    const seam_tree *probes = seam_tree_find(self->tree, "output.probes");
    self->probes = seam_tree_count(probes);
    self->probe = SEAM_NEW(&self->pool, case_probe, self->probes);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 0; i < self->probes; i++) {
        const seam_tree *point = seam_tree_at(probes, i);
        self->probe[i].name = seam_tree_key(point);
        for (size_t axis = 0; axis < self->dimension; axis++) {
            self->probe[i].at[axis] = seam_tree_number(seam_tree_at(point, axis), 0);
        }
    }
    return check_observed(probes, seam_tree_find(self->tree, "output.observations"), error);
}

/* Times after the end are left out, so that a run can be shortened by its end alone. */
static seam_status read_outputs(case_file *self, seam_error *error)
{
    const seam_tree *listed = seam_tree_find(self->tree, "output.times");
    const seam_tree *every = seam_tree_find(self->tree, "output.every");
    const double intervals = every ? self->end / every->number : 0;
    if (every && intervals > MAX_OUTPUTS) {
        return SEAM_REJECT(
            error, every, "%s makes %.3g outputs, over the limit of %d; give at least %g",
            (const char *)every->data, intervals, MAX_OUTPUTS, self->end / MAX_OUTPUTS);
    }
    const size_t count = every ? (size_t)intervals : seam_tree_count(listed);
    double *time = SEAM_NEW(&self->pool, double, count + 2);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 1; i <= count; i++) {
        /* 3 / (1 / 0.2) is 0.6, and 3 * 0.2 is not. */
        time[i] = every ? (double)i * self->end / intervals : listed->children[i - 1]->number;
    }
    seam_sort(time + 1, count);
    self->outputs = 1;
    for (size_t i = 1; i <= count; i++) {
        if (time[i] > time[self->outputs - 1] * (1 + 1e-12) && time[i] < self->end * (1 - 1e-12)) {
            time[self->outputs++] = time[i];
        }
    }
    time[self->outputs++] = self->end;
    self->output = time;
    return SEAM_OK;
}

seam_status read_settings(case_file *self, seam_error *error)
{
    self->title = text(self, "title", "");
    self->unit = text(self, "time.unit", "");
    self->end = number(self, "time.end", 0);
    self->windows = (size_t)number(self, "time.windows", 0);
    self->accuracy = number(self, "time.accuracy", 1e-3);
    self->has_flow =
        seam_tree_get(self->tree, "flow") && !seam_tree_find(self->tree, "flow.modflow6");
    self->coupling = read_coupling(self);
    self->listen = text(self, "network.listen", NULL);
    self->timeout = number(self, "network.timeout", 30);
    self->manual_timeout = number(self, "network.timeout", 600);
    self->restarts = (size_t)number(self, "network.restarts", 3);
    SEAM_TRY(read_probes(self, error));
    return read_outputs(self, error);
}
