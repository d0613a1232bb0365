/* Reading a file, and making plain UTF-8 of text however it was saved. */
#ifndef SEAM_CASE_FILES_TEXT_H
#define SEAM_CASE_FILES_TEXT_H

#include "seam.h"

typedef struct {
    char *at; /* zero-terminated */
    size_t size;
} file_bytes;

/* Reads at most `limit` bytes. A pipe is taken only with `streams`. Errors do not name the file. */
seam_status file_read(const char *path, size_t limit, bool streams, seam_pool *pool,
                      file_bytes *bytes, seam_error *error);

typedef struct {
    char *at;     /* zero-terminated UTF-8, with "\n" line ends and no byte-order mark */
    bool guessed; /* its code page was taken to be Windows-1252 */
} plain_text;

/* Takes UTF-8, UTF-16 and UTF-32, and any code page that a comment such as "# coding: cp1251" names
 * near the top. May overwrite `bytes`. */
seam_status text_decode(file_bytes bytes, seam_pool *pool, plain_text *text, seam_error *error);

bool is_ascii(const char *text, size_t size);

#endif
