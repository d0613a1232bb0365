/* seam-bench-kernels [--json] [WORD]: nanoseconds of processor time per cell and step for each
 * kernel, or for those whose line holds WORD. Each figure is the best of several rounds. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "advection/advection.h"
#include "diffusion/diffusion.h"
#include "diffusion/hybrid/system.h"
#include "stopwatch.h"

enum { ROUNDS = 40 };
static const double ROUND_SECONDS = 0.001;
static const double MOST_SECONDS = 0.5; /* of the rounds together */

typedef enum {
    BARE_UMFPACK,
    UMFPACK,
    CHOLMOD,
    DIRECT,
    ITERATIVE,
    SEPARABLE,
    UPWIND,
    UPWIND_MANY,
    TVD,
    KERNELS
} kernel;

static const char *const NAMES[KERNELS] = {"umfpack bare solve",
                                           "umfpack step",
                                           "cholmod step",
                                           "direct step",
                                           "iterative step",
                                           "separable step",
                                           "upwind step",
                                           "upwind sub-step of many",
                                           "tvd step"};
enum { MANY = 385 };

/* The coefficients are those of the left half of two-domain.yaml, with its interface on xmax. */
typedef struct {
    size_t count[3];
    double ratio; /* of each cell's width to the one before */
    unsigned kernels;
} workload;

static const workload WORKLOADS[] = {
    {{50, 100, 1}, 1, ~0U},
    {{200, 400, 1}, 1, ~(1U << UPWIND_MANY)},
    /* Shapes from near-field.yaml, surface-storage.yaml and 3D. */
    {{24, 66, 1}, 1.05, 1U << SEPARABLE | 1U << UPWIND},
    {{10, 66, 1}, 1.05, 1U << SEPARABLE},
    {{24, 10, 1}, 1.05, 1U << SEPARABLE},
    {{10, 10, 1}, 1, 1U << CHOLMOD | 1U << UPWIND},
    {{150, 96, 1}, 1, 1U << CHOLMOD},
    {{150, 40, 1}, 1, 1U << UPWIND_MANY},
    {{21, 96, 1}, 1, 1U << UPWIND_MANY},
    {{160, 80, 4}, 1, 1U << CHOLMOD | 1U << DIRECT | 1U << ITERATIVE | 1U << UPWIND_MANY},
    {{40, 40, 40}, 1, 1U << CHOLMOD | 1U << ITERATIVE | 1U << SEPARABLE | 1U << UPWIND},
    {{100, 100, 50}, 1, 1U << SEPARABLE | 1U << UPWIND},
};

typedef struct {
    seam_pool pool;
    tensor_mesh *mesh;
    diffusion_problem diffusion;
    advection_problem advection;
    diffusion_fields diffusion_fields;
    advection_fields advection_fields;
    hybrid_system system;
    diffusion_solver *diffuser;
    advection_solver *advector;
} bench;

static seam_status make_mesh(bench *b, const workload *load, seam_error *error)
{
    const double *edges[3];
    for (size_t axis = 0; axis < 3; axis++) {
        double *edge = SEAM_NEW(&b->pool, double, load->count[axis] + 1);
        SEAM_TRY(seam_pool_check(&b->pool, error));
        for (size_t i = 0; i < load->count[axis]; i++) {
            edge[i + 1] = edge[i] + pow(load->ratio, (double)i) / (double)load->count[1];
        }
        edges[axis] = edge;
    }
    return mesh_create(load->count[2] > 1 ? 3 : 2, load->count, edges, NULL, &b->mesh, error);
}

static seam_status make_problems(bench *b, seam_error *error)
{
    const tensor_mesh *mesh = b->mesh;
    const size_t faces = mesh->boundary_faces;
    double *c = SEAM_NEW(&b->pool, double, mesh->cells);
    double *diagonal = SEAM_NEW(&b->pool, double, mesh->cells * mesh->dimension);
    double *flows = SEAM_NEW(&b->pool, double, 2 * mesh->cells);
    seam_condition *condition = SEAM_NEW(&b->pool, seam_condition, faces);
    double *alpha = SEAM_NEW(&b->pool, double, faces);
    double *traces = SEAM_NEW(&b->pool, double, 4 * faces);
    SEAM_TRY(seam_pool_check(&b->pool, error));
    for (size_t i = 0; i < mesh->cells * mesh->dimension; i++) {
        diagonal[i] = 0.02;
    }
    for (size_t i = 0; i < 2 * mesh->cells; i++) {
        flows[i] = 0.2 * mesh->volume[0] * (double)mesh->count[1];
    }
    for (size_t face = 0; face < faces; face++) {
        const bool coupled = mesh->boundary[face].axis == 0 && mesh->boundary[face].sign > 0;
        condition[face] = coupled ? SEAM_ROBIN : SEAM_DIRICHLET;
        alpha[face] = 0.08;
        traces[face] = 1;
    }
    const double dt = 1 / (double)mesh->count[1];
    b->diffusion = (diffusion_problem){.mesh = mesh,
                                       .dt = dt,
                                       .capacity = mesh->volume,
                                       .diagonal = diagonal,
                                       .condition = condition,
                                       .alpha = alpha};
    b->diffusion_fields = (diffusion_fields){
        .c = c, .data = alpha, .flux = traces + faces, .value = traces + 2 * faces};
    b->advection = (advection_problem){
        .mesh = mesh, .capacity = mesh->volume, .flows = {flows, flows}, .dt = dt, .slots = 1};
    b->advection_fields =
        (advection_fields){.c = c, .boundary = traces, .mass = traces + 3 * faces};
    return SEAM_OK;
}

static seam_status prepare(bench *b, kernel which, seam_error *error)
{
    static const diffusion_method methods[] = {[UMFPACK] = DIFFUSION_UMFPACK,
                                               [CHOLMOD] = DIFFUSION_CHOLMOD,
                                               [DIRECT] = DIFFUSION_DIRECT,
                                               [ITERATIVE] = DIFFUSION_ITERATIVE,
                                               [SEPARABLE] = DIFFUSION_SEPARABLE};
    if (which == BARE_UMFPACK) {
        SEAM_TRY(system_build(&b->diffusion, DIFFUSION_UMFPACK, &b->pool, &b->system, error));
        /* UMFPACK skips zeros, so the right side that is repeated must have none. */
        for (size_t i = 0; i < b->mesh->dimension * b->system.indexing.places; i++) {
            b->system.faces[i] = 1;
        }
        return system_solve(&b->system, b->diffusion_fields.data, error);
    }
    if (which <= SEPARABLE) {
        b->diffusion.method = methods[which];
        return diffusion_create(&b->diffusion, &b->diffuser, error);
    }
    b->advection.scheme = which == TVD ? ADVECTION_TVD : ADVECTION_UPWIND;
    b->advection.substeps = which == UPWIND_MANY ? MANY : 1;
    b->advection.dt *= (double)b->advection.substeps;
    return advection_create(&b->advection, &b->advector, error);
}

static seam_status time_steps(bench *b, size_t steps, double *seconds, seam_error *error)
{
    const double start = stopwatch();
    for (size_t step = 0; step < steps; step++) {
        if (b->diffuser) {
            SEAM_TRY(diffusion_step(b->diffuser, &b->diffusion_fields, error));
        } else if (b->advector) {
            advection_step(b->advector, &b->advection_fields);
        } else {
            SEAM_TRY(linear_solve(b->system.factor, b->system.right, b->system.x, error));
        }
    }
    *seconds = (stopwatch() - start) / (double)steps;
    return SEAM_OK;
}

typedef struct {
    double nanoseconds;
    double setup_seconds;
} timing;

static seam_status measure(bench *b, const workload *load, kernel which, timing *result,
                           seam_error *error)
{
    SEAM_TRY(make_mesh(b, load, error));
    SEAM_TRY(make_problems(b, error));
    const double start = stopwatch();
    SEAM_TRY(prepare(b, which, error));
    result->setup_seconds = stopwatch() - start;
    double seconds = 0;
    SEAM_TRY(time_steps(b, 2, &seconds, error));
    const size_t steps = 1 + (size_t)(ROUND_SECONDS / seconds);
    double best = INFINITY;
    for (size_t round = 0; round < ROUNDS && (double)round * seconds < MOST_SECONDS; round++) {
        SEAM_TRY(time_steps(b, steps, &seconds, error));
        best = fmin(best, seconds);
    }
    result->nanoseconds = 1e9 * best / (double)b->mesh->cells / (which == UPWIND_MANY ? MANY : 1);
    return SEAM_OK;
}

static seam_status report(const workload *load, kernel which, const char *word, bool json,
                          size_t *printed, seam_error *error)
{
    char mesh[64];
    char line[128];
    snprintf(mesh, sizeof mesh, load->count[2] > 1 ? "%zux%zux%zu" : "%zux%zu", load->count[0],
             load->count[1], load->count[2]);
    snprintf(line, sizeof line, "%-11s %-24s", mesh, NAMES[which]);
    if (!(load->kernels >> which & 1) || !strstr(line, word)) {
        return SEAM_OK;
    }
    bench b = {0};
    timing result = {0};
    const seam_status status = measure(&b, load, which, &result, error);
    diffusion_destroy(&b.diffuser);
    advection_destroy(&b.advector);
    system_release(&b.system);
    mesh_destroy(&b.mesh);
    seam_pool_release(&b.pool);
    SEAM_TRY(status);
    if (json) {
        printf("%s\n {\"mesh\": \"%s\", \"kernel\": \"%s\", \"ns\": %.4g, \"setup_seconds\": %.4g}",
               *printed ? "," : "", mesh, NAMES[which], result.nanoseconds, result.setup_seconds);
    } else {
        printf("%s %10.2f %11.1f\n", line, result.nanoseconds, 1e3 * result.setup_seconds);
    }
    ++*printed;
    return SEAM_OK;
}

int main(int argc, char **argv)
{
    const bool json = argc > 1 && strcmp(argv[1], "--json") == 0;
    const char *word = argc > 1 + json ? argv[1 + json] : "";
    if (argc > 2 + json || word[0] == '-') {
        fputs("Usage: seam-bench-kernels [--json] [WORD]\nExample: seam-bench-kernels separable\n",
              stderr);
        return SEAM_BAD_INPUT;
    }
    fputs(json ? "[" : "Mesh        Kernel                    ns a cell  Set-up, ms\n", stdout);
    size_t printed = 0;
    for (size_t i = 0; i < sizeof WORKLOADS / sizeof *WORKLOADS; i++) {
        for (kernel which = 0; which < KERNELS; which++) {
            seam_error error;
            const seam_status status = report(&WORKLOADS[i], which, word, json, &printed, &error);
            if (status != SEAM_OK) {
                fprintf(stderr, "seam-bench-kernels: %s\n", error.text);
                return (int)status;
            }
        }
    }
    fputs(json ? "\n]\n" : "", stdout);
    return 0;
}
