/* Indexes a budget file's time steps, and reads the flows of one. */
#include "modflow/budget_file.h"

#include <math.h>
#include <string.h>

#include "interface/list.h"

enum { METHOD_ARRAY = 1, METHOD_LIST = 6 };

/* All of a record but its values. */
typedef struct {
    saved_step when;
    short_name text;
    bool is_list;
    size_t count;
    short_name package;
    size_t auxiliaries;
    short_name auxiliary[MAX_AUXILIARIES];
} record;

static bool starts(const record *self, const char *text)
{
    return strncmp(self->text.text, text, strlen(text)) == 0;
}

static bool read_list_heading(binary_file *file, record *self, double *count)
{
    binary_skip(file, 3, sizeof(short_name) - 1); /* the models on the two sides */
    self->package = binary_name(file);
    const int32_t columns = binary_integer(file);
    if (columns < 1 || columns > MAX_AUXILIARIES + 1) {
        return false;
    }
    self->auxiliaries = (size_t)columns - 1;
    for (size_t k = 0; k < self->auxiliaries; k++) {
        self->auxiliary[k] = binary_name(file);
    }
    *count = binary_integer(file);
    return true;
}

static size_t item_bytes(const binary_file *file, const record *self)
{
    return self->is_list ? 2 * sizeof(int32_t) + (1 + self->auxiliaries) * file->real : file->real;
}

/* Returns false if it is not a record, or the file has ended before its last value. */
static bool read_heading(binary_file *file, record *self)
{
    self->when.position = file->position;
    const int32_t step = binary_integer(file);
    const int32_t period = binary_integer(file);
    self->text = binary_name(file);
    double count = -1; /* the last of the three sizes is negative */
    for (size_t k = 0; k < 3; k++) {
        count *= binary_integer(file);
    }
    const int32_t method = binary_integer(file);
    self->when.length = binary_real(file);
    self->when.period_time = binary_real(file);
    self->when.time = binary_real(file);
    self->is_list = method == METHOD_LIST;
    self->auxiliaries = 0;
    if (step < 1 || period < 1 || !self->text.text[0] ||
        !(self->when.length >= 0 && self->when.period_time >= 0 &&
          isfinite(self->when.length + self->when.period_time + self->when.time)) ||
        !(self->is_list ? read_list_heading(file, self, &count) : method == METHOD_ARRAY) ||
        count < 0 || !binary_holds(file, count, item_bytes(file, self))) {
        return false;
    }
    self->when.step = (size_t)step;
    self->when.period = (size_t)period;
    self->count = (size_t)count;
    return true;
}

static bool pass_record(binary_file *file, record *self)
{
    if (!read_heading(file, self)) {
        return false;
    }
    binary_skip(file, (double)self->count, item_bytes(file, self));
    return true;
}

/* The one in which the first record ends where the file does, or where another starts. */
static void find_precision(binary_file *file)
{
    record first;
    for (file->real = sizeof(double); file->real >= sizeof(float); file->real /= 2) {
        binary_seek(file, 0);
        if (pass_record(file, &first) &&
            (file->position == file->size || read_heading(file, &first))) {
            return;
        }
    }
    file->real = sizeof(double);
}

bool budget_file_is_one(binary_file *file)
{
    binary_seek(file, 0);
    const bool stepped = binary_integer(file) > 0;
    const bool numbered = stepped && binary_integer(file) > 0;
    if (!numbered || !binary_name(file).text[0] || binary_integer(file) < 1 ||
        binary_integer(file) < 1 || binary_integer(file) >= 0) {
        return false;
    }
    find_precision(file);
    binary_seek(file, 0);
    record next;
    for (size_t i = 0; i < MAX_PACKAGES && pass_record(file, &next); i++) {
        if (starts(&next, "STORAGE-") || starts(&next, "SOURCE-SINK") || starts(&next, "GWF")) {
            return false;
        }
    }
    return true;
}

static bool is_package(const record *self)
{
    return self->is_list && !starts(self, "DATA-") && !starts(self, "CSUB-");
}

static size_t find_package(const budget_file *self, const record *next)
{
    size_t package = 0;
    while (package < self->packages &&
           strcmp(self->package[package].text, next->package.text) != 0) {
        package++;
    }
    return package;
}

static seam_status note_package(budget_file *self, const record *next, seam_pool *pool,
                                seam_error *error)
{
    if (starts(next, "FLOW-JA-FACE")) {
        return BINARY_REJECT(&self->file, error,
                             "water passes to another model through the exchange %s, and Seam "
                             "takes one model; join them in one DISV grid",
                             next->package.text);
    }
    if (find_package(self, next) < self->packages) {
        return SEAM_OK;
    }
    if (self->packages == MAX_PACKAGES || !next->package.text[0]) {
        return BINARY_REJECT(&self->file, error,
                             "it has a package with no name, or more than the limit of %d; join "
                             "some, and run the flow model again",
                             MAX_PACKAGES);
    }
    self->package = list_grow(pool, self->package, self->packages, sizeof *self->package);
    SEAM_TRY(seam_pool_check(pool, error));
    self->package[self->packages++] = next->package;
    return SEAM_OK;
}

static seam_status note_step(budget_file *self, const saved_step *next, seam_pool *pool,
                             seam_error *error)
{
    const saved_step last = self->steps > 0 ? self->step[self->steps - 1] : (saved_step){0};
    if (next->period == last.period && next->step == last.step) {
        return SEAM_OK;
    }
    if (next->period < last.period || next->time < last.time ||
        (next->period == last.period &&
         (next->step < last.step || next->period_time < last.period_time))) {
        return BINARY_REJECT(&self->file, error,
                             "period %zu, step %zu comes out of order; run the flow model again",
                             next->period, next->step);
    }
    if (self->steps == MAX_SAVED_STEPS) {
        return BINARY_REJECT(&self->file, error,
                             "it has more than the limit of %d time steps; take fewer",
                             MAX_SAVED_STEPS);
    }
    self->step = list_grow(pool, self->step, self->steps, sizeof *next);
    SEAM_TRY(seam_pool_check(pool, error));
    self->step[self->steps++] = *next;
    return SEAM_OK;
}

static seam_status reject_record(const budget_file *self, const record *next, seam_error *error)
{
    if (self->file.ended) {
        return BINARY_CUT_SHORT(&self->file, error);
    }
    return BINARY_REJECT(&self->file, error,
                         "byte %zu starts no record of a MODFLOW 6 budget; name the file after "
                         "BUDGET FILEOUT in the flow model's OC package",
                         next->when.position);
}

seam_status budget_file_index(budget_file *self, seam_pool *pool, seam_error *error)
{
    binary_file *file = &self->file;
    if (file->size == 0) {
        return BINARY_REJECT(file, error,
                             "it is empty; add SAVE_FLOWS to the flow model's name file, and SAVE "
                             "BUDGET ALL to its OC package, and run it again");
    }
    find_precision(file);
    binary_seek(file, 0);
    while (file->position < file->size) {
        record next;
        if (!pass_record(file, &next)) {
            return reject_record(self, &next, error);
        }
        SEAM_TRY(note_step(self, &next.when, pool, error));
        SEAM_TRY(is_package(&next) ? note_package(self, &next, pool, error) : SEAM_OK);
    }
    return SEAM_OK;
}

/* ---- The values of one step ---- */

typedef struct {
    budget_file *budget;
    const flow_grid *grid;
    seam_pool *pool;
    saved_flows *flows;
    exchange_list **last;
    seam_error *error;
} reader;

static seam_status reject_stranger(const reader *self, const record *next)
{
    return BINARY_REJECT(&self->budget->file, self->error,
                         "its %s does not fit the grid, so the files are from different models; "
                         "run the flow model again",
                         next->text.text);
}

static seam_status check_finite(const reader *self, const record *next, const double *values,
                                size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(values[i]) < 1e100)) {
            return BINARY_REJECT(&self->budget->file, self->error,
                                 "its %s has %g in period %zu, step %zu; make the flow model "
                                 "converge",
                                 next->text.text, values[i], next->when.period, next->when.step);
        }
    }
    return SEAM_OK;
}

/* Any array but the flows between cells is a kind of storage. */
static seam_status read_array(const reader *self, const record *next)
{
    const bool between = starts(next, "FLOW-JA-FACE");
    if (next->count != (between ? self->grid->connections : self->grid->nodes)) {
        return reject_stranger(self, next);
    }
    double *values = SEAM_NEW(self->pool, double, next->count);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    binary_reals(&self->budget->file, values, next->count);
    self->flows->connection_flow = between ? values : self->flows->connection_flow;
    for (size_t node = 0; !between && node < next->count; node++) {
        self->flows->released[node] += self->grid->active[node] ? values[node] : 0;
    }
    return check_finite(self, next, between ? values : self->flows->released, next->count);
}

/* Items with no water in cells that are not active are left out. */
static seam_status read_items(const reader *self, const record *next, exchange_list *list)
{
    binary_file *file = &self->budget->file;
    *list = (exchange_list){.node = SEAM_NEW(self->pool, uint32_t, next->count),
                            .rate = SEAM_NEW(self->pool, double, next->count),
                            .auxiliaries = next->auxiliaries,
                            .auxiliary = SEAM_NEW(self->pool, short_name, next->auxiliaries),
                            .value = SEAM_NEW(self->pool, double, next->count * next->auxiliaries)};
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    memcpy(list->auxiliary, next->auxiliary, next->auxiliaries * sizeof(short_name));
    for (size_t i = 0; i < next->count; i++) {
        const uint32_t node = (uint32_t)binary_integer(file) - 1;
        binary_integer(file); /* its number in the package */
        const double rate = binary_real(file);
        binary_reals(file, list->value + list->count * list->auxiliaries, list->auxiliaries);
        const bool active = node < self->grid->nodes && self->grid->active[node];
        if (!active && rate != 0) {
            return reject_stranger(self, next);
        }
        list->node[list->count] = node;
        list->rate[list->count] = rate;
        list->count += active;
    }
    SEAM_TRY(check_finite(self, next, list->rate, list->count));
    return check_finite(self, next, list->value, list->count * list->auxiliaries);
}

static seam_status take_saturation(const reader *self, const record *next,
                                   const exchange_list *list)
{
    double *saturation = self->flows->saturation = SEAM_NEW(self->pool, double, self->grid->nodes);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    size_t active = 0;
    for (size_t node = 0; node < self->grid->nodes; node++) {
        active += self->grid->active[node];
    }
    if (list->auxiliaries != 1 || list->count != active) {
        return reject_stranger(self, next);
    }
    for (size_t i = 0; i < list->count; i++) {
        saturation[list->node[i]] = fmin(fmax(list->value[i], 0), 1);
    }
    return SEAM_OK;
}

static seam_status read_list(reader *self, const record *next)
{
    binary_file *file = &self->budget->file;
    if (starts(next, "DATA-") && !starts(next, "DATA-SAT")) {
        binary_skip(file, (double)next->count, item_bytes(file, next));
        return SEAM_OK;
    }
    exchange_list *list = SEAM_NEW(self->pool, exchange_list, 1);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    SEAM_TRY(read_items(self, next, list));
    if (starts(next, "DATA-SAT")) {
        return take_saturation(self, next, list);
    }
    if (!is_package(next)) {
        for (size_t i = 0; i < list->count; i++) {
            self->flows->released[list->node[i]] += list->rate[i];
        }
        return SEAM_OK;
    }
    list->package = find_package(self->budget, next);
    *self->last = list;
    self->last = &list->next;
    return list->package < self->budget->packages ? SEAM_OK : reject_stranger(self, next);
}

seam_status budget_file_read(budget_file *self, const flow_grid *grid, size_t step, seam_pool *pool,
                             saved_flows *flows, seam_error *error)
{
    binary_file *file = &self->file;
    const saved_step *when = &self->step[step];
    const size_t end = step + 1 < self->steps ? when[1].position : file->size;
    *flows = (saved_flows){.released = SEAM_NEW(pool, double, grid->nodes)};
    SEAM_TRY(seam_pool_check(pool, error));
    reader state = {self, grid, pool, flows, &flows->exchanges, error};
    for (binary_seek(file, when->position); file->position < end;) {
        record next;
        if (!read_heading(file, &next)) {
            return reject_record(self, &next, error);
        }
        SEAM_TRY(next.is_list ? read_list(&state, &next) : read_array(&state, &next));
    }
    if (file->ended) {
        return BINARY_CUT_SHORT(file, error);
    }
    if (!flows->connection_flow) {
        return BINARY_REJECT(file, error,
                             "period %zu, step %zu has no flows between cells (FLOW-JA-FACE); add "
                             "SAVE_FLOWS to the flow model's name file, and run it again",
                             when->period, when->step);
    }
    return SEAM_OK;
}
