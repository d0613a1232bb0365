#include "case/files/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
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

/* With `lenient`, a byte that the encoding lacks becomes "?". SEAM_BAD_INPUT comes unworded. */
static seam_status convert(const char *encoding, bool lenient, file_bytes *bytes, seam_pool *pool,
                           seam_error *error)
{
    size_t in_left = bytes->size;
    size_t out_left = 3 * bytes->size;
    char *in = bytes->at;
    char *start = SEAM_NEW(pool, char, out_left + 1);
    char *out = start;
    SEAM_TRY(seam_pool_check(pool, error));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return SEAM_FAIL(error, SEAM_FAILED, "this system cannot convert %s; save it as UTF-8",
                         encoding);
    }
    while (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1 && lenient) {
        in++;
        in_left--;
        *out++ = '?';
        out_left--;
    }
    iconv_close(converter);
    if (in_left > 0) {
        return SEAM_BAD_INPUT;
    }
    *bytes = (file_bytes){start, (size_t)(out - start)};
    return SEAM_OK;
}

static bool is_ascii(file_bytes bytes)
{
    unsigned char all = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        all |= (unsigned char)bytes.at[i];
    }
    return all < 0x80;
}

/* Drops what editors add unseen: marks, which joined files have inside too, carriage returns, and
 * the Ctrl-Z that ends a DOS file. */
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

seam_status text_decode(file_bytes bytes, seam_pool *pool, char **text, seam_error *error)
{
    const char *wide = wide_encoding(bytes);
    seam_status status = SEAM_OK;
    if (wide) {
        status = convert(wide, false, &bytes, pool, error);
    } else if (!is_ascii(bytes)) {
        status = convert("UTF-8", false, &bytes, pool, error);
        if (status == SEAM_BAD_INPUT) {
            const size_t mark = starts_with(bytes, "\xEF\xBB\xBF", 3) ? 3 : 0;
            bytes = (file_bytes){bytes.at + mark, bytes.size - mark};
            status = convert("WINDOWS-1252", true, &bytes, pool, error);
        }
    }
    if (status == SEAM_BAD_INPUT || (status == SEAM_OK && strlen(bytes.at) != bytes.size)) {
        return SEAM_REJECT(error, NULL,
                           "this is not text, or it is damaged; unpack it, or save it from its "
                           "program as plain text or CSV");
    }
    SEAM_TRY(status);
    tidy(bytes);
    *text = bytes.at;
    return SEAM_OK;
}
