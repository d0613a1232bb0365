/* Walks through MessagePack's formats without unpacking them. */
#include "wire/scan.h"

#include <stdint.h>

#include "wire/shape.h"

typedef enum { UNUSED, PAYLOAD, ITEMS, PAIRS } contents;

/* What follows a first byte: a big-endian length of `width` bytes, to which `fixed` is added. */
typedef struct {
    contents holds;
    uint8_t width, fixed;
} wire_format;

static wire_format format_of(uint8_t first)
{
    static const wire_format from_c0[32] = {
        {PAYLOAD, 0, 0},  {UNUSED, 0, 0},  {PAYLOAD, 0, 0}, {PAYLOAD, 0, 0}, /* nil, booleans */
        {PAYLOAD, 1, 0},  {PAYLOAD, 2, 0}, {PAYLOAD, 4, 0},                  /* bin */
        {PAYLOAD, 1, 1},  {PAYLOAD, 2, 1}, {PAYLOAD, 4, 1},                  /* ext */
        {PAYLOAD, 0, 4},  {PAYLOAD, 0, 8},                                   /* float */
        {PAYLOAD, 0, 1},  {PAYLOAD, 0, 2}, {PAYLOAD, 0, 4}, {PAYLOAD, 0, 8}, /* uint */
        {PAYLOAD, 0, 1},  {PAYLOAD, 0, 2}, {PAYLOAD, 0, 4}, {PAYLOAD, 0, 8}, /* int */
        {PAYLOAD, 0, 2},  {PAYLOAD, 0, 3}, {PAYLOAD, 0, 5}, {PAYLOAD, 0, 9}, /* fixext */
        {PAYLOAD, 0, 17},                                                    /* fixext 16 */
        {PAYLOAD, 1, 0},  {PAYLOAD, 2, 0}, {PAYLOAD, 4, 0},                  /* str */
        {ITEMS, 2, 0},    {ITEMS, 4, 0},   {PAIRS, 2, 0},   {PAIRS, 4, 0},   /* array, map */
    };
    if (first < 0x80 || first >= 0xe0) {
        return (wire_format){PAYLOAD, 0, 0};
    }
    if (first < 0xa0) {
        return (wire_format){first < 0x90 ? PAIRS : ITEMS, 0, first & 0x0f};
    }
    return first < 0xc0 ? (wire_format){PAYLOAD, 0, first & 0x1f} : from_c0[first - 0xc0];
}

typedef struct {
    const uint8_t *byte;
    size_t size, at;
    uint64_t values; /* declared so far */
} scanner;

static seam_status scan_value(scanner *self, int depth, seam_error *error)
{
    if (self->at == self->size || format_of(self->byte[self->at]).width >= self->size - self->at) {
        return SEAM_FAIL(error, SEAM_FAILED, "the message is cut short after %zu bytes",
                         self->size);
    }
    const size_t start = self->at++;
    const wire_format form = format_of(self->byte[start]);
    if (form.holds == UNUSED) {
        return SEAM_FAIL(error, SEAM_FAILED, "the message is not MessagePack at byte %zu", start);
    }
    uint64_t length = 0;
    for (int i = 0; i < form.width; i++) {
        length = length << 8 | self->byte[self->at++];
    }
    length = (length + form.fixed) * (form.holds == PAIRS ? 2 : 1);
    if (length > self->size - self->at) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "the message declares a length of %llu at byte %zu, but only %zu bytes "
                         "follow",
                         (unsigned long long)length, start, self->size - self->at);
    }
    if (form.holds == PAYLOAD) {
        self->at += length;
        return SEAM_OK;
    }
    self->values += length;
    if (self->values > SEAM_MAX_VALUES || depth > SEAM_MAX_DEPTH) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "the message has more than %d values, or is nested more than %d deep",
                         SEAM_MAX_VALUES, SEAM_MAX_DEPTH);
    }
    for (uint64_t i = 0; i < length; i++) {
        SEAM_TRY(scan_value(self, depth + 1, error));
    }
    return SEAM_OK;
}

seam_status seam_scan(const void *bytes, size_t size, seam_error *error)
{
    scanner self = {.byte = bytes, .size = size};
    if (size > 0 && format_of(self.byte[0]).holds != PAIRS) {
        return SEAM_FAIL(error, SEAM_FAILED, "the message is not a MessagePack map");
    }
    SEAM_TRY(scan_value(&self, 1, error));
    if (self.at < size) {
        return SEAM_FAIL(error, SEAM_FAILED, "the message has %zu bytes after its end",
                         size - self.at);
    }
    return SEAM_OK;
}
