/* Checks that a window's probes, field, range and mass all tell of the same concentrations. */
#include <math.h>

#include "conform/checks.h"
#include "core/locate.h"

/* Of the field's range. A probe may be interpolated, where the field has cell means. */
static const double BETWEEN_CELLS = 0.08;

/* The description's mesh, where `capacity` tells which cells exist. */
static seam_description mesh_of(subject *program)
{
    seam_description mesh = program->described.subdomain;
    const seam_array active = program->described.active;
    double *exists = SEAM_NEW(&program->pool, double, mesh.cells);
    for (size_t cell = 0; exists && cell < mesh.cells; cell++) {
        exists[cell] = active.count ? active.at[cell] : 1;
    }
    mesh.capacity = exists;
    return mesh;
}

static seam_status check_range(const examination *self, const seam_description *mesh,
                               const double *field, seam_error *error)
{
    const seam_committed_message *committed = &self->opening.committed;
    const double slack = BETWEEN_CELLS * (committed->max - committed->min) +
                         self->tolerance * fmax(fabs(committed->min), fabs(committed->max));
    double min = INFINITY, max = -INFINITY;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        min = mesh->capacity[cell] > 0 ? fmin(min, field[cell]) : min;
        max = mesh->capacity[cell] > 0 ? fmax(max, field[cell]) : max;
    }
    /* A list of cells does not say which have no capacity, so there the field may reach further. */
    const double off = mesh->edges[0] ? fmax(fabs(min - committed->min), fabs(max - committed->max))
                                      : fmax(min - committed->min, committed->max - max);
    if (off > slack) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "At the window's end `fields` runs from %.4g to %.4g, but `min` and `max` "
                         "are %.4g and %.4g. It must hold each cell's concentration at each output "
                         "time.",
                         min, max, committed->min, committed->max);
    }
    return SEAM_OK;
}

static seam_status check_probes(const examination *self, const seam_description *mesh,
                                const double *field, seam_error *error)
{
    const case_file *config = self->taken.config;
    const seam_array holds = self->first.described.holds;
    const seam_committed_message *committed = &self->opening.committed;
    const size_t claimed = committed->probes.count / (self->first.plan.steps + 1);
    size_t at = committed->probes.count - claimed;
    for (size_t i = 0; i < config->probes; i++) {
        const place where = place_of(config->probe[i].at, config->dimension);
        size_t cell = 0;
        const bool inside = seam_locate(mesh, config->probe[i].at, &cell) > 0;
        const bool claims = holds.count > 0 && holds.at[i] > 0;
        if (inside && !claims && mesh->edges[0]) {
            return SEAM_FAIL(error, SEAM_LOST,
                             "The probe at %s is in its mesh, but `holds` does not claim it.",
                             where.text);
        }
        const double value = claims ? committed->probes.at[at++] : 0;
        const double slack =
            BETWEEN_CELLS * (committed->max - committed->min) + self->tolerance * fabs(value);
        if (inside && claims && fabs(value - field[cell]) > slack) {
            return SEAM_FAIL(error, SEAM_LOST,
                             "At the window's end the probe at %s reads %.4g, but `fields` has "
                             "%.4g in its cell. Cells are numbered with x fastest, and `probes` is "
                             "[step][probe that it claimed].",
                             where.text, value, field[cell]);
        }
    }
    return SEAM_OK;
}

static double volume_of(const seam_description *mesh, size_t cell)
{
    double volume = mesh->volume ? mesh->volume[cell] : 1;
    for (size_t axis = 0; !mesh->volume && axis < mesh->dimension; axis++) {
        const double *edge = mesh->edges[axis] + cell % mesh->axis_cells[axis];
        volume *= edge[1] - edge[0];
        cell /= mesh->axis_cells[axis];
    }
    return volume;
}

/* Only where the porosity is known in every cell. */
static seam_status check_stored_mass(const examination *self, const seam_description *mesh,
                                     const double *field, seam_error *error)
{
    bool known = check_keeps_offer(self) && (mesh->volume || mesh->edges[0]);
    for (size_t f = 0; known && f < mesh->faces; f++) {
        known = fabs(mesh->porosity[f] - OFFER_POROSITY) < 1e-6;
    }
    double mass = 0;
    for (size_t cell = 0; known && cell < mesh->cells; cell++) {
        mass += OFFER_POROSITY * mesh->capacity[cell] * volume_of(mesh, cell) * field[cell];
    }
    const double stored = self->opening.committed.budget.at[2 * (1 + mesh->terms)];
    if (known && fabs(mass - stored) > fmax(self->tolerance, 1e-6) * fabs(stored)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "At the window's end the budget stores a mass of %.7g, but `fields` times "
                         "the case's porosity and each cell's volume adds up to %.7g. The field "
                         "holds each cell's mean, and `capacity` is porosity times volume.",
                         stored, mass);
    }
    return SEAM_OK;
}

seam_status check_output(examination *self, seam_error *error)
{
    const seam_description mesh = mesh_of(&self->first);
    SEAM_TRY(seam_pool_check(&self->first.pool, error));
    if (!mesh.capacity || (!mesh.edges[0] && !mesh.connectivity)) {
        return CHECK_SKIP(self, "it describes no mesh, so a run has no field files of it");
    }
    const double *field = self->opening.committed.fields.at + mesh.cells;
    SEAM_TRY(check_range(self, &mesh, field, error));
    SEAM_TRY(check_probes(self, &mesh, field, error));
    return check_stored_mass(self, &mesh, field, error);
}
