/* Measures a residual against the scales of the interfaces. */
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
 * their own interface. That costs the benchmark's cases next to nothing. */
static const double FAINTEST = 1e-6;
static const double FAINTEST_ALONG = 1e-1;
/* And returned mass may always change a cell by this many tolerances of the peak. Less costs sweeps
 * where water flushes faint cells thousands of times in a window. */
static const double LEAST_PEAK_SLACK = 1e-3;
/* What round-off leaves of a residual, over the peak, and of a sum of many, over their terms. */
static const double ROUND_OFF = 1e-14;
static const double SUM_ROUND_OFF = 1e-15;
/* Where round-off or a subdomain's own tolerance stops the iteration, returned mass may change a
 * cell by this share of the peak whatever the tolerance. */
static const double HARMLESS = 1e-5;
static const double TINIEST = 1e-280; /* concentration whose errors are still normal numbers */

enum { THROUGHOUT, AT_END, TIMES };

/* Concentrations here are in units of `scale`, so that their squares cannot underflow. */
typedef struct face_sizes {
    double level[TIMES], error[TIMES];
    double allowed; /* of error throughout, over the tolerance */
    double reach;   /* the volume of water and pores that it exchanges with in a window */
} face_sizes;

typedef struct interface_sizes {
    double level[TIMES]; /* the largest */
    double missing;      /* mass */
    double gross;        /* the mass that stands in the sum for that */
    double reach;
    double allowed; /* of missing mass, over the tolerance */
} interface_sizes;

/* A cell that takes no mass back counts only if the other side takes none either. */
static double reach_of(const problem *system, const coupled_face *face)
{
    const layout *faces = system->sweeper->layout;
    const size_t *side = faces->interface[faces->overlap[face->overlap[0]].interface].side;
    const bool counts = layout_corrects(faces, face->subdomain) ||
                        !(layout_corrects(faces, side[0]) || layout_corrects(faces, side[1]));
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

/* Unlike fmax, it is inlined. */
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

/* Fills the faces' and the interfaces' sizes, and `highest` with the largest levels of all. */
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

/* What errors are held against, in units of `scale`. */
typedef struct {
    double peak[TIMES];
    double fading;     /* of the interfaces by the window's end, and so perhaps of everything */
    double resolution; /* or 0 */
    double round_off;  /* over the tolerance */
} yardsticks;

static yardsticks yardsticks_of(const criteria *self, double scale, const double highest[TIMES])
{
    const double fading =
        highest[AT_END] < highest[THROUGHOUT] ? highest[AT_END] / highest[THROUGHOUT] : 1;
    const double resolution = self->resolution / scale;
    const double peak = larger(1, highest[THROUGHOUT]);
    return (yardsticks){.peak = {peak, larger(larger(fading, highest[AT_END]), resolution)},
                        .fading = fading,
                        .resolution = resolution,
                        .round_off = ROUND_OFF * peak / self->tolerance};
}

/* The error that a face may have, over the tolerance. */
static double allowance(const face_sizes *own, const interface_sizes *shared,
                        const yardsticks *against, size_t when)
{
    const double least = against->resolution > 0 ? against->resolution
                                                 : larger(FAINTEST * against->peak[when],
                                                          FAINTEST_ALONG * shared->level[when]);
    const double usual = own->level[THROUGHOUT] * (when == AT_END ? against->fading : 1);
    return LOCAL_SLACK * larger(larger(own->level[when], usual), least);
}

/* The largest ratio on a face. Also sets the mass that each interface may lose. */
static double face_ratio(criteria *self, const yardsticks *against)
{
    const layout *faces = self->problem->sweeper->layout;
    double worst = 0;
    for (size_t f = 0; f < faces->faces; f++) {
        face_sizes *own = &self->face[f];
        interface_sizes *shared = &self->interface[layout_interface_of(faces, f)];
        double allowed[TIMES];
        for (size_t when = 0; when < TIMES; when++) {
            allowed[when] = allowance(own, shared, against, when);
            worst = larger(worst, own->error[when] / larger(allowed[when], against->round_off));
        }
        own->allowed = larger(allowed[THROUGHOUT], against->round_off);
        shared->reach += own->reach;
        const double least = against->resolution > 0 ? 0 : LEAST_PEAK_SLACK * against->peak[AT_END];
        shared->allowed +=
            own->reach * fmin(larger(allowed[AT_END], least), PEAK_SLACK * against->peak[AT_END]);
    }
    return worst;
}

/* Raises `size` to the ratios of the mass that an interface has lost. */
static void add_mass_ratio(const criteria *self, const interface_sizes *shared,
                           const yardsticks *against, double lost, residual_size *size)
{
    const double round_off =
        larger(SUM_ROUND_OFF * shared->gross / self->tolerance, against->round_off * shared->reach);
    const double harmless =
        shared->reach * against->peak[THROUGHOUT] * larger(PEAK_SLACK, HARMLESS / self->tolerance);
    if (harmless > 0) {
        size->relative =
            larger(size->relative, lost / fmin(larger(shared->allowed, round_off), harmless));
        size->lenient = larger(size->lenient, lost / harmless);
    }
}

residual_size criteria_measure(criteria *self, const double *x, const double *r,
                               const double *missing)
{
    const problem *system = self->problem;
    const layout *faces = system->sweeper->layout;
    const double norm = vector_norm(system->size, r);
    const double unknowns = larger(vector_norm(system->size, x), norm);
    const double scale = larger(larger(system->peak, unknowns), larger(self->resolution, TINIEST));
    double highest[TIMES] = {0};
    gather(self, x, r, scale, highest);
    const yardsticks against = yardsticks_of(self, scale, highest);

    const double faintest = fmin(larger(FAINTEST, ROUND_OFF / self->tolerance), 1);
    self->overall = larger(larger(unknowns, self->resolution) / scale, faintest);
    const double peak = scale * against.peak[THROUGHOUT];
    const double relative = larger(norm / scale / self->overall, face_ratio(self, &against));
    residual_size size = {.norm = norm,
                          .relative = relative,
                          .lenient = norm <= RESIDUAL_NOISE * peak ? norm / peak : relative,
                          .peak = peak};
    for (size_t i = 0; i < faces->interfaces; i++) {
        const double lost = missing ? missing[i] / scale : fabs(self->interface[i].missing);
        add_mass_ratio(self, &self->interface[i], &against, lost, &size);
    }
    for (size_t f = 0; f < faces->faces; f++) {
        self->claim[f] = self->face[f].reach * (scale * self->face[f].level[AT_END] + TINIEST);
    }
    return size;
}

void criteria_weigh(criteria *self, double *importance)
{
    const problem *system = self->problem;
    const layout *faces = system->sweeper->layout;
    for (const vector_part *part = system->part; part < system->part + PARTS; part++) {
        const trace_space *space = part->space;
        for (size_t s = 0; s < faces->subdomains; s++) {
            for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
                const double local =
                    self->overall / (self->face[f].allowed * system->part[DIFFUSIVE].weight[f]);
                if (space->column[f] != SIZE_MAX) {
                    self->scratch[space->column[f]] = 1 + local * local;
                }
            }
            for (size_t t = 0; t < space->grid[s].count; t++) {
                memcpy(importance + part_row(part, s, t), self->scratch,
                       space->columns[s] * sizeof *importance);
            }
        }
    }
}
