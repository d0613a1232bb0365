/* Saves a checkpoint, and loads the newest that is whole. */
#include "checkpoint/store.h"

#include <libdeflate.h>
#include <limits.h>
#include <stdio.h>

#include "core/tree.h"

static const char last[] = "checkpoint.bin", previous[] = "checkpoint-previous.bin";

seam_status checkpoint_store(const checkpoint *self, results_folder *folder, bool durable,
                             seam_error *error)
{
    seam_pool pool = {0};
    const seam_bytes bytes = checkpoint_encode(self, &pool);
    seam_status status = seam_pool_check(&pool, error);
    if (status == SEAM_OK) {
        status = folder_write(folder, (folder_file){last, previous, durable}, &bytes, 1, error);
    }
    seam_pool_release(&pool);
    return status;
}

bool checkpoint_exists(const results_folder *folder)
{
    return folder_holds(folder, last) || folder_holds(folder, previous);
}

void checkpoint_drop_last(results_folder *folder)
{
    folder_remove(folder, last);
}

/* Rows that are added to a file that was edited, or saved from a spreadsheet, would not fit it. */
static seam_status check_table(const results_folder *folder, const char *name, table_extent wanted,
                               seam_error *error)
{
    seam_pool pool = {0};
    seam_bytes content = {0};
    seam_status status = folder_read(folder, name, &pool, &content, error);
    if (status == SEAM_OK && (content.size < wanted.size ||
                              libdeflate_crc32(0, content.at, wanted.size) != wanted.checksum)) {
        status = SEAM_FAIL(error, SEAM_FAILED, "%s has changed since", name);
    }
    seam_pool_release(&pool);
    return status;
}

static seam_status check_tables(const results_folder *folder, const checkpoint *saved,
                                seam_error *error)
{
    for (table_kind kind = 0; kind < TABLES; kind++) {
        char name[PATH_MAX];
        snprintf(name, sizeof name, FOLDER_OF_SPECIES "%s/%s", saved->species ? saved->species : "",
                 table_name(kind));
        if (saved->extent.table[kind].size > 0) {
            SEAM_TRY(check_table(folder, saved->species ? name : table_name(kind),
                                 saved->extent.table[kind], error));
        }
    }
    return SEAM_OK;
}

static seam_status read_file(const results_folder *folder, const char *name, seam_pool *pool,
                             checkpoint *found, seam_error *error)
{
    seam_pool scratch = {0};
    seam_bytes bytes;
    seam_status status = folder_read(folder, name, &scratch, &bytes, error);
    if (status == SEAM_OK) {
        status = checkpoint_decode(bytes, pool, found, error);
    }
    seam_pool_release(&scratch);
    const bool damaged = status == SEAM_FAILED;
    for (const checkpoint *each = found; status == SEAM_OK && each; each = each->next) {
        status = check_tables(folder, each, error);
    }
    if (status != SEAM_OK) {
        *found = (checkpoint){0};
        seam_error_set(error, NULL, "%s/%s %s: %s", folder_path(folder), name,
                       damaged ? "is damaged" : "cannot be used", error->text);
    }
    return status;
}

seam_status checkpoint_load(results_folder *folder, seam_pool *pool, checkpoint *loaded,
                            const char **damage, seam_error *error)
{
    *loaded = (checkpoint){0};
    *damage = NULL;
    seam_error first = {0}, second = {0};
    seam_status status = SEAM_OK;
    if (folder_holds(folder, last)) {
        status = read_file(folder, last, pool, loaded, &first);
        if (status != SEAM_FAILED) {
            *error = first;
            return status;
        }
    }
    if (folder_holds(folder, previous)) {
        status = read_file(folder, previous, pool, loaded, &second);
    }
    if (status != SEAM_OK) {
        return SEAM_FAIL(error, status, "cannot resume: %s%s%s; leave out --resume to start again",
                         first.text, first.text[0] && second.text[0] ? ", and " : "", second.text);
    }
    if (first.text[0]) {
        *damage = seam_pool_format(pool, "%s; falling back to the one before", first.text);
    }
    return seam_pool_check(pool, error);
}
