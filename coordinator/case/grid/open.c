/* Opens the flow model that a case names. */
#include <math.h>
#include <string.h>

#include "case/grid/stages.h"
#include "case/paths.h"

/* The first node at a path, in which * stands for every entry; or NULL. */
static const seam_tree *find_any(const seam_tree *node, const char *path)
{
    char key[32] = "";
    const size_t length = strcspn(path, ".");
    const char *rest = path + length + (path[length] == '.');
    if (!node || length == 0) {
        return node;
    }
    const seam_tree *found = NULL;
    for (size_t i = 0; *path == '*' && !found && i < seam_tree_count(node); i++) {
        found = find_any(seam_tree_at(node, i), rest);
    }
    return found ? found : find_any(seam_tree_get(node, strncat(key, path, length)), rest);
}

seam_status check_grid_keys(const case_file *self, seam_error *error)
{
    static const char NEEDS_GRID[] = "is for a case with flow.modflow6; remove it";
    static const char BY_PLACE[] = "is for a case with flow.modflow6; give x, y and z instead";
    static const char HAS_WATER[] =
        "does not apply, since the flow model gives the water; remove it";
    static const char HAS_CELLS[] = "does not apply, since the flow model gives the cells; choose "
                                    "some with cells: {x: [low, high]}";
    static const char BY_PACKAGE[] = "does not apply, since water enters by the flow model's "
                                     "packages; use `packages` or `fixed`";
    static const struct {
        bool on_grid;
        const char *path, *remedy;
    } WRONG[] = {{false, "packages", NEEDS_GRID},
                 {false, "flow.periods", NEEDS_GRID},
                 {false, "flow.mirrored_dispersion", NEEDS_GRID},
                 {false, "output.probes.*.cell", NEEDS_GRID},
                 {false, "zones.*.cells", BY_PLACE},
                 {false, "fixed.*.cells", BY_PLACE},
                 {false, "sources.*.cells", "is for a case with flow.modflow6; give `at` instead"},
                 {false, "subdomains.*.cells", BY_PLACE},
                 {true, "boundary", BY_PACKAGE},
                 {true, "wells", BY_PACKAGE},
                 {true, "zones.*.grid",
                  "is for a case with axes; give {material: NAME, cells: {file: ...}}"},
                 {true, "flow.boundary", HAS_WATER},
                 {true, "flow.recharge", HAS_WATER},
                 {true, "materials.*.velocity", HAS_WATER},
                 {true, "materials.*.conductivity", HAS_WATER},
                 {true, "active",
                  "does not apply, since the flow model's IDOMAIN says which cells there are"},
                 {true, "subdomains.*.x", HAS_CELLS},
                 {true, "subdomains.*.y", HAS_CELLS},
                 {true, "subdomains.*.z", HAS_CELLS}};
    const bool on_grid = seam_tree_find(self->tree, "flow.modflow6") != NULL;
    for (size_t i = 0; i < sizeof WRONG / sizeof *WRONG; i++) {
        const seam_tree *found = find_any(self->tree, WRONG[i].path);
        if (found && WRONG[i].on_grid == on_grid) {
            return SEAM_REJECT(error, found, "%s", WRONG[i].remedy);
        }
    }
    const seam_tree *dimension = seam_tree_get(self->tree, "dimension");
    if (on_grid && seam_tree_number(dimension, 3) != 3) {
        return SEAM_REJECT(error, dimension, "a flow model's grid is 3D; remove this");
    }
    return SEAM_OK;
}

static const char *path_of(case_file *self, const char *name)
{
    return name[0] == '/' ? name : seam_pool_format(&self->pool, "%s/%s", self->folder, name);
}

static seam_status open_files(case_file *self, const seam_tree *given, seam_error *error)
{
    flow_model *model = &self->grid->model;
    const char *const key[] = {"grid", "budget", "heads"};
    binary_file *const file[] = {&model->grid_file, &model->budget.file, &model->heads.file};
    if (given->kind == SEAM_TEXT) {
        const char *folder = path_of(self, given->data);
        SEAM_TRY(seam_pool_check(&self->pool, error));
        return flow_model_find(model, folder, given->data, error);
    }
    for (size_t k = 0; k < 3; k++) {
        const char *name = seam_tree_text(seam_tree_get(given, key[k]), NULL);
        const char *path = name ? path_of(self, name) : NULL;
        SEAM_TRY(seam_pool_check(&self->pool, error));
        SEAM_TRY(path ? binary_open(path, name, file[k], error) : SEAM_OK);
    }
    return SEAM_OK;
}

static seam_status read_model(case_file *self, const seam_tree *flow, seam_error *error)
{
    const seam_tree *periods = seam_tree_get(flow, "periods");
    double *length = SEAM_NEW(&self->pool, double, seam_tree_count(periods));
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 0; i < seam_tree_count(periods); i++) {
        length[i] = seam_tree_number(seam_tree_at(periods, i), 0);
    }
    SEAM_TRY(open_files(self, seam_tree_get(flow, "modflow6"), error));
    const flow_timing timing = {self->end, seam_tree_count(periods), length};
    return flow_model_read(&self->grid->model, &timing, error);
}

/* The box around the active cells' centres. */
static seam_tree *region_of(const flow_grid *grid, seam_pool *pool)
{
    double range[3][2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    for (size_t node = 0; node < grid->nodes; node++) {
        double centre[3];
        grid_world_centre(grid, node, centre);
        for (size_t axis = 0; grid->active[node] && axis < 3; axis++) {
            range[axis][0] = fmin(range[axis][0], centre[axis]);
            range[axis][1] = fmax(range[axis][1], centre[axis]);
        }
    }
    const case_subdomain all = {.cells = {1, 1, 1}, .edges = {range[0], range[1], range[2]}};
    seam_tree *region = seam_tree_new(pool, SEAM_LIST);
    seam_tree_add(pool, region, NULL, subdomain_box(&all, 3, pool));
    return region;
}

seam_status open_grid(case_file *self, seam_error *error)
{
    seam_tree *flow = child_in_any_case(self->tree, "flow");
    seam_tree *given = child_in_any_case(flow, "modflow6");
    self->grid = SEAM_NEW(&self->pool, case_grid, 1);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    const flow_model *model = &self->grid->model;
    const seam_status status = read_model(self, flow, error);
    if (status != SEAM_OK) {
        seam_error_set(error, given, "%s", error->text);
        return status;
    }
    const double last = model->period_start[model->periods];
    if (model->periods > 1 && self->end > last * (1 + 1e-6)) {
        case_warn(self, given,
                  "the flow model ends at time %.9g, so its last flow is held until time.end; give "
                  "flow.periods if that is meant",
                  last);
    }
    *given = (seam_tree){.kind = SEAM_NUMBER,
                         .number = model->checksum,
                         .line = given->line,
                         .parent = flow,
                         .key = given->key};
    self->region = region_of(&model->grid, &self->pool);
    return SEAM_OK;
}
