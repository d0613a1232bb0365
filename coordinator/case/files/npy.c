/* NumPy's format: a magic string, a version, the header's length, a Python dict as text, and the
 * array's bytes. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "case/files/formats.h"
#include "core/tree.h"

/* Bytes, as version 1 of the format allows. A plain array's header has about a hundred. */
enum { LONGEST_HEADER = 65536 };

typedef struct {
    bool big_endian;
    char kind; /* f, i, u or b */
    size_t size;
    bool column_major;
    size_t rank;
    size_t extent[3]; /* slowest first, leaving out those of 1 */
    span shape;       /* as written */
    size_t offset;    /* of the array */
} npy_header;

bool is_npy(file_bytes bytes)
{
    return bytes.size >= 12 && memcmp(bytes.at, "\x93NUMPY", 6) == 0;
}

static uint64_t read_unsigned(const char *at, size_t size, bool big_endian)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        bits = bits << 8 | (unsigned char)at[big_endian ? i : size - 1 - i];
    }
    return bits;
}

/* Where a key's value starts in the dict; an empty text when the key is not there. */
static const char *value_of(const char *dict, const char *key)
{
    const char *found = strstr(dict, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static seam_status read_type(const char *text, npy_header *header, seam_error *error)
{
    const size_t length = strcspn(text, "'\"");
    if (length == 3 && strchr("<>|=", text[0]) && strchr("fiub", text[1]) &&
        strchr(text[1] == 'f' ? "48" : "1248", text[2])) {
        header->big_endian = text[0] == '>';
        header->kind = text[1];
        header->size = (size_t)(text[2] - '0');
        return SEAM_OK;
    }
    return SEAM_REJECT(error, NULL,
                       "its type, \"%.*s\", is not a plain float or integer; save it with "
                       "numpy.save(path, array.astype(float))",
                       SPAN(((span){text, length})));
}

static seam_status reject_damaged(seam_error *error)
{
    return SEAM_REJECT(error, NULL, "its .npy header is damaged; save it again with numpy.save");
}

static seam_status read_header(file_bytes bytes, seam_pool *pool, npy_header *header,
                               seam_error *error)
{
    const size_t start = bytes.at[6] == 1 ? 10 : 12;
    const size_t length = read_unsigned(bytes.at + 8, start - 8, false);
    if (bytes.at[6] < 1 || bytes.at[6] > 3 || length > LONGEST_HEADER ||
        start + length > bytes.size) {
        return reject_damaged(error);
    }
    const char *dict = seam_pool_text(pool, bytes.at + start, length);
    SEAM_TRY(seam_pool_check(pool, error));
    const char *order = value_of(dict, "fortran_order");
    const char *next = value_of(dict, "shape");
    if (*next != '(' || !strchr(next, ')') || (*order != 'T' && *order != 'F')) {
        return reject_damaged(error);
    }
    *header = (npy_header){.column_major = *order == 'T',
                           .shape = {next, strcspn(next, ")") + 1},
                           .offset = start + length};
    for (next += strspn(next, "( "); *next != ')'; next += strspn(next, "L, ")) {
        char *end = NULL;
        const size_t extent = strtoul(next, &end, 10);
        if (end == next) {
            return reject_damaged(error);
        }
        if (extent != 1 && header->rank++ < 3) {
            header->extent[header->rank - 1] = extent;
        }
        next = end;
    }
    return read_type(value_of(dict, "descr"), header, error);
}

static seam_status check_shape(const npy_header *header, grid_shape shape, seam_error *error)
{
    size_t rank = 0;
    bool same = true;
    for (size_t axis = 3; axis-- > 0;) {
        if (shape.cells[axis] > 1) {
            same = same && header->extent[rank] == shape.cells[axis];
            rank++;
        }
    }
    const bool flat = header->rank == 1 && header->extent[0] == grid_size(shape);
    if (flat || (same && rank == header->rank)) {
        return SEAM_OK;
    }
    if (shape.cells[2] > 1) {
        return SEAM_REJECT(error, NULL,
                           "its shape is %.*s, but the axes need (%zu, %zu, %zu); index it as "
                           "[z, y, x], or correct the axes",
                           SPAN(header->shape), shape.cells[2], shape.cells[1], shape.cells[0]);
    }
    return SEAM_REJECT(error, NULL,
                       "its shape is %.*s, but the axes need (%zu, %zu); index it as [y, x], or "
                       "correct the axes",
                       SPAN(header->shape), shape.cells[1], shape.cells[0]);
}

static double read_item(const char *at, const npy_header *header)
{
    const uint64_t bits = read_unsigned(at, header->size, header->big_endian);
    if (header->kind == 'f' && header->size == 4) {
        const uint32_t narrow = (uint32_t)bits;
        float value;
        memcpy(&value, &narrow, sizeof value);
        return value;
    }
    if (header->kind == 'f') {
        double value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    const bool negative =
        header->kind == 'i' && (at[header->big_endian ? 0 : header->size - 1] & 0x80);
    if (!negative) {
        return (double)bits;
    }
    uint64_t extended = bits; /* with its sign, to 64 bits */
    for (size_t byte = header->size; byte < 8; byte++) {
        extended |= (uint64_t)0xFF << 8 * byte;
    }
    return -(double)(~extended + 1);
}

seam_status npy_read(file_bytes bytes, grid_shape shape, seam_pool *pool, double **values,
                     seam_error *error)
{
    npy_header header = {0};
    SEAM_TRY(read_header(bytes, pool, &header, error));
    SEAM_TRY(check_shape(&header, shape, error));
    const size_t count = grid_size(shape);
    if (bytes.size - header.offset != count * header.size) {
        return SEAM_REJECT(error, NULL,
                           "it has %zu bytes of values where its header promises %zu; save one "
                           "array in it again, or copy it whole",
                           bytes.size - header.offset, count * header.size);
    }
    *values = SEAM_NEW(pool, double, count);
    SEAM_TRY(seam_pool_check(pool, error));
    const size_t *cells = shape.cells;
    for (size_t i = 0; i < count; i++) {
        const size_t x = i % cells[0];
        const size_t y = i / cells[0] % cells[1];
        const size_t z = i / cells[0] / cells[1];
        const size_t item =
            header.column_major && header.rank > 1 ? (x * cells[1] + y) * cells[2] + z : i;
        (*values)[i] = read_item(bytes.at + header.offset + item * header.size, &header);
    }
    return SEAM_OK;
}
