/* Anderson acceleration (Anderson 1965; Walker and Ni 2011), with a preconditioner. It takes from
 * the residual what the recent secants explain, and makes a Richardson step on the rest. */
#include <string.h>

#include "core/pool.h"
#include "iteration/method.h"
#include "iteration/vector.h"

enum { DEPTH = 30 }; /* more gain nothing on the benchmark's cases */
/* A secant is left out if the newer ones explain all but this share of its square. The normal
 * equations then keep ten digits. */
static const double INDEPENDENT = 1e-6;

/* The arrays are rings, and their next place holds the step under way. */
typedef struct {
    size_t count, newest;
    double *change;            /* [DEPTH][size] of x */
    double *effect;            /* [DEPTH][size] by how much that lowered the residual */
    double *importance;        /* [size] the weights of all products */
    double *weighted;          /* [size] scratch */
    double gram[DEPTH][DEPTH]; /* [newer][older] the effects' products */
    double before;             /* the residual's norm, before the step under way */
} secants;

static seam_status create(iteration *self, seam_pool *pool, seam_error *error)
{
    secants *past = self->state = SEAM_NEW(pool, secants, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    past->change = seam_pool_reserve(pool, DEPTH * self->system.size, sizeof(double));
    past->effect = seam_pool_reserve(pool, DEPTH * self->system.size, sizeof(double));
    past->importance = SEAM_NEW(pool, double, self->system.size);
    past->weighted = SEAM_NEW(pool, double, self->system.size);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t i = 0; i < self->system.size; i++) {
        past->importance[i] = 1;
    }
    return SEAM_OK;
}

static size_t place(const secants *past, size_t age)
{
    return (past->newest + DEPTH - age) % DEPTH;
}

/* Valid until the next call. */
static const double *weighted(const secants *past, size_t size, const double *vector)
{
    for (size_t i = 0; i < size; i++) {
        past->weighted[i] = past->importance[i] * vector[i];
    }
    return past->weighted;
}

/* Of one effect with itself and the older ones. */
static void take_products(secants *past, size_t size, size_t age)
{
    const size_t own = place(past, age);
    const double *effect = weighted(past, size, past->effect + own * size);
    for (size_t older = age; older < past->count; older++) {
        const size_t other = place(past, older);
        past->gram[own][other] = vector_dot(size, effect, past->effect + other * size);
    }
}

/* The least-squares weights, [age]. Eliminating from the newest on drops the older of two secants
 * that are nearly dependent. */
static void fit(const secants *past, size_t size, const double *residual, double weight[DEPTH])
{
    const size_t count = past->count;
    const double *target = weighted(past, size, residual);
    double matrix[DEPTH][DEPTH];
    for (size_t i = 0; i < count; i++) {
        weight[i] = vector_dot(size, past->effect + place(past, i) * size, target);
        for (size_t j = i; j < count; j++) {
            matrix[i][j] = past->gram[place(past, i)][place(past, j)];
        }
    }
    bool used[DEPTH];
    for (size_t k = 0; k < count; k++) {
        used[k] = matrix[k][k] > INDEPENDENT * past->gram[place(past, k)][place(past, k)];
        for (size_t i = k + 1; used[k] && i < count; i++) {
            const double factor = matrix[k][i] / matrix[k][k];
            vector_add(count - i, &matrix[i][i], -factor, &matrix[k][i]);
            weight[i] -= factor * weight[k];
        }
    }
    for (size_t k = count; k-- > 0;) {
        const double known = vector_dot(count - k - 1, &matrix[k][k + 1], &weight[k + 1]);
        weight[k] = used[k] ? (weight[k] - known) / matrix[k][k] : 0;
    }
}

static seam_status advance(iteration *self, double *x, seam_error *error)
{
    secants *past = self->state;
    const size_t size = self->system.size;
    past->count = self->iterations > 0 ? past->count : 0;
    past->before = self->size.norm;
    double weight[DEPTH];
    fit(past, size, self->residual, weight);
    const size_t next = place(past, DEPTH - 1) * size;
    double *change = memset(past->change + next, 0, size * sizeof *x);
    memcpy(past->effect + next, self->residual, size * sizeof *x);
    for (size_t age = 0; age < past->count; age++) {
        vector_add(size, change, weight[age], past->change + place(past, age) * size);
        vector_add(size, self->residual, -weight[age], past->effect + place(past, age) * size);
    }
    vector_add(size, x, 1, change);
    SEAM_TRY(iteration_richardson(self, x, error));
    vector_add(size, change, 1, self->step);
    return SEAM_OK;
}

static void observe(iteration *self)
{
    /* Secants from before a limiter switched explain the residual wrongly, and hold it on a
     * plateau. Forgetting the older half when it keeps this share cut the worst window of a
     * heterogeneous aquifer from 301 sweeps to 50. */
    static const double PLATEAU = 0.8;
    secants *past = self->state;
    const size_t size = self->system.size;
    past->count /= self->size.norm > PLATEAU * past->before ? 2 : 1;
    past->count += past->count < DEPTH - 1;
    past->newest = place(past, DEPTH - 1);
    vector_add(size, past->effect + past->newest * size, -1, self->residual);
    /* Weighing again takes all the products again, so it is done ever more seldom. */
    const bool again = (self->iterations & (self->iterations - 1)) == 0;
    if (again && self->options.weigh) {
        self->options.weigh(self->options.listener, past->importance);
    }
    for (size_t age = 0; age < (again ? past->count : 1); age++) {
        take_products(past, size, age);
    }
}

const method_operations ANDERSON_METHOD = {
    .patience = 8, .create = create, .advance = advance, .observe = observe};
