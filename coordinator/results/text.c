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

enum { DIGITS = 15 };

/* value * 10^power, to the nearest whole number. The spare bits of a long double absorb the
 * round-off of the few products. */
static uint64_t scaled(double value, int power)
{
    static const long double tens[] = {1e1L, 1e2L, 1e4L, 1e8L, 1e16L, 1e32L, 1e64L, 1e128L, 1e256L};
    long double factor = 1;
    for (unsigned rest = (unsigned)abs(power), i = 0; rest > 0; rest /= 2, i++) {
        factor *= rest % 2 ? tens[i] : 1;
    }
    return (uint64_t)llrintl(power < 0 ? value / factor : value * factor);
}

/* Fills in the digits of a positive value, and returns the exponent of the first. */
static int decimal_digits(double value, char digit[DIGITS])
{
    int exponent = (int)floor(ilogb(value) * (M_LN2 / M_LN10)); /* right, or one too low */
    uint64_t whole = scaled(value, DIGITS - 1 - exponent);
    while (whole >= 1000000000000000U) {
        whole = scaled(value, DIGITS - 1 - ++exponent);
    }
    for (int i = DIGITS; i-- > 0; whole /= 10) {
        digit[i] = (char)('0' + whole % 10);
    }
    return exponent;
}

char *text_number(char *out, double value)
{
    if (value < 0) {
        *out++ = '-';
    }
    if (value == 0 || !isfinite(value)) {
        return value == 0 ? mempcpy(out, "0", 1) : mempcpy(out, isnan(value) ? "nan" : "inf", 3);
    }
    char digit[DIGITS];
    const int exponent = decimal_digits(fabs(value), digit);
    size_t count = DIGITS;
    while (count > 1 && digit[count - 1] == '0') {
        count--;
    }
    const bool plain = exponent >= -4 && exponent < DIGITS;
    if (plain && exponent < 0) {
        return mempcpy(mempcpy(out, "0.000", (size_t)(1 - exponent)), digit, count);
    }
    const size_t before = plain ? (size_t)exponent + 1 : 1;
    out = mempcpy(out, digit, before);
    if (count > before) {
        *out++ = '.';
        out = mempcpy(out, digit + before, count - before);
    }
    if (!plain) {
        const int size = abs(exponent);
        out = mempcpy(out, exponent < 0 ? "e-" : "e+", 2);
        if (size >= 100) {
            *out++ = (char)('0' + size / 100);
        }
        *out++ = (char)('0' + size / 10 % 10);
        *out++ = (char)('0' + size % 10);
    }
    return out;
}
