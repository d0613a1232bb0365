/* The input is a binary grid file, a budget file and a head file. */
#include <math.h>

#include "fuzz/fuzz.h"
#include "modflow/partition.h"

static void open_part(seam_bytes *input, binary_file *file)
{
    const seam_bytes part = next_part(input);
    *file = (binary_file){.stream = part.size ? fmemopen((void *)part.at, part.size, "rb") : NULL,
                          .name = "part",
                          .size = part.size,
                          .real = sizeof(double)};
}

/* The water of a model that is accepted balances in every cell, and its grid can be cut. */
static void use(flow_model *model)
{
    const flow_grid *grid = &model->grid;
    seam_pool pool = {0};
    seam_error error;
    flow_water water;
    double *surplus = SEAM_NEW(&pool, double, grid->nodes);
    double *passing = SEAM_NEW(&pool, double, grid->nodes);
    uint32_t *part = SEAM_NEW(&pool, uint32_t, grid->nodes);
    require(flow_model_water(model, flow_model_span(model, 1), &pool, &water, &error) == SEAM_OK);
    require(water_velocities(grid, &water, &pool));
    water_surplus(grid, &water, surplus);
    water_throughput(grid, &water, passing);
    for (size_t node = 0; node < grid->nodes; node++) {
        require(fabs(surplus[node]) <= 1e-12 * passing[node] + 1e-290);
        part[node] = grid->active[node] ? 0 : NO_PART;
    }
    size_t count = 0;
    require(partition_fast(model, surplus, &count, &error) == SEAM_OK);
    count = 3;
    require(partition_split(grid, 0, &count, part, &error) == SEAM_OK);
    grid_locate(grid, (const double[3]){0.5, 0.5, 0.5});
    seam_pool_release(&pool);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    seam_bytes input = {data, size};
    flow_model model = {0};
    open_part(&input, &model.grid_file);
    open_part(&input, &model.budget.file);
    open_part(&input, &model.heads.file);
    if (model.grid_file.stream && model.budget.file.stream) {
        seam_error error = {0};
        budget_file_is_one(&model.budget.file);
        if (flow_model_read(&model, &(flow_timing){.end = 1}, &error) == SEAM_OK) {
            use(&model);
        } else {
            require(error.text[0] != '\0');
        }
    }
    flow_model_close(&model);
    return 0;
}
