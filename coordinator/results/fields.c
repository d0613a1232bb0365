/* Writes each output time's field files, and their list. */
#include "results/fields.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/tree.h"
#include "results/prisms.h"
#include "results/text.h"
#include "results/ucn.h"

/* Of a field file's name, which with its number must fit in 255 bytes. */
enum { LONGEST_STEM = 100 };
enum { MOST_SYNCED_SINGLY = 200 }; /* files, each of which takes some milliseconds */

typedef struct {
    char text[LONGEST_STEM + 64];
} file_name;

/* A name that had to change gets the subdomain's number, which keeps it distinct. */
static const char *file_stem(const char *name, size_t index, seam_pool *pool)
{
    static const char safe[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.";
    if (!name[strspn(name, safe)] && strlen(name) <= LONGEST_STEM) {
        return name;
    }
    char *stem = seam_pool_format(pool, "%.*s~%zu", LONGEST_STEM, name, index + 1);
    for (size_t i = 0; stem && name[i] && i < LONGEST_STEM; i++) {
        if (!strchr(safe, stem[i])) {
            stem[i] = '_';
        }
    }
    return stem;
}

static file_name name_file(const fields *self, size_t subdomain, size_t output)
{
    file_name name;
    snprintf(name.text, sizeof name.text, "fields/%s-%04zu.vtu", self->stem[subdomain], output);
    return name;
}

void fields_release(fields *self)
{
    seam_pool_release(&self->writer_pool);
}

static seam_status make_writers(fields *self, seam_error *error)
{
    seam_pool_release(&self->writer_pool);
    self->period = self->info->period;
    for (size_t i = 0; i < self->info->subdomains; i++) {
        SEAM_TRY(vtu_create(&self->writer[i], &self->info->subdomain[i].description,
                            self->shapes ? &self->shapes[i] : NULL, &self->writer_pool, error));
    }
    return SEAM_OK;
}

seam_status fields_create(fields *self, const case_file *config, const simulation_info *info,
                          results_folder *folder, size_t written, seam_pool *pool,
                          seam_error *error)
{
    *self = (fields){.config = config,
                     .info = info,
                     .folder = folder,
                     .writer = SEAM_NEW(pool, vtu_writer, info->subdomains),
                     .shapes = config->grid ? SEAM_NEW(pool, vtu_shapes, info->subdomains) : NULL,
                     .stem = SEAM_NEW(pool, const char *, info->subdomains),
                     .label = SEAM_NEW(pool, const char *, info->subdomains),
                     .written = written,
                     .listed = SIZE_MAX};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t i = 0; i < info->subdomains; i++) {
        self->stem[i] = file_stem(info->subdomain[i].name, i, pool);
        self->label[i] = text_xml(pool, info->subdomain[i].name);
        if (self->shapes) {
            self->shapes[i] = prisms_encode(config->grid, i, pool);
        }
    }
    SEAM_TRY(seam_pool_check(pool, error));
    SEAM_TRY(make_writers(self, error));
    SEAM_TRY(config->grid ? ucn_start(config, folder, written, error) : SEAM_OK);
    SEAM_TRY(fields_flush(self, false, error));
    for (size_t i = 0; i < info->subdomains; i++) {
        for (size_t k = written; folder_holds(folder, name_file(self, i, k).text); k++) {
            folder_remove(folder, name_file(self, i, k).text);
        }
    }
    return SEAM_OK;
}

seam_status fields_add(fields *self, const window_record *record, seam_error *error)
{
    if (record->outputs > 0 && self->period != self->info->period) {
        SEAM_TRY(make_writers(self, error));
    }
    for (size_t sample = 0; sample < record->outputs; sample++) {
        const size_t output = record->first_output + sample;
        for (size_t i = 0; i < self->info->subdomains; i++) {
            if (self->info->interrupt && *self->info->interrupt && output > record->first_output) {
                self->written = record->first_output;
                return SEAM_INTERRUPTED;
            }
            vtu_writer *writer = &self->writer[i];
            if (writer->parts > 0) {
                const double *values =
                    record->committed[i].fields.at + sample * writer->mesh->subdomain.cells;
                SEAM_TRY(vtu_write(writer, values, self->folder, name_file(self, i, output).text,
                                   error));
            }
        }
        SEAM_TRY(self->config->grid ? ucn_add(self->config, self->folder, record, sample, error)
                                    : SEAM_OK);
        self->written = output + 1;
    }
    return SEAM_OK;
}

static void print_list(const fields *self, FILE *stream)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
          "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          stream);
    for (size_t output = 0; output < self->written; output++) {
        char time[NUMBER_ROOM + 1] = "";
        text_number(time, self->config->output[output]);
        for (size_t i = 0; i < self->info->subdomains; i++) {
            if (self->writer[i].parts > 0) {
                fprintf(stream, "<DataSet timestep=\"%s\" part=\"%zu\" name=\"%s\" file=\"%s\"/>\n",
                        time, i, self->label[i], name_file(self, i, output).text);
            }
        }
    }
    fputs("</Collection>\n</VTKFile>\n", stream);
}

static seam_status write_list(const fields *self, seam_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream) {
        print_list(self, stream);
    }
    seam_status status = SEAM_OK;
    if (stream && fclose(stream) == 0) {
        status = folder_write(self->folder, (folder_file){.name = "fields.pvd"},
                              &(seam_bytes){text, size}, 1, error);
    } else {
        status = SEAM_FAIL(error, SEAM_FAILED, "out of memory while listing the field files");
    }
    free(text);
    return status;
}

seam_status fields_flush(fields *self, bool durable, seam_error *error)
{
    if (self->listed != self->written) {
        SEAM_TRY(write_list(self, error));
        self->listed = self->written;
    }
    if (!durable || self->synced == self->written) {
        return SEAM_OK;
    }
    if ((self->written - self->synced) * self->info->subdomains > MOST_SYNCED_SINGLY) {
        self->synced = self->written;
        return folder_sync_all(self->folder, error);
    }
    for (; self->synced < self->written; self->synced++) {
        for (size_t i = 0; i < self->info->subdomains; i++) {
            SEAM_TRY(folder_sync(self->folder, name_file(self, i, self->synced).text, error));
        }
    }
    SEAM_TRY(self->config->grid ? folder_sync(self->folder, UCN_NAME, error) : SEAM_OK);
    return folder_sync(self->folder, "fields", error);
}
