/* Decodes and cleans UTF-8. */
#include "core/text.h"

#include <stdbool.h>
#include <stdint.h>

size_t seam_text_character(const unsigned char *byte, size_t left, uint32_t *character)
{
    if (byte[0] < 0x80) {
        *character = byte[0];
        return 1;
    }
    const size_t length = byte[0] >= 0xf0 ? 4 : byte[0] >= 0xe0 ? 3 : 2;
    if (byte[0] < 0xc0 || byte[0] > 0xf4 || length > left) {
        return 0;
    }
    uint32_t code = byte[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((byte[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (byte[i] & 0x3fU);
    }
    static const uint32_t lowest[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    *character = code;
    return code >= lowest[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

/* The length of the printable character at the start of `byte`, or 0. */
static size_t printable_length(const unsigned char *byte, size_t left)
{
    uint32_t code = 0;
    const size_t length = seam_text_character(byte, left, &code);
    return (code >= ' ' && code != 0x7f) || code == '\n' || code == '\t' ? length : 0;
}

void seam_text_clean(char *text, size_t size)
{
    for (size_t at = 0; at < size;) {
        const size_t length = printable_length((const unsigned char *)text + at, size - at);
        if (length == 0) {
            text[at++] = '?';
        }
        at += length;
    }
}
