/* CHOLMOD finds the fronts: they are the supernodes of a Cholesky factor with the same pattern. */
#include "linear/direct/fronts.h"

#include "linear/failure.h"
#include "linear/suitesparse.h"

typedef struct {
    const linear_problem *problem;
    front_tree *tree;
    seam_pool *pool;
    seam_pool scratch;
    cholmod_common common;
    cholmod_factor *symbolic;
    uint32_t *number;   /* [unknown of the matrix] in the order of elimination */
    uint32_t *front_of; /* [unknown] */
} analyser;

static seam_status find_supernodes(analyser *a, seam_error *error)
{
    cholmod_sparse matrix;
    sparse_index *order = NULL;
    SEAM_TRY(suitesparse_order(a->problem, &a->scratch, &order, error));
    SEAM_TRY(suitesparse_pattern(&a->problem->pattern, &a->scratch, &matrix, error));
    if (order) {
        a->common.nmethods = 1;
        a->common.method[0].ordering = CHOLMOD_GIVEN;
    }
    a->common.print = 0;
    a->common.supernodal = CHOLMOD_SUPERNODAL;
    /* Fronts merge if that makes at most 8 pivots with 80% zeros, 16 with 10%, or more with 2%. On
     * 2D meshes that is a fifth smaller than with CHOLMOD's defaults, and as fast. */
    a->common.nrelax[1] = 8;
    a->common.nrelax[2] = 16;
    a->common.zrelax[2] = 0.02;
    a->symbolic = cholmod_l_analyze_p(&matrix, order, NULL, 0, &a->common);
    return a->symbolic ? SEAM_OK : linear_out_of_memory("CHOLMOD", matrix.nrow, error);
}

static seam_status copy_supernodes(analyser *a, seam_error *error)
{
    front_tree *tree = a->tree;
    const sparse_index *first_pivot = a->symbolic->super;
    const sparse_index *first_row = a->symbolic->pi;
    const size_t count = tree->count = a->symbolic->nsuper;
    const size_t rows = (size_t)first_row[count];
    uint32_t *row = SEAM_NEW(a->pool, uint32_t, rows);
    uint32_t *parent_row = SEAM_NEW(a->pool, uint32_t, rows - tree->unknowns + count);
    tree->fronts = SEAM_NEW(a->pool, front, count + 1);
    SEAM_TRY(seam_pool_check(a->pool, error));
    for (size_t i = 0; i < rows; i++) {
        row[i] = (uint32_t)((const sparse_index *)a->symbolic->s)[i];
    }
    for (uint32_t i = 0; i < tree->unknowns; i++) {
        tree->order[i] = (uint32_t)((const sparse_index *)a->symbolic->Perm)[i];
        a->number[tree->order[i]] = i;
    }
    for (uint32_t k = 0; k < count; k++) {
        front *f = &tree->fronts[k];
        *f = (front){.first = (uint32_t)first_pivot[k],
                     .pivots = (uint32_t)(first_pivot[k + 1] - first_pivot[k]),
                     .size = (uint32_t)(first_row[k + 1] - first_row[k]),
                     .row = row + first_row[k],
                     .parent_row = parent_row};
        parent_row += f->size - f->pivots + 1;
        for (size_t i = 0; i < f->pivots; i++) {
            a->front_of[f->first + i] = k;
        }
    }
    return SEAM_OK;
}

/* Among the front's rows, which ascend. */
static uint32_t place_of_row(const front *f, uint32_t row)
{
    uint32_t low = 0;
    for (uint32_t count = f->size; count > 1; count -= count / 2) {
        low += f->row[low + count / 2] <= row ? count / 2 : 0;
    }
    return low;
}

static void place_in_parent(const analyser *a, const front *f)
{
    front *parent = &a->tree->fronts[a->front_of[f->row[f->pivots]]];
    parent->children++;
    for (size_t i = f->pivots; i < f->size; i++) {
        f->parent_row[i - f->pivots] = place_of_row(parent, f->row[i]);
    }
    f->parent_row[f->size - f->pivots] = parent->size;
}

/* An entry belongs to the front that eliminates the earlier of its row and its column. The first
 * pass counts them, and the second lists each front's from its last. */
static void visit_originals(const analyser *a, bool listing)
{
    const linear_pattern *pattern = &a->problem->pattern;
    for (size_t i = 0; i < pattern->size; i++) {
        for (size_t entry = pattern->start[i]; entry < pattern->start[i + 1]; entry++) {
            const uint32_t row = a->number[i];
            const uint32_t column = a->number[pattern->column[entry]];
            front *f = &a->tree->fronts[a->front_of[row < column ? row : column]];
            if (listing) {
                const size_t place =
                    place_of_row(f, column) * front_pitch(f->size) + place_of_row(f, row);
                a->tree->originals[--f->first_original] =
                    (original_entry){(uint32_t)entry, (uint32_t)place};
            } else {
                f->first_original++;
            }
        }
    }
}

/* `waiting` is [front] scratch: the stack's height below each update on it. */
static void measure(front_tree *tree, size_t *waiting)
{
    size_t height = 0;
    for (const front *f = tree->fronts; f < tree->fronts + tree->count; f++) {
        waiting -= f->children;
        height = f->children > 0 ? *waiting : height;
        if (f->size > f->pivots) {
            *waiting++ = height;
            height += update_size(f);
        }
        tree->stack = height > tree->stack ? height : tree->stack;
        tree->largest = f->size > tree->largest ? f->size : tree->largest;
        tree->areas += (size_t)f->size * f->size;
        for (size_t done = 0; done < f->pivots; done += PANEL_WIDTH) {
            const size_t width = panel_width(f, done);
            const size_t rows = f->size - done;
            tree->rows += rows;
            tree->forward_entries += width * (rows - width);
            tree->entries += width * (2 * rows - width);
            tree->flops += 2 * (double)(width * rows * rows);
        }
    }
}

static seam_status analyse(analyser *a, seam_error *error)
{
    const linear_pattern *pattern = &a->problem->pattern;
    front_tree *tree = a->tree;
    *tree =
        (front_tree){.unknowns = pattern->size,
                     .order = SEAM_NEW(a->pool, uint32_t, pattern->size),
                     .originals = SEAM_NEW(a->pool, original_entry, pattern->start[pattern->size])};
    a->number = SEAM_NEW(&a->scratch, uint32_t, pattern->size);
    a->front_of = SEAM_NEW(&a->scratch, uint32_t, pattern->size);
    size_t *waiting = SEAM_NEW(&a->scratch, size_t, pattern->size);
    SEAM_TRY(seam_pool_check(a->pool, error));
    SEAM_TRY(find_supernodes(a, error));
    SEAM_TRY(copy_supernodes(a, error));
    visit_originals(a, false);
    for (front *f = tree->fronts; f < tree->fronts + tree->count; f++) {
        f[1].first_original += f->first_original;
        if (f->size > f->pivots) {
            place_in_parent(a, f);
        }
    }
    visit_originals(a, true);
    measure(tree, waiting);
    const bool fits = tree->largest * front_pitch(tree->largest) <= UINT32_MAX;
    return fits ? SEAM_OK : linear_out_of_memory("the direct solver", pattern->size, error);
}

seam_status fronts_analyse(const linear_problem *problem, seam_pool *pool, front_tree *tree,
                           seam_error *error)
{
    analyser a = {.problem = problem, .tree = tree, .pool = pool};
    cholmod_l_start(&a.common);
    const seam_status status = analyse(&a, error);
    cholmod_l_free_factor(&a.symbolic, &a.common);
    cholmod_l_finish(&a.common);
    seam_pool_release(&a.scratch);
    return status;
}
