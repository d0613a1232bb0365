#include "advection/graph/runs.h"
#include "simd/vector.h"

SIMD_INLINE double rise_at(const face_runs *faces, face_run run, const double *c, size_t i)
{
    const size_t f = run.first + i;
    const limiter_weights weights = {faces->into[f], faces->across[f], faces->reach[f]};
    return limited_rise(weights, c[run.up + i] - c[run.behind + i],
                        c[run.down + i] - c[run.up + i]);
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
    double carried[LONGEST_RUN];
    for (size_t r = 0; r < all.runs; r++) {
        const face_run run = all.run[r];
        const double *flow = all.flow + run.first;
        const double *up = c + run.up;
        if (limited && r < all.limited_runs) {
#pragma omp simd
            for (size_t i = 0; i < run.count; i++) {
                carried[i] = flow[i] * (up[i] + rise_at(&all, run, c, i));
            }
        } else {
#pragma omp simd
            for (size_t i = 0; i < run.count; i++) {
                carried[i] =
                    flow[i] * (up[i] + all.weight[run.first + i] * (c[run.down + i] - up[i]));
            }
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
            remainder[run.first + i] =
                rise_at(&all, run, c, i) -
                all.weight[run.first + i] * (c[run.down + i] - c[run.up + i]);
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
