#include "coupling/criteria.h"

#include <math.h>
#include <string.h>

#include "interface/mortar.h"
#include "iteration/vector.h"

/* A value may be wrong by this many tolerances of itself: at the defaults, a tenth of the error
 * that is allowed in time. */
static const double LOCAL_SLACK = 100;
/* Returned mass may change a cell by that, but by no more than this many tolerances of the peak. */
static const double PEAK_SLACK = 10;
/* Without a resolution, values count down to these shares of the peak and of the largest value on
 * their own interface. Lower ones cost the benchmark's cases more sweeps than they had. */
static const double FAINTEST = 1e-6;
static const double FAINTEST_ALONG = 1e-1;
/* What round-off leaves of a residual, over the peak, and of a sum of many, over their terms. */
static const double ROUND_OFF = 1e-14;
static const double SUM_ROUND_OFF = 1e-15;
/* Where round-off stops the iteration, returned mass may change a cell by this share of the peak
 * whatever the tolerance. */
static const double HARMLESS = 1e-5;
static const double TINIEST = 1e-280; /* concentration whose errors are still normal numbers */

enum { THROUGHOUT, AT_END, TIMES };

/* Concentrations here are in units of `scale`, so that their squares cannot underflow. */
typedef struct face_sizes {
    double level[TIMES], error[TIMES];
    double reach; /* the volume of water and pores that it exchanges with in a window */
} face_sizes;

typedef struct interface_sizes {
    double level[TIMES]; /* the largest */
    double missing;      /* mass */
    double gross;        /* the mass that stands in the sum for that */
    double reach;
    double allowed; /* of missing mass, over the tolerance */
} interface_sizes;

static bool corrects(const layout *faces, size_t subdomain)
{
    return faces->part[subdomain].description->abilities & SEAM_CAN_CORRECT;
}

/* A cell that takes no mass back counts only if the other side takes none either. */
static double reach_of(const problem *system, const coupled_face *face)
{
    const layout *faces = system->sweeper->layout;
    const size_t *side = faces->interface[faces->overlap[face->overlap[0]].interface].side;
    const bool counts =
        corrects(faces, face->subdomain) || !(corrects(faces, side[0]) || corrects(faces, side[1]));
    const double exchanged =
        system->length * (face_conductance(face) * face->area + fabs(face->flow));
    return counts ? fmin(face->porosity * face->width * face->area, exchanged) : 0;
}

seam_status criteria_create(const problem *system, seam_pool *pool, criteria *self,
                            seam_error *error)
{
    const layout *faces = system->sweeper->layout;
    *self = (criteria){.problem = system,
                       .claim = SEAM_NEW(pool, double, faces->faces),
                       .face = SEAM_NEW(pool, face_sizes, faces->faces),
                       .interface = SEAM_NEW(pool, interface_sizes, faces->interfaces),
                       .scratch = SEAM_NEW(pool, double, (3 * faces->faces))};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t f = 0; f < faces->faces; f++) {
        self->face[f].reach = reach_of(system, &faces->face[f]);
    }
    return SEAM_OK;
}

static double larger(double a, double b)
{
    return a > b ? a : b;
}

/* Takes in one subdomain's block of one part of the vectors. */
static void gather_block(criteria *self, const vector_part *part, size_t s, const double *x,
                         const double *r, double scale)
{
    const trace_space *space = part->space;
    const layout *faces = space->layout;
    const size_t columns = space->columns[s];
    double *restrict values = memset(self->scratch, 0, 3 * columns * sizeof *values);
    double *restrict errors = values + columns;
    double *restrict mean = errors + columns;
    const double unit = 1 / scale;
    double root = 0;
    size_t at = 0;
    for (size_t t = 0; columns > 0 && t < space->grid[s].count; t++) {
        root = sqrt(time_grid_length(&space->grid[s], t));
        at = part_row(part, s, t);
#pragma omp simd
        for (size_t k = 0; k < columns; k++) {
            const double value = unit * x[at + k];
            const double error = unit * r[at + k];
            values[k] += value * value;
            errors[k] += error * error;
            mean[k] += root * error;
        }
    }
    for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
        const size_t k = space->column[f];
        if (k != SIZE_MAX) {
            face_sizes *own = &self->face[f];
            interface_sizes *shared = &self->interface[layout_interface_of(faces, f)];
            const double plain = 1 / part->weight[f];
            const double counted = 1 / self->problem->part[DIFFUSIVE].weight[f];
            const double volume = self->problem->length * part->conductance[f];
            own->level[THROUGHOUT] = larger(own->level[THROUGHOUT], plain * sqrt(values[k]));
            own->error[THROUGHOUT] = larger(own->error[THROUGHOUT], counted * sqrt(errors[k]));
            own->error[AT_END] =
                larger(own->error[AT_END], counted * unit * fabs(r[at + k]) / root);
            shared->missing += volume * plain * mean[k];
            shared->gross += volume * plain * sqrt(values[k]);
        }
    }
}

/* Fills the faces' and interfaces' sizes, and `highest` with the largest levels of all. */
static void gather(criteria *self, const double *x, const double *r, double scale,
                   double highest[TIMES])
{
    const layout *faces = self->problem->sweeper->layout;
    memset(self->interface, 0, faces->interfaces * sizeof *self->interface);
    double *end[PARTS] = {self->scratch, self->scratch + faces->faces};
    problem_end_values(self->problem, x, end[DIFFUSIVE], end[ADVECTIVE]);
    for (size_t f = 0; f < faces->faces; f++) {
        const double level = larger(fabs(end[DIFFUSIVE][f]), fabs(end[ADVECTIVE][f])) / scale;
        self->face[f] = (face_sizes){.level = {0, level}, .reach = self->face[f].reach};
    }
    for (size_t p = 0; p < PARTS; p++) {
        for (size_t s = 0; s < faces->subdomains; s++) {
            gather_block(self, &self->problem->part[p], s, x, r, scale);
        }
    }
    for (size_t f = 0; f < faces->faces; f++) {
        interface_sizes *shared = &self->interface[layout_interface_of(faces, f)];
        for (size_t when = 0; when < TIMES; when++) {
            shared->level[when] = larger(shared->level[when], self->face[f].level[when]);
            highest[when] = larger(highest[when], shared->level[when]);
        }
    }
}

/* The largest ratio on a face. Also sets the claims, and the mass that each interface may miss. */
static double judge_faces(criteria *self, double scale, const double highest[TIMES])
{
    const layout *faces = self->problem->sweeper->layout;
    /* If the interfaces have faded by the window's end, so may have all that the peak stood for. */
    const double fading =
        highest[AT_END] < highest[THROUGHOUT] ? highest[AT_END] / highest[THROUGHOUT] : 1;
    const double peak[TIMES] = {larger(1, highest[THROUGHOUT]),
                                larger(larger(fading, highest[AT_END]), self->resolution / scale)};
    const double noise = ROUND_OFF / self->tolerance * peak[THROUGHOUT];
    double worst = 0;
    for (size_t f = 0; f < faces->faces; f++) {
        const face_sizes *own = &self->face[f];
        interface_sizes *shared = &self->interface[layout_interface_of(faces, f)];
        double allowed = 0;
        for (size_t when = 0; when < TIMES; when++) {
            const double least =
                self->resolution > 0
                    ? self->resolution / scale
                    : larger(FAINTEST * peak[when], FAINTEST_ALONG * shared->level[when]);
            const double usual = own->level[THROUGHOUT] * (when == AT_END ? fading : 1);
            allowed = LOCAL_SLACK * larger(larger(own->level[when], usual), least);
            worst = larger(worst, own->error[when] / larger(allowed, noise));
        }
        shared->reach += own->reach;
        shared->allowed += own->reach * fmin(allowed, PEAK_SLACK * peak[AT_END]);
        self->claim[f] = own->reach * (scale * own->level[AT_END] + TINIEST);
    }
    return worst;
}

residual_size criteria_measure(criteria *self, const double *x, const double *r,
                               const double *missing)
{
    const problem *system = self->problem;
    const double norm = vector_norm(system->size, r);
    const double unknowns = larger(vector_norm(system->size, x), norm);
    const double scale = larger(larger(system->peak, unknowns), larger(self->resolution, TINIEST));
    double highest[TIMES] = {0};
    gather(self, x, r, scale, highest);

    const double faintest = scale * fmin(larger(FAINTEST, ROUND_OFF / self->tolerance), 1);
    const double overall = norm / larger(unknowns, larger(faintest, self->resolution));
    const double local = judge_faces(self, scale, highest);
    const double peak = larger(1, highest[THROUGHOUT]);
    const double harmless = peak * larger(PEAK_SLACK, HARMLESS / self->tolerance);
    double mass = 0;
    double lenient = norm / (scale * peak);
    for (size_t i = 0; i < system->sweeper->layout->interfaces; i++) {
        const interface_sizes *shared = &self->interface[i];
        const double lost = missing ? missing[i] / scale : fabs(shared->missing);
        if (lost > 0 && shared->reach > 0) {
            const double round_off =
                larger(SUM_ROUND_OFF * shared->gross, ROUND_OFF * peak * shared->reach) /
                self->tolerance;
            const double most = harmless * shared->reach;
            mass = larger(mass, lost / fmin(larger(shared->allowed, round_off), most));
            lenient = larger(lenient, lost / most);
        }
    }
    return (residual_size){.norm = norm,
                           .relative = larger(overall, larger(local, mass)),
                           .lenient = lenient,
                           .peak = scale * peak};
}
