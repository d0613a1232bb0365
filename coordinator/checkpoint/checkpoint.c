/* Encodes and decodes a checkpoint, by one walk over its fields. */
#include "checkpoint/checkpoint.h"

#include <libdeflate.h>
#include <math.h>
#include <string.h>

static const char magic[8] = {'S', 'E', 'A', 'M', 'C', 'K', 'P', 'T'};

typedef struct {
    char magic[8];
    uint32_t checksum; /* CRC-32 of all that follows it */
    uint32_t version;
    uint64_t size; /* of the whole file */
} header;

/* One walk over the members serves to measure, to write and to read, so they cannot disagree. */
typedef struct {
    char *out;       /* when writing */
    const char *in;  /* when reading */
    size_t size;     /* of `in` */
    seam_pool *pool; /* for what is read */
    uint32_t version;
    size_t position;
    bool broken;
} cursor;

static bool has_room(cursor *at, size_t count, size_t size)
{
    at->broken |= at->in && count > (at->size - at->position) / size;
    return !at->broken;
}

static void pass(cursor *at, void *value, size_t size)
{
    if (size == 0 || !has_room(at, size, 1)) {
        return;
    }
    if (at->in) {
        memcpy(value, at->in + at->position, size);
    } else if (at->out) {
        memcpy(at->out + at->position, value, size);
    }
    at->position += size;
}

static void pass_count(cursor *at, size_t *count)
{
    uint64_t wide = *count;
    pass(at, &wide, sizeof wide);
    *count = (size_t)wide;
}

/* Passes the length of a list whose items take at least `least` bytes each in the file. When
 * reading, returns zeroed memory for them and for one more. */
static void *pass_length(cursor *at, const void *items, size_t *count, size_t size, size_t least)
{
    pass_count(at, count);
    if (!at->in) {
        return (void *)items;
    }
    void *room = has_room(at, *count, least) ? seam_pool_alloc(at->pool, *count + 1, size) : NULL;
    at->broken |= !room;
    *count = room ? *count : 0;
    return room;
}

static void *pass_list(cursor *at, const void *items, size_t *count, size_t size)
{
    void *room = pass_length(at, items, count, size, size);
    pass(at, room, *count * size);
    return room;
}

static void pass_array(cursor *at, seam_array *array)
{
    array->at = pass_list(at, array->at, &array->count, sizeof(double));
    for (size_t i = 0; at->in && i < array->count; i++) {
        at->broken |= !isfinite(array->at[i]);
    }
}

static const char *pass_text(cursor *at, const char *text)
{
    size_t length = text ? strlen(text) : 0;
    return pass_list(at, text, &length, 1);
}

static void pass_table(cursor *at, table_extent *extent)
{
    pass_count(at, &extent->size);
    pass(at, &extent->checksum, sizeof extent->checksum);
}

static void pass_extent(cursor *at, results_extent *extent)
{
    pass_count(at, &extent->windows);
    double *number[] = {&extent->time, &extent->seconds, &extent->initial_mass, &extent->min,
                        &extent->max};
    for (size_t i = 0; i < sizeof number / sizeof *number; i++) {
        pass(at, number[i], sizeof(double));
    }
    for (table_kind kind = 0; kind < TABLE_STEPS; kind++) {
        pass_table(at, &extent->table[kind]);
    }
    pass_count(at, &extent->terms);
    pass_array(at, &extent->budget);
    pass_array(at, &extent->probes);
    pass_array(at, &extent->solving);
    pass_array(at, &extent->sweeps);
    pass_array(at, &extent->snapshots);
}

/* What version 2 has after all that version 1 has. */
static void pass_control(cursor *at, checkpoint *self)
{
    results_extent *extent = &self->extent;
    pass(at, &self->accuracy, sizeof self->accuracy);
    pass_array(at, &self->state.controller);
    pass_array(at, &self->state.gauge);
    pass_table(at, &extent->table[TABLE_STEPS]);
    pass_table(at, &extent->table[TABLE_RATES]);
    step_tally *tally = pass_length(at, extent->tally, &extent->tallies, sizeof *tally, 24);
    for (size_t i = 0; i < extent->tallies && !at->broken; i++) {
        pass_count(at, &tally[i].subdomain);
        pass_count(at, &tally[i].steps);
        tally[i].scheme = pass_text(at, tally[i].scheme);
    }
    const char **warning = pass_length(at, extent->warning, &extent->warnings, sizeof *warning, 8);
    for (size_t i = 0; i < extent->warnings && !at->broken; i++) {
        warning[i] = pass_text(at, warning[i]);
    }
    extent->tally = tally;
    extent->warning = warning;
}

static void pass_body(cursor *at, checkpoint *self)
{
    fingerprint *posed = &self->problem;
    posed->entry = pass_length(at, posed->entry, &posed->count, sizeof *posed->entry, 16);
    for (size_t i = 0; i < posed->count && !at->broken; i++) {
        fingerprint_entry *entry = &posed->entry[i];
        entry->key = pass_text(at, entry->key);
        pass(at, &entry->digest, sizeof entry->digest);
    }
    pass(at, &self->end, sizeof self->end);
    pass_count(at, &self->windows);
    pass_count(at, &self->first_windows);
    pass_extent(at, &self->extent);
    pass_array(at, &self->state.traces);
    self->subdomain =
        pass_length(at, self->subdomain, &self->subdomains, sizeof *self->subdomain, 24);
    for (size_t i = 0; i < self->subdomains && !at->broken; i++) {
        checkpoint_subdomain *each = &self->subdomain[i];
        pass_count(at, &each->asked);
        pass_count(at, &each->taken);
        each->state.at = pass_list(at, each->state.at, &each->state.size, 1);
    }
    if (at->version >= 2) {
        pass_control(at, self);
    }
}

/* Species come one after another, each followed by its name. */
static void pass_all(cursor *at, checkpoint *first)
{
    for (checkpoint *each = first; each && !at->broken; each = each->next) {
        pass_body(at, each);
        if (at->in ? at->position < at->size : each->species != NULL) {
            each->species = pass_text(at, each->species);
        }
        if (at->in && at->position < at->size && !at->broken) {
            each->next = SEAM_NEW(at->pool, checkpoint, 1);
            each->extent.next = each->next ? &each->next->extent : NULL;
        }
    }
}

static uint32_t checksum(const void *bytes, size_t size)
{
    const size_t skipped = offsetof(header, version);
    return libdeflate_crc32(0, (const char *)bytes + skipped, size - skipped);
}

void checkpoint_seal(void *bytes, size_t size)
{
    if (size >= sizeof(header)) {
        header top = {.version = CHECKPOINT_VERSION, .size = size};
        memcpy(top.magic, magic, sizeof magic);
        memcpy(bytes, &top, sizeof top);
        top.checksum = checksum(bytes, size);
        memcpy(bytes, &top, sizeof top);
    }
}

seam_bytes checkpoint_encode(const checkpoint *self, seam_pool *pool)
{
    checkpoint copy = *self;
    cursor measure = {.version = CHECKPOINT_VERSION, .position = sizeof(header)};
    pass_all(&measure, &copy);
    cursor at = {.out = SEAM_NEW(pool, char, measure.position),
                 .version = CHECKPOINT_VERSION,
                 .position = sizeof(header)};
    if (!at.out) {
        return (seam_bytes){0};
    }
    pass_all(&at, &copy);
    checkpoint_seal(at.out, at.position);
    return (seam_bytes){at.out, at.position};
}

static bool is_coherent(const checkpoint *self)
{
    const results_extent *extent = &self->extent;
    bool fine = isfinite(self->end) && self->end > 0 && extent->time > 0 &&
                isfinite(extent->time) && extent->windows > 0 &&
                (extent->windows <= self->windows || (self->windows == 0 && self->accuracy > 0)) &&
                extent->sweeps.count == extent->windows &&
                extent->solving.count == self->subdomains && extent->terms < extent->budget.count &&
                extent->seconds >= 0;
    for (size_t i = 0; fine && i < extent->sweeps.count; i++) {
        fine = extent->sweeps.at[i] >= 0 && extent->sweeps.at[i] <= UINT32_MAX;
    }
    for (size_t i = 0; fine && i < self->subdomains; i++) {
        fine = self->subdomain[i].taken > 0 && self->subdomain[i].asked <= UINT32_MAX;
    }
    return fine;
}

seam_status checkpoint_decode(seam_bytes bytes, seam_pool *pool, checkpoint *decoded,
                              seam_error *error)
{
    header top = {0};
    cursor at = {.in = bytes.at ? bytes.at : "", .size = bytes.size, .pool = pool};
    pass(&at, &top, sizeof top);
    if (at.broken || memcmp(top.magic, magic, sizeof magic) != 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "it does not start as a checkpoint does");
    }
    if (top.size != bytes.size) {
        return SEAM_FAIL(error, SEAM_FAILED, "it has %zu bytes instead of %zu", bytes.size,
                         (size_t)top.size);
    }
    if (top.checksum != checksum(bytes.at, bytes.size)) {
        return SEAM_FAIL(error, SEAM_FAILED, "its checksum is wrong");
    }
    if (top.version < 1 || top.version > CHECKPOINT_VERSION) {
        return SEAM_REJECT(error, NULL,
                           "it has format version %u and this Seam reads up to %d; use the "
                           "release that wrote it",
                           top.version, CHECKPOINT_VERSION);
    }
    checkpoint found = {0};
    at.version = top.version;
    pass_all(&at, &found);
    SEAM_TRY(seam_pool_check(pool, error));
    for (const checkpoint *each = &found; each && !at.broken; each = each->next) {
        at.broken = !is_coherent(each) || each->extent.windows != found.extent.windows ||
                    (each != &found && !each->species) ||
                    (each->species && (!*each->species || strchr(each->species, '/')));
    }
    if (at.broken || at.position != bytes.size) {
        return SEAM_FAIL(error, SEAM_FAILED, "its parts do not fit together");
    }
    *decoded = found;
    return SEAM_OK;
}
