/* Indexes a head file's time steps, and reads the heads of one. */
#include "modflow/head_file.h"

#include <math.h>
#include <string.h>

#include "interface/list.h"

typedef struct {
    saved_step when;
    bool is_head;
    double columns, rows, layer;
} record;

static record read_heading(binary_file *file)
{
    record next = {.when.position = file->position};
    next.when.step = (uint32_t)binary_integer(file);
    next.when.period = (uint32_t)binary_integer(file);
    next.when.period_time = binary_real(file);
    next.when.time = binary_real(file);
    next.is_head = strcmp(binary_name(file).text, "HEAD") == 0;
    next.columns = binary_integer(file);
    next.rows = binary_integer(file);
    next.layer = binary_integer(file);
    return next;
}

static bool fits(const record *next, const flow_grid *grid)
{
    return next->columns == (double)grid->columns && next->rows == (double)grid->rows;
}

bool head_file_is_one(binary_file *file)
{
    for (file->real = sizeof(double); file->real >= sizeof(float); file->real /= 2) {
        binary_seek(file, 0);
        if (read_heading(file).is_head) {
            return true;
        }
    }
    file->real = sizeof(double);
    return false;
}

static seam_status pass_step(head_file *self, const flow_grid *grid, saved_step *when,
                             seam_error *error)
{
    binary_file *file = &self->file;
    for (size_t layer = 1; layer <= grid->layers; layer++) {
        const record next = read_heading(file);
        *when = layer == 1 ? next.when : *when;
        if (!file->ended && !(next.is_head && fits(&next, grid) && next.layer == (double)layer)) {
            return BINARY_REJECT(file, error,
                                 "its heads do not fit the grid's %zu layers of %zu by %zu cells, "
                                 "so the files are from different models; run the flow model again",
                                 grid->layers, grid->rows, grid->columns);
        }
        binary_skip(file, (double)grid->per_layer, file->real);
    }
    return file->ended ? BINARY_CUT_SHORT(file, error) : SEAM_OK;
}

seam_status head_file_index(head_file *self, const flow_grid *grid, seam_pool *pool,
                            seam_error *error)
{
    binary_file *file = &self->file;
    if (file->size > 0 && !head_file_is_one(file) && !file->ended) {
        return BINARY_REJECT(file, error,
                             "it holds no heads; name the file after HEAD FILEOUT in the flow "
                             "model's OC package");
    }
    for (binary_seek(file, 0); file->position < file->size; self->steps++) {
        self->step = list_grow(pool, self->step, self->steps, sizeof *self->step);
        SEAM_TRY(seam_pool_check(pool, error));
        SEAM_TRY(pass_step(self, grid, &self->step[self->steps], error));
    }
    return SEAM_OK;
}

seam_status head_file_read(head_file *self, const flow_grid *grid, size_t step, double *head,
                           seam_error *error)
{
    binary_file *file = &self->file;
    binary_seek(file, self->step[step].position);
    for (size_t layer = 0; layer < grid->layers; layer++) {
        read_heading(file);
        binary_reals(file, head + layer * grid->per_layer, grid->per_layer);
    }
    for (size_t node = 0; node < grid->nodes; node++) {
        if (grid->active[node] && !isfinite(head[node])) {
            return BINARY_REJECT(file, error, "cell %s has a head of %g; make the model converge",
                                 grid_name(grid, node).text, head[node]);
        }
    }
    return file->ended ? BINARY_CUT_SHORT(file, error) : SEAM_OK;
}
