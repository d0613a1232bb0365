/* Opens and closes a step's mass balance, for each instruction set. */
#include <float.h>
#include <math.h>

#include "diffusion/balance.h"
#include "simd/vector.h"

/* Separate sums, so that an addition need not wait for the one before. */
#define SUMS ((size_t)4)
/* Cells that are still in the first cache when they are weighed. */
#define BLOCK ((size_t)1024)

/* The sum of weight times x, and of its sizes. */
SIMD_INLINE mass_total weigh(const double *weight, const double *x, size_t count)
{
    vector net[SUMS] = {{0}};
    vector gross[SUMS] = {{0}};
    size_t i = 0;
    for (; i + SUMS * WIDTH <= count; i += SUMS * WIDTH) {
        SIMD_UNROLL
        for (size_t v = 0; v < SUMS; v++) {
            const vector term =
                vector_load(weight + i + v * WIDTH) * vector_load(x + i + v * WIDTH);
            net[v] += term;
            gross[v] += vector_abs(term);
        }
    }
    for (; i + WIDTH <= count; i += WIDTH) {
        const vector term = vector_load(weight + i) * vector_load(x + i);
        net[0] += term;
        gross[0] += vector_abs(term);
    }
    mass_total sum = {vector_sum((net[0] + net[1]) + (net[2] + net[3])),
                      vector_sum((gross[0] + gross[1]) + (gross[2] + gross[3]))};
    for (; i < count; i++) {
        sum.net += weight[i] * x[i];
        sum.gross += fabs(weight[i] * x[i]);
    }
    return sum;
}

mass_total SIMD(balance_open)(const mass_balance *balance, const diffusion_fields *fields)
{
    const mass_balance b = *balance;
    double *c = fields->c;
    const double *source = fields->source;
    if (!source) {
        return weigh(b.capacity, c, b.cells);
    }
    mass_total mass = {0};
    for (size_t first = 0; first < b.cells; first += BLOCK) {
        const size_t count = b.cells - first < BLOCK ? b.cells - first : BLOCK;
#pragma omp simd
        for (size_t cell = first; cell < first + count; cell++) {
            c[cell] += b.dt * source[cell] / b.capacity[cell];
        }
        const mass_total part = weigh(b.capacity + first, c + first, count);
        mass.net += part.net;
        mass.gross += part.gross;
    }
    return mass;
}

SIMD_INLINE double round_off(const mass_balance *b, const diffusion_fields *fields, size_t face)
{
    return b->free[face] * fabs(fields->flux[face]) +
           b->conductance[face] * fabs(fields->value[face]);
}

/* Fails unless the precision explains `lost`. `room` is the size of the masses and fluxes. */
static seam_status explain(const mass_balance *balance, const diffusion_fields *fields, double lost,
                           double room, seam_error *error)
{
    double own = room;
    double whole = 0;
    double peak = 0;
    for (size_t cell = 0; cell < balance->cells; cell++) {
        const double size = fabs(fields->c[cell]);
        own += balance->turnover[cell] * size;
        whole += balance->turnover[cell];
        peak = size > peak ? size : peak;
    }
    for (size_t face = 0; face < balance->faces; face++) {
        own += balance->exposure[face] * fabs(fields->flux[face]);
        peak = fmax(peak, fabs(fields->value[face]));
    }
    /* Values and terms that underflow are lost whole. */
    const double underflow =
        DBL_MIN / DBL_EPSILON * (whole + (1 + balance->dt) * (double)balance->cells);
    const double explained =
        balance->precision.own * own + balance->precision.peak * peak * whole + underflow;
    if (fabs(lost) > explained) {
        return SEAM_FAIL(
            error, SEAM_DIVERGED,
            "a diffusion step %s a mass of %.3g, where its solver's precision explains "
            "only %.3g; try linear_solver: umfpack, and please report this fault",
            lost > 0 ? "lost" : "gained", fabs(lost), explained);
    }
    return SEAM_OK;
}

seam_status SIMD(balance_close)(const mass_balance *balance, const diffusion_fields *fields,
                                mass_total before, seam_error *error)
{
    const mass_balance b = *balance;
    const diffusion_fields f = *fields;
    const mass_total stored = weigh(b.capacity, f.c, b.cells);
    double room = stored.gross;
#pragma omp simd reduction(+ : room)
    for (size_t face = 0; face < b.faces; face++) {
        room += b.exposure[face] * round_off(&b, &f, face);
    }
    const double lost = (before.net - stored.net) - weigh(b.exposure, f.flux, b.faces).net;
    if (fabs(lost) > b.precision.own * (room + before.gross)) {
        SEAM_TRY(explain(balance, fields, lost, room + before.gross, error));
    }
    if (!(room > 0 && fabs(lost) > DBL_EPSILON / 2 * stored.gross)) {
        return SEAM_OK;
    }
    const double share = lost / room;
#pragma omp simd
    for (size_t cell = 0; cell < b.cells; cell++) {
        f.c[cell] += share * fabs(f.c[cell]);
    }
#pragma omp simd
    for (size_t face = 0; face < b.faces; face++) {
        f.flux[face] += share * round_off(&b, &f, face);
        f.value[face] += share * (1 - b.free[face]) * fabs(f.value[face]);
    }
    return SEAM_OK;
}
