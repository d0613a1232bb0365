/* Builds the coarse functions on each segment. */
#include "coupling/coarse/basis.h"

#include <math.h>
#include <string.h>

#include "interface/list.h"
#include "iteration/vector.h"

enum { DEGREES = 16 }; /* along one axis */
/* A polynomial of which less is left after the earlier ones are taken out adds nothing. */
static const double INDEPENDENT = 1e-7;

typedef struct segment {
    size_t part, subdomain, interface;
    size_t faces;
    size_t *face;
    bounds box; /* of the faces' centres */
    size_t functions;
    size_t degree[DEGREES]; /* the next to try along the longest axis, for each along the second */
} segment;

static size_t interface_of(const layout *faces, size_t f)
{
    return faces->overlap[faces->face[f].overlap[0]].interface;
}

static void centre_of(const layout *faces, size_t f, double centre[3])
{
    const bounds box = layout_bounds(faces, f);
    for (size_t axis = 0; axis < 3; axis++) {
        centre[axis] = (box.low[axis] + box.high[axis]) / 2;
    }
}

static seam_status add_face(coarse_basis *self, size_t part, size_t f, size_t first,
                            seam_error *error)
{
    const layout *faces = self->problem->sweeper->layout;
    size_t at = first;
    while (at < self->segments && self->segment[at].interface != interface_of(faces, f)) {
        at++;
    }
    if (at == self->segments) {
        self->segment = list_grow(self->pool, self->segment, at, sizeof *self->segment);
        SEAM_TRY(seam_pool_check(self->pool, error));
        self->segment[self->segments++] =
            (segment){part, faces->face[f].subdomain, interface_of(faces, f), .faces = 0};
    }
    segment *own = &self->segment[at];
    own->face = list_grow(self->pool, own->face, own->faces, sizeof *own->face);
    SEAM_TRY(seam_pool_check(self->pool, error));
    double centre[3];
    centre_of(faces, f, centre);
    for (size_t axis = 0; axis < 3; axis++) {
        own->box.low[axis] = own->faces ? fmin(own->box.low[axis], centre[axis]) : centre[axis];
        own->box.high[axis] = own->faces ? fmax(own->box.high[axis], centre[axis]) : centre[axis];
    }
    own->face[own->faces++] = f;
    return SEAM_OK;
}

seam_status basis_create(const problem *system, seam_pool *pool, coarse_basis *self,
                         seam_error *error)
{
    const layout *faces = system->sweeper->layout;
    *self = (coarse_basis){.problem = system, .pool = pool};
    for (size_t s = 0; s < faces->subdomains; s++) {
        for (size_t part = 0; part < PARTS; part++) {
            const size_t first = self->segments;
            for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
                if (system->part[part].space->column[f] != SIZE_MAX) {
                    SEAM_TRY(add_face(self, part, f, first, error));
                }
            }
        }
    }
    return SEAM_OK;
}

/* A product of Chebyshev polynomials along the two longest axes of a segment. */
typedef struct {
    size_t axis[2], degree[2];
    double length[2];
} polynomial;

/* Takes the one of the longest wavelength that has not been tried. Returns false if none is left.
 */
static bool next_polynomial(segment *self, polynomial *next)
{
    *next = (polynomial){0};
    for (size_t axis = 0; axis < 3; axis++) {
        const double length = self->box.high[axis] - self->box.low[axis];
        const size_t rank = length > next->length[0] ? 0 : length > next->length[1] ? 1 : 2;
        if (rank == 0) {
            next->axis[1] = next->axis[0];
            next->length[1] = next->length[0];
        }
        if (rank < 2) {
            next->axis[rank] = axis;
            next->length[rank] = length;
        }
    }
    const bool flat = next->length[1] <= INDEPENDENT * next->length[0];
    double least = INFINITY;
    for (size_t second = 0; second < (flat ? 1 : DEGREES); second++) {
        const double wavenumber = (double)self->degree[second] +
                                  (second ? (double)second * next->length[0] / next->length[1] : 0);
        if (self->degree[second] < DEGREES && wavenumber < least) {
            least = wavenumber;
            next->degree[0] = self->degree[second];
            next->degree[1] = second;
        }
    }
    self->degree[next->degree[1]]++;
    return isfinite(least);
}

static double evaluate(const polynomial *self, const bounds *box, const double point[3])
{
    double value = 1;
    for (size_t k = 0; k < 2; k++) {
        if (self->degree[k] > 0 && self->length[k] > 0) {
            const double part = (point[self->axis[k]] - box->low[self->axis[k]]) / self->length[k];
            value *= cos((double)self->degree[k] * acos(2 * part - 1));
        }
    }
    return value;
}

/* Sets `test` from `shape`, and returns the weighted norm. */
static double weigh(const coarse_basis *self, basis_function *function)
{
    const segment *own = &self->segment[function->segment];
    const vector_part *part = &self->problem->part[own->part];
    double square = 0;
    for (size_t i = 0; i < own->faces; i++) {
        const size_t f = own->face[i];
        const size_t k = part->space->column[f];
        function->test[k] =
            part->conductance[f] * function->shape[k] / (part->weight[f] * part->weight[f]);
        square += function->test[k] * function->shape[k];
    }
    return sqrt(square);
}

/* Makes `fresh` the part of a polynomial that its segment lacks, with values of about 1. Returns
 * false if there is none. */
static bool orthogonalise(const coarse_basis *self, const polynomial *candidate,
                          basis_function *fresh)
{
    const segment *own = &self->segment[fresh->segment];
    const vector_part *part = &self->problem->part[own->part];
    const size_t columns = part->space->columns[own->subdomain];
    for (size_t i = 0; i < own->faces; i++) {
        const size_t f = own->face[i];
        double centre[3];
        centre_of(part->space->layout, f, centre);
        fresh->shape[part->space->column[f]] =
            part->weight[f] * evaluate(candidate, &own->box, centre);
    }
    const double before = weigh(self, fresh);
    const double length = vector_norm(columns, fresh->shape);
    for (size_t round = 0; round < 2; round++) {
        for (const basis_function *old = self->function; old < fresh; old++) {
            if (old->segment == fresh->segment) {
                vector_add(columns, fresh->shape, -vector_dot(columns, old->test, fresh->shape),
                           old->shape);
            }
        }
    }
    if (!(weigh(self, fresh) > INDEPENDENT * before)) {
        return false;
    }
    vector_scale(columns, fresh->shape, length / vector_norm(columns, fresh->shape));
    const double norm = weigh(self, fresh);
    vector_scale(columns, fresh->test, 1 / (norm * norm));
    return true;
}

static seam_status add_function(coarse_basis *self, size_t index, seam_error *error)
{
    segment *own = &self->segment[index];
    const size_t columns = self->problem->part[own->part].space->columns[own->subdomain];
    self->function = list_grow(self->pool, self->function, self->count, sizeof *self->function);
    double *rows = SEAM_NEW(self->pool, double, (2 * columns));
    SEAM_TRY(seam_pool_check(self->pool, error));
    basis_function *fresh = &self->function[self->count];
    *fresh = (basis_function){index, own->part, own->subdomain, rows, rows + columns};
    polynomial candidate;
    while (next_polynomial(own, &candidate)) {
        if (orthogonalise(self, &candidate, fresh)) {
            own->functions++;
            self->count++;
            return SEAM_OK;
        }
    }
    own->functions = own->faces;
    return SEAM_OK;
}

seam_status basis_grow(coarse_basis *self, size_t each, seam_error *error)
{
    for (size_t index = 0; index < self->segments; index++) {
        const segment *own = &self->segment[index];
        while (own->functions < each && own->functions < own->faces) {
            SEAM_TRY(add_function(self, index, error));
        }
    }
    return SEAM_OK;
}
