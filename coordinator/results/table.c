/* Buffers and appends the rows of a CSV file, and keeps its checksum. */
#include "results/table.h"

#include <libdeflate.h>
#include <string.h>
#include <unistd.h>

#include "core/tree.h"
#include "results/text.h"

/* Bytes of rows that are gathered for one write. */
enum { BATCH = 1 << 16 };

const char *table_name(table_kind kind)
{
    static const char *const name[TABLES] = {"probes.csv", "budget.csv", "convergence.csv",
                                             "steps.csv", "rates.csv"};
    return name[kind];
}

static const char *heading_field(const char *const *heading, size_t column, seam_pool *pool)
{
    for (size_t i = 0; i < column; i++) {
        if (strcmp(heading[i], heading[column]) == 0) {
            return text_csv(pool, seam_pool_format(pool, "%s (%zu)", heading[i], column + 1));
        }
    }
    return text_csv(pool, heading[column]);
}

seam_status table_open(table *self, results_folder *folder, table_kind kind,
                       const char *const *heading, size_t columns, table_extent kept,
                       seam_pool *pool, seam_error *error)
{
    *self = (table){.folder = folder,
                    .name = table_name(kind),
                    .descriptor = -1,
                    .columns = columns,
                    .room = BATCH + columns * (NUMBER_ROOM + 1),
                    .written = kept.size,
                    .summed = kept};
    const char **field = SEAM_NEW(pool, const char *, columns);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t i = 0; i < columns; i++) {
        field[i] = heading_field(heading, i, pool);
        self->room += field[i] ? strlen(field[i]) + 1 : 0;
    }
    self->buffer = SEAM_NEW(pool, char, self->room);
    SEAM_TRY(seam_pool_check(pool, error));
    char *out = self->buffer;
    for (size_t i = 0; i < columns && kept.size == 0 && field[i]; i++) {
        out = stpcpy(out, field[i]);
        *out++ = i + 1 < columns ? ',' : '\n';
    }
    self->waiting = (size_t)(out - self->buffer);
    return folder_open(folder, self->name, kept.size, &self->descriptor, error);
}

void table_close(table *self)
{
    if (self->folder && self->descriptor >= 0) {
        close(self->descriptor);
    }
    *self = (table){0};
}

seam_status table_add(table *self, const double *row, seam_error *error)
{
    if (self->waiting + self->columns * (NUMBER_ROOM + 1) > self->room) {
        SEAM_TRY(table_flush(self, error));
    }
    char *out = self->buffer + self->waiting;
    for (size_t i = 0; i < self->columns; i++) {
        out = text_number(out, row[i]);
        *out++ = i + 1 < self->columns ? ',' : '\n';
    }
    self->waiting = (size_t)(out - self->buffer);
    return SEAM_OK;
}

seam_status table_flush(table *self, seam_error *error)
{
    table_measure(self);
    const seam_bytes rows = {self->buffer, self->waiting};
    const seam_status status =
        folder_append(self->folder, self->name, self->descriptor, rows, error);
    if (status == SEAM_OK) {
        self->written += self->waiting;
        self->waiting = 0;
    } else if (ftruncate(self->descriptor, (off_t)self->written) != 0) {
        /* Rows after the broken one would mislead, so every later write must fail too. */
        close(self->descriptor);
        self->descriptor = -1;
    }
    return status;
}

table_extent table_measure(table *self)
{
    const size_t done = self->summed.size - self->written;
    self->summed.checksum =
        libdeflate_crc32(self->summed.checksum, self->buffer + done, self->waiting - done);
    self->summed.size = self->written + self->waiting;
    return self->summed;
}
