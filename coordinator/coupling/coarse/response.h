/* How the subdomains answer the coarse functions, whatever their course in time.
 *
 * A subdomain with equal steps treats every step alike. So its answer to a function that is
 * switched on at the window's start gives all others, by shifting and adding (Duhamel's principle).
 * With unequal steps that is only roughly so, which costs sweeps but no accuracy. */
#ifndef SEAM_COUPLING_COARSE_RESPONSE_H
#define SEAM_COUPLING_COARSE_RESPONSE_H

#include "coupling/coarse/basis.h"

enum { MOST_STAGES = 2 };

/* The rows that a grid has in each step. */
static inline size_t stages_of(const time_grid *grid)
{
    return grid->linear ? MOST_STAGES : 1;
}

static inline const trace_space *answer_space(const sweeper *sweeps, size_t part)
{
    return part == ADVECTIVE ? &sweeps->leaving : &sweeps->faces;
}

/* One subdomain's answers to one function. */
typedef struct {
    size_t function;
    double *given; /* [column] of its data or its inflow, by the function's part */
    /* [trace, outflow][stage] its blocks, for the function in that row of every step */
    double *answer[PARTS][MOST_STAGES];
} response;

typedef struct {
    size_t count;
    size_t known; /* the first so many have their answers */
    response *item;
} response_list;

typedef struct {
    problem *problem;
    const coarse_basis *basis;
    size_t listed;            /* functions */
    response_list *subdomain; /* [subdomain] */
} responses;

/* They live in the basis's pool. */
seam_status responses_create(problem *system, const coarse_basis *basis, responses *self,
                             seam_error *error);
/* Lists the functions that the basis has gained with the subdomains that they reach, and sets
 * `sweeps` to what it will take to find the answers. */
seam_status responses_list(responses *self, size_t *sweeps, seam_error *error);
seam_status responses_probe(responses *self, seam_error *error);

/* Adds the answer to the course `input`, [row of `grid`], to `sum`. That and `answer`, [stage],
 * have `size` numbers, an equal share for each step. */
void response_superpose(const time_grid *grid, const double *input,
                        double *const answer[MOST_STAGES], size_t size, double *sum);

#endif
