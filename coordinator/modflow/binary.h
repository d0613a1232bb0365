/* Reading MODFLOW's binary files: Fortran's streams of little-endian integers, reals and padded
 * text. Reading past the end gives zeros and sets `ended`, so a caller checks that once a record.
 */
#ifndef SEAM_MODFLOW_BINARY_H
#define SEAM_MODFLOW_BINARY_H

#include <stdint.h>
#include <stdio.h>

#include "seam.h"

/* {0} is closed. */
typedef struct {
    FILE *stream;
    const char *name; /* for messages */
    size_t size, position;
    size_t real; /* bytes in one: 4 or 8 */
    bool ended;
} binary_file;

/* A name of up to 16 letters, without its padding. */
typedef struct {
    char text[17];
} short_name;

/* Takes only a regular file. */
seam_status binary_open(const char *path, const char *name, binary_file *self, seam_error *error);
void binary_close(binary_file *self);

/* Also clears `ended`. */
void binary_seek(binary_file *self, size_t position);
/* Whether `count` items of `size` bytes are left. If not, the file has ended. */
bool binary_holds(binary_file *self, double count, size_t size);
void binary_skip(binary_file *self, double count, size_t size);

void binary_read(binary_file *self, void *to, size_t bytes);
int32_t binary_integer(binary_file *self);
double binary_real(binary_file *self);
void binary_reals(binary_file *self, double *to, size_t count);
/* Gives an empty name for anything but printable ASCII. */
short_name binary_name(binary_file *self);

/* A CRC-32 of the whole file, going on from `sum`. */
uint32_t binary_checksum(binary_file *self, uint32_t sum);

/* Each has SEAM_BAD_INPUT as its value, and starts its text with the file's name. */
#define BINARY_REJECT(self, error, ...)                                                            \
    (seam_error_set(error, NULL, __VA_ARGS__), binary_blame(self, error), SEAM_BAD_INPUT)
#define BINARY_CUT_SHORT(self, error)                                                              \
    BINARY_REJECT(self, error,                                                                     \
                  "it is cut short at %zu bytes; copy it whole, or run the flow model to its end", \
                  (self)->size)
void binary_blame(const binary_file *self, seam_error *error);

#endif
