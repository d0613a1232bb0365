/* Escapes names, and spells numbers, for CSV and XML. */
#include "results/text.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"

/* The length of the UTF-8 character at `at`, or 0 when it is none that XML allows. */
static size_t character_length(const unsigned char *at)
{
    uint32_t code = 0;
    const size_t length = seam_text_character(at, SIZE_MAX, &code);
    return code == 0xFFFE || code == 0xFFFF ? 0 : length;
}

const char *text_clean(seam_pool *pool, const char *text)
{
    char *clean = text ? SEAM_NEW(pool, char, strlen(text) + 1) : NULL;
    for (size_t i = 0; clean && text[i];) {
        const unsigned char *at = (const unsigned char *)text + i;
        const size_t length = character_length(at);
        if (length == 0 || *at < 0x20 || *at == 0x7F) {
            clean[i++] = length == 0 ? '?' : ' ';
        } else {
            memcpy(clean + i, at, length);
            i += length;
        }
    }
    return clean;
}

const char *text_xml(seam_pool *pool, const char *text)
{
    static const char special[] = "&<>\"'";
    static const char *const entity[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
    text = text_clean(pool, text);
    char *escaped = text ? SEAM_NEW(pool, char, 6 * strlen(text) + 1) : NULL;
    for (char *out = escaped; out && *text; text++) {
        const char *found = strchr(special, *text);
        out = found ? stpcpy(out, entity[found - special]) : mempcpy(out, text, 1);
    }
    return escaped;
}

const char *text_csv(seam_pool *pool, const char *text)
{
    text = text_clean(pool, text);
    char *field = text ? SEAM_NEW(pool, char, 2 * strlen(text) + 4) : NULL;
    if (!field) {
        return NULL;
    }
    const char *quote = strpbrk(text, ",;\"") ? "\"" : "";
    char *out = stpcpy(field, quote);
    if (strspn(text + strspn(text, " "), "=+-@") > 0) {
        *out++ = '\'';
    }
    for (; *text; text++) {
        out = *text == '"' ? stpcpy(out, "\"\"") : mempcpy(out, text, 1);
    }
    stpcpy(out, quote);
    return field;
}

char *text_number(char *out, double value)
{
    return out + strfromd(out, NUMBER_ROOM + 1, "%.15g", isnan(value) ? NAN : value + 0.0);
}
