/* Evaluates the convergence factor, and minimises it over the Robin parameters. */
#include "coupling/symbol.h"

#include <complex.h>
#include <math.h>
#include <nlopt.h>

enum { FREQUENCIES = 12, WAVENUMBERS = 8, MODES = FREQUENCIES * WAVENUMBERS };

/* A parameter far below the other gains nothing, and amplifies round-off by their ratio. */
static const double LEAST_RATIO = 1e-3;
/* Below this diffusion number a side counts as having none, so that nothing overflows. */
static const double NEGLIGIBLE = 1e-100;

/* Water that flows towards the interface steepens the layer beside it, and water that flows away
 * flattens it, by u / 2d. The split scheme feels that only from one step to the next, so it fades
 * once a step carries the water further than it diffuses. */
static double drift_of(const half_space *side)
{
    const double rate = side->speed / side->diffusion;
    const double fading =
        side->unsplit ? 1 : 1 + rate * side->speed * side->step / (4 * side->porosity);
    return rate / 2 / (rate > 0 ? sqrt(fading) : fading);
}

/* The Dirichlet-to-Neumann symbol of implicit Euler with RT0:
 *     sigma = d rate / sqrt(1 + rate^2 across^2 / 12),   rate = drift + sqrt(drift^2 + mu),
 *     mu = phi (1 - exp(-i omega dt)) / (d dt) + 6 (1 - cos kh) / ((2 + cos kh) h^2). */
static double complex symbol(const half_space *side, double omega, double k)
{
    if (side->diffusion <= NEGLIGIBLE * side->porosity * side->across * side->across / side->step) {
        return 0;
    }
    const double half = sin(k * side->along / 2);
    const double bend = 2 * half * half; /* 1 - cos kh */
    const double complex change =
        side->unsplit ? I * omega * side->step : 1 - cexp(-I * omega * side->step);
    const double complex mu = side->porosity * change / (side->diffusion * side->step) +
                              6 * bend / ((3 - bend) * side->along * side->along);
    const double drift = drift_of(side);
    const double complex root = csqrt(drift * drift + mu);
    const double complex rate = drift >= 0 ? root + drift : mu / (root - drift);
    return side->diffusion * rate / csqrt(1 + rate * rate * side->across * side->across / 12);
}

/* A symbol at a point of the unit square, which stands for the frequencies from pi/window to
 * pi/step and the wavenumbers from pi/extent to pi/h, on log scales. Only modes that the coarser
 * side can hold pass between the two. */
static double complex mode(const half_spaces *at, size_t side, double in_time, double in_space)
{
    const double step = fmax(at->side[0].step, at->side[1].step);
    const double size = fmax(at->side[0].along, at->side[1].along);
    const double omega = M_PI / at->window * pow(at->window / step, in_time);
    const double extent = fmax(at->extent, size);
    const double k = M_PI / extent * pow(extent / size, in_space);
    return symbol(&at->side[side], omega, k);
}

double symbol_typical(const half_spaces *at, size_t side)
{
    return cabs(mode(at, side, 0.5, 0.5));
}

/* Each side mimics the other's symbol at the geometric mean of its two extremes. With a contrast,
 * the weak side leans to the low modes and the strong side to the high ones, as in the optimum.
 * Both numbers gave the fewest sweeps on cases with automatic steps, whose errors are smooth. */
void symbol_estimate(const half_spaces *at, double alpha[2])
{
    static const double LEANING = 0.1;
    static const double FACTOR = 0.8;
    double low[2];
    double high[2];
    double mean[2];
    for (size_t side = 0; side < 2; side++) {
        low[side] = cabs(mode(at, side, 0, 0));
        high[side] = cabs(mode(at, side, 1, 1));
        mean[side] = sqrt(low[side]) * sqrt(high[side]);
    }
    for (size_t side = 0; side < 2; side++) {
        const size_t other = 1 - side;
        const double lean = LEANING * (mean[other] - mean[side]) / (mean[0] + mean[1]);
        alpha[side] =
            mean[other] > 0 ? FACTOR * mean[other] * pow(low[other] / high[other], lean) : 0;
    }
    const size_t weak = mean[1] < mean[0];
    alpha[1 - weak] = fmax(alpha[1 - weak], LEAST_RATIO * alpha[weak]);
}

typedef struct {
    double complex sigma[MODES][2];
} spectrum;

static double squared(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* The square of max |(a0 - s1)(a1 - s0) / ((a0 + s0)(a1 + s1))|, from the logarithms of a. */
static double worst_factor(unsigned count, const double *logarithm, double *gradient, void *modes)
{
    (void)count;
    (void)gradient;
    const spectrum *all = modes;
    const double alpha[2] = {exp(logarithm[0]), exp(logarithm[1])};
    double worst = 0;
    for (size_t m = 0; m < MODES; m++) {
        const double complex *sigma = all->sigma[m];
        const double factor = squared(alpha[0] - sigma[1]) * squared(alpha[1] - sigma[0]) /
                              (squared(alpha[0] + sigma[0]) * squared(alpha[1] + sigma[1]));
        worst = factor > worst ? factor : worst;
    }
    return worst;
}

/* Searches from a start in logarithms, and returns the value reached. */
static double descend(nlopt_opt search, double logarithm[2])
{
    double value = INFINITY;
    nlopt_set_initial_step1(search, 0.5);
    nlopt_optimize(search, logarithm, &value); /* it keeps its best point whatever the outcome */
    return value;
}

seam_status symbol_optimise(const half_spaces *at, double alpha[2], seam_error *error)
{
    /* Work in units of the larger typical symbol, so that the user's units change nothing. */
    const double typical[2] = {symbol_typical(at, 0), symbol_typical(at, 1)};
    const double unit = fmax(typical[0], typical[1]);
    alpha[0] = alpha[1] = unit;
    if (unit == 0) {
        return SEAM_OK;
    }
    spectrum all;
    for (size_t m = 0; m < MODES; m++) {
        const size_t frequency = m / WAVENUMBERS;
        for (size_t side = 0; side < 2; side++) {
            all.sigma[m][side] = mode(at, side, (double)frequency / (FREQUENCIES - 1),
                                      (double)(m % WAVENUMBERS) / (WAVENUMBERS - 1)) /
                                 unit;
        }
    }
    nlopt_opt search = nlopt_create(NLOPT_LN_NELDERMEAD, 2);
    if (!search) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    nlopt_set_min_objective(search, worst_factor, &all);
    nlopt_set_lower_bounds1(search, -30);
    nlopt_set_upper_bounds1(search, 30);
    nlopt_set_xtol_abs1(search, 1e-6);
    nlopt_set_maxeval(search, 400);

    /* There is a local minimum for each way of giving the two sides the low and the high modes.
     * Equal sides make those two tie, and round-off must not choose between them. */
    const size_t start[3][2] = {{0, MODES - 1}, {MODES - 1, 0}, {MODES / 2, MODES / 2}};
    double best = INFINITY;
    for (size_t k = 0; k < 3; k++) {
        double logarithm[2] = {log(fmax(cabs(all.sigma[start[k][0]][1]), 1e-9)),
                               log(fmax(cabs(all.sigma[start[k][1]][0]), 1e-9))};
        const double value = descend(search, logarithm);
        if (value < 0.99 * best) {
            best = value;
            alpha[0] = unit * exp(logarithm[0]);
            alpha[1] = unit * exp(logarithm[1]);
        }
    }
    nlopt_destroy(search);

    const size_t weak = typical[1] < typical[0]; /* its own parameter mimics the strong side */
    if (typical[weak] < LEAST_RATIO * unit) {
        alpha[weak] = unit;
    }
    alpha[1 - weak] = fmax(alpha[1 - weak], LEAST_RATIO * alpha[weak]);
    return SEAM_OK;
}

void symbol_even_out(const half_spaces *at, double alpha[2])
{
    static const double SIMILAR = 2;
    const double ratio = symbol_typical(at, 1) / symbol_typical(at, 0);
    if (ratio < SIMILAR && ratio > 1 / SIMILAR) {
        const double mean = sqrt(alpha[0]) * sqrt(alpha[1]);
        alpha[0] = mean * sqrt(ratio);
        alpha[1] = mean / sqrt(ratio);
    }
}
