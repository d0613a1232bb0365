/* The loops over runs of faces, for each instruction set. */
#include "advection/graph/runs.h"
#include "simd/vector.h"

SIMD_INLINE double koren_rise(const face_runs *faces, face_run run, const double *c, size_t i)
{
    const size_t f = run.first + i;
    const limiter_weights weights = {faces->into[f], faces->across[f], faces->reach[f]};
    return limited_rise(weights, c[run.up + i] - c[run.behind + i],
                        c[run.down + i] - c[run.up + i]);
}

SIMD_INLINE double linear_rise(const face_runs *faces, face_run run, const double *c, size_t i)
{
    return faces->weight[run.first + i] * (c[run.down + i] - c[run.up + i]);
}

/* Two loops, since a run's upstream and downstream cells may be the same but for one. */
SIMD_INLINE void hand_on(face_run run, const double *carried, double *rate)
{
#pragma omp simd
    for (size_t i = 0; i < run.count; i++) {
        rate[run.up + i] -= carried[i];
    }
#pragma omp simd
    for (size_t i = 0; i < run.count; i++) {
        rate[run.down + i] += carried[i];
    }
}

void SIMD(runs_carry)(const face_runs *faces, const double *c, bool limited, double *rate)
{
    const face_runs all = *faces;
    const size_t limited_runs = limited ? all.limited_runs : 0;
    double carried[LONGEST_RUN];
    for (size_t r = 0; r < limited_runs; r++) {
        const face_run run = all.run[r];
#pragma omp simd
        for (size_t i = 0; i < run.count; i++) {
            carried[i] = all.flow[run.first + i] * (c[run.up + i] + koren_rise(&all, run, c, i));
        }
        hand_on(run, carried, rate);
    }
    for (size_t r = limited_runs; r < all.runs; r++) {
        const face_run run = all.run[r];
#pragma omp simd
        for (size_t i = 0; i < run.count; i++) {
            carried[i] = all.flow[run.first + i] * (c[run.up + i] + linear_rise(&all, run, c, i));
        }
        hand_on(run, carried, rate);
    }
}

void SIMD(runs_remainder)(const face_runs *faces, const double *c, double *remainder)
{
    const face_runs all = *faces;
    for (size_t r = 0; r < all.limited_runs; r++) {
        const face_run run = all.run[r];
#pragma omp simd
        for (size_t i = 0; i < run.count; i++) {
            remainder[run.first + i] = koren_rise(&all, run, c, i) - linear_rise(&all, run, c, i);
        }
    }
}

void SIMD(runs_spread)(const face_runs *faces, const double *remainder, double *rate)
{
    const face_runs all = *faces;
    double carried[LONGEST_RUN];
    for (size_t r = 0; r < all.limited_runs; r++) {
        const face_run run = all.run[r];
#pragma omp simd
        for (size_t i = 0; i < run.count; i++) {
            carried[i] = all.flow[run.first + i] * remainder[run.first + i];
        }
        hand_on(run, carried, rate);
    }
}
