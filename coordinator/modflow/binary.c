/* Reads the integers, reals and texts of a MODFLOW binary file. */
#include "modflow/binary.h"

#include <errno.h>
#include <libdeflate.h>
#include <string.h>
#include <sys/stat.h>

enum { CHUNK = 4096 };

seam_status binary_open(const char *path, const char *name, binary_file *self, seam_error *error)
{
    struct stat about;
    *self = (binary_file){.name = name, .real = sizeof(double)};
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode)) {
        return BINARY_REJECT(self, error, "it is not a file; name one that MODFLOW 6 wrote");
    }
    self->stream = fopen(path, "rbe");
    if (!self->stream) {
        return BINARY_REJECT(self, error, "%s; correct the path, or run the flow model",
                             strerror(errno));
    }
    self->size = (size_t)about.st_size;
    return SEAM_OK;
}

void binary_close(binary_file *self)
{
    if (self->stream) {
        fclose(self->stream);
    }
    *self = (binary_file){0};
}

void binary_blame(const binary_file *self, seam_error *error)
{
    seam_error_set(error, NULL, "%s: %s", self->name, error->text);
}

void binary_seek(binary_file *self, size_t position)
{
    self->position = position;
    self->ended = fseeko(self->stream, (off_t)position, SEEK_SET) != 0;
}

bool binary_holds(binary_file *self, double count, size_t size)
{
    self->ended |= !(count >= 0 && count * (double)size <= (double)(self->size - self->position));
    return !self->ended;
}

void binary_skip(binary_file *self, double count, size_t size)
{
    if (binary_holds(self, count, size)) {
        binary_seek(self, self->position + (size_t)count * size);
    }
}

void binary_read(binary_file *self, void *to, size_t bytes)
{
    if (binary_holds(self, (double)bytes, 1) && fread(to, 1, bytes, self->stream) == bytes) {
        self->position += bytes;
    } else {
        self->ended = true;
        memset(to, 0, bytes);
    }
}

int32_t binary_integer(binary_file *self)
{
    int32_t value = 0;
    binary_read(self, &value, sizeof value);
    return value;
}

void binary_reals(binary_file *self, double *to, size_t count)
{
    binary_read(self, to, count * self->real);
    for (size_t i = count; self->real == sizeof(float) && i-- > 0;) {
        float narrow = 0;
        memcpy(&narrow, (const char *)to + i * sizeof narrow, sizeof narrow);
        to[i] = narrow;
    }
}

double binary_real(binary_file *self)
{
    double value = 0;
    binary_reals(self, &value, 1);
    return value;
}

short_name binary_name(binary_file *self)
{
    short_name padded = {0};
    short_name name = {0};
    binary_read(self, padded.text, sizeof padded.text - 1);
    size_t length = sizeof padded.text - 1;
    for (size_t i = 0; i < length; i++) {
        if (padded.text[i] < ' ' || padded.text[i] > '~') {
            return name;
        }
    }
    while (length > 0 && padded.text[length - 1] == ' ') {
        padded.text[--length] = '\0';
    }
    const size_t start = strspn(padded.text, " ");
    memcpy(name.text, padded.text + start, length - start);
    return name;
}

uint32_t binary_checksum(binary_file *self, uint32_t sum)
{
    char chunk[CHUNK];
    binary_seek(self, 0);
    while (!self->ended && self->position < self->size) {
        const size_t left = self->size - self->position;
        const size_t bytes = left < CHUNK ? left : CHUNK;
        binary_read(self, chunk, bytes);
        sum = libdeflate_crc32(sum, chunk, bytes);
    }
    return sum;
}
