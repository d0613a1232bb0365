/* Reads a file, and decodes its text to UTF-8. */
#include "case/files/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static seam_status too_large(size_t limit, seam_error *error)
{
    return SEAM_REJECT(error, NULL,
                       "the file is larger than the limit of %zu MB; check that it is the right "
                       "one, and keep large fields in .npy files",
                       limit / 1000000);
}

static seam_status read_open_file(int file, size_t limit, bool streams, seam_pool *pool,
                                  file_bytes *bytes, seam_error *error)
{
    struct stat status;
    if (fstat(file, &status) != 0 || S_ISDIR(status.st_mode) ||
        (!streams && !S_ISREG(status.st_mode))) {
        return SEAM_REJECT(error, NULL, "this is a folder, a pipe or a device; name a file");
    }
    const size_t room = S_ISREG(status.st_mode) ? (size_t)status.st_size : limit;
    if (room > limit) {
        return too_large(limit, error);
    }
    *bytes = (file_bytes){.at = SEAM_NEW(pool, char, room + 2)};
    SEAM_TRY(seam_pool_check(pool, error));
    ssize_t got = 1;
    while (got > 0 && bytes->size <= room) {
        got = read(file, bytes->at + bytes->size, room + 1 - bytes->size);
        if (got < 0) {
            return SEAM_REJECT(error, NULL, "cannot read the file: %s", strerror(errno));
        }
        bytes->size += (size_t)got;
    }
    if (bytes->size > limit) {
        return too_large(limit, error);
    }
    if (bytes->size > room) {
        return SEAM_REJECT(error, NULL, "the file is still growing; wait until it is written");
    }
    return SEAM_OK;
}

seam_status file_read(const char *path, size_t limit, bool streams, seam_pool *pool,
                      file_bytes *bytes, seam_error *error)
{
    /* Opening a pipe would wait for its writer. */
    const int file = open(path, O_RDONLY | O_CLOEXEC | (streams ? 0 : O_NONBLOCK));
    if (file < 0) {
        return SEAM_REJECT(error, NULL, "cannot open the file: %s; check the path%s",
                           strerror(errno),
                           strchr(path, '\\') ? ", and write / between folders" : "");
    }
    const seam_status status = read_open_file(file, limit, streams, pool, bytes, error);
    close(file);
    return status;
}

static bool starts_with(file_bytes bytes, const char *mark, size_t size)
{
    return bytes.size >= size && memcmp(bytes.at, mark, size) == 0;
}

/* UTF-16 or UTF-32, or NULL. Without a mark, UTF-16 shows as a zero in every other byte. */
static const char *wide_encoding(file_bytes bytes)
{
    if (starts_with(bytes, "\xFF\xFE\0\0", 4) || starts_with(bytes, "\0\0\xFE\xFF", 4)) {
        return bytes.at[0] ? "UTF-32LE" : "UTF-32BE";
    }
    const size_t pairs = (bytes.size < 4096 ? bytes.size : 4096) / 2;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < 2 * pairs; i++) {
        zeros[i % 2] += bytes.at[i] == '\0';
    }
    if (starts_with(bytes, "\xFE\xFF", 2)) {
        return "UTF-16BE";
    }
    if (starts_with(bytes, "\xFF\xFE", 2) || 2 * zeros[1] > pairs) {
        return "UTF-16LE";
    }
    return 2 * zeros[0] > pairs ? "UTF-16BE" : NULL;
}

/* Converts to UTF-8. A byte that the encoding lacks is taken as Latin-1, and counted in `strays`.
 */
static seam_status convert(const char *encoding, file_bytes from, seam_pool *pool, file_bytes *to,
                           size_t *strays, seam_error *error)
{
    size_t room = 4 * from.size;
    char *start = SEAM_NEW(pool, char, room + 1);
    char *out = start;
    SEAM_TRY(seam_pool_check(pool, error));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return SEAM_REJECT(error, NULL,
                           "this system has no encoding \"%s\"; name one from `iconv -l`, or save "
                           "the file as UTF-8",
                           encoding);
    }
    *strays = 0;
    while (iconv(converter, &from.at, &from.size, &out, &room) == (size_t)-1 && room >= 2 &&
           from.size > 0) {
        const unsigned char byte = (unsigned char)*from.at++;
        const unsigned char letter = byte < 0xA0 ? 0xBF : byte; /* YAML refuses control codes */
        *out++ = (char)(0xC0 | letter >> 6);
        *out++ = (char)(0x80 | (letter & 0x3F));
        from.size--;
        room -= 2;
        ++*strays;
    }
    iconv_close(converter);
    *to = (file_bytes){start, (size_t)(out - start)};
    return SEAM_OK;
}

static size_t count_high_bytes(const char *text, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        count += (unsigned char)text[i] >= 0x80;
    }
    return count;
}

bool is_ascii(const char *text, size_t size)
{
    return count_high_bytes(text, size) == 0;
}

/* What is not ASCII is UTF-8 if most of it reads so, and otherwise a legacy code page. */
static seam_status convert_narrow(file_bytes *bytes, seam_pool *pool, bool *guessed,
                                  seam_error *error)
{
    const size_t mark = starts_with(*bytes, "\xEF\xBB\xBF", 3) ? 3 : 0;
    const file_bytes from = {bytes->at + mark, bytes->size - mark};
    size_t strays = 0;
    SEAM_TRY(convert("UTF-8", from, pool, bytes, &strays, error));
    if (strays == 0) {
        return SEAM_OK;
    }
    char encoding[32] = "WINDOWS-1252";
    const char *named = memmem(from.at, from.size < 256 ? from.size : 256, "coding:", 7);
    *guessed = !named || sscanf(named, "coding: %31[A-Za-z0-9_-]", encoding) != 1;
    if (*guessed && 3 * strays <= count_high_bytes(from.at, from.size)) {
        return SEAM_OK;
    }
    return convert(encoding, from, pool, bytes, &strays, error);
}

/* Drops the invisible bytes that editors add: byte-order marks, which joined files have inside too,
 * carriage returns, and the Ctrl-Z that ends a DOS file. */
static void tidy(file_bytes bytes)
{
    char *out = bytes.at;
    for (const char *in = bytes.at; *in; in++) {
        if (*in == '\xEF' && strncmp(in, "\xEF\xBB\xBF", 3) == 0) {
            in += 2;
        } else if (*in == '\r') {
            in += strspn(in, "\r") - 1;
            in += in[1] == '\n';
            *out++ = '\n';
        } else if (*in != '\x1A' || in[1 + strspn(in + 1, "\x1A\r\n")] != '\0') {
            *out++ = *in;
        }
    }
    *out = '\0';
}

seam_status text_decode(file_bytes bytes, seam_pool *pool, plain_text *text, seam_error *error)
{
    const char *wide = wide_encoding(bytes);
    size_t strays = 0;
    *text = (plain_text){0};
    if (wide) {
        SEAM_TRY(convert(wide, bytes, pool, &bytes, &strays, error));
    } else if (strlen(bytes.at) == bytes.size && !is_ascii(bytes.at, bytes.size)) {
        SEAM_TRY(convert_narrow(&bytes, pool, &text->guessed, error));
    }
    if (strays > 0 || strlen(bytes.at) != bytes.size) {
        return SEAM_REJECT(error, NULL,
                           "this is not text, or it is damaged; unpack it, or save it from its "
                           "program as plain text or CSV");
    }
    tidy(bytes);
    text->at = bytes.at;
    return SEAM_OK;
}
