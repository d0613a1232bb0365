/* Parses one number, with either decimal mark. */
#include "case/files/number.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST = 400 }; /* "%f" of the largest double fits */

/* Copies a number into the form that strtod reads. Seam never leaves the C locale. */
typedef struct {
    const char *in, *end;
    char *out;
} copier;

static bool next_is(const copier *self, const char *choices)
{
    return self->in < self->end && *self->in && strchr(choices, *self->in);
}

static size_t copy_digits(copier *self)
{
    const char *start = self->in;
    while (self->in < self->end && *self->in >= '0' && *self->in <= '9') {
        *self->out++ = *self->in++;
    }
    return (size_t)(self->in - start);
}

static void copy_sign(copier *self)
{
    if (next_is(self, "+-")) {
        *self->out++ = *self->in++;
    } else if (self->end - self->in > 3 && memcmp(self->in, "\u2212", 3) == 0) {
        *self->out++ = '-';
        self->in += 3;
    }
}

/* The bytes of a space or an apostrophe that comes next. */
static size_t space_size(const copier *self)
{
    static const char *const SPACES[] = {" ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};
    for (size_t i = 0; self->in < self->end && i < sizeof SPACES / sizeof *SPACES; i++) {
        const size_t size = *self->in == *SPACES[i] ? strlen(SPACES[i]) : 0;
        if (size > 0 && size < (size_t)(self->end - self->in) &&
            memcmp(self->in, SPACES[i], size) == 0) {
            return size;
        }
    }
    return 0;
}

number_reading number_read(const char *text, size_t size, char mark)
{
    const number_reading none = {0};
    if (size == 0 || size > LONGEST) {
        return none;
    }
    char standard[LONGEST + 1];
    copier copy = {text, text + size, standard};
    copy_sign(&copy);
    const bool leading_zero = next_is(&copy, "0");
    size_t digits = copy_digits(&copy);
    const bool grouped = next_is(&copy, mark == '.' ? "," : ".");
    const bool spaced = space_size(&copy) > 0;
    while (spaced ? space_size(&copy) > 0 : next_is(&copy, mark == '.' ? "," : ".")) {
        copy.in += spaced ? space_size(&copy) : 1;
        if (leading_zero || digits == 0 || digits > 3 || copy_digits(&copy) != 3) {
            return none;
        }
    }
    if (copy.in < copy.end && *copy.in == mark) {
        copy.in++;
        *copy.out++ = '.';
        digits += copy_digits(&copy);
    }
    if (next_is(&copy, "eEdD") && !grouped) {
        copy.in++;
        *copy.out++ = 'e';
        copy_sign(&copy);
        digits = copy_digits(&copy) > 0 ? digits : 0;
    }
    if (digits == 0 || copy.in != copy.end) {
        return none;
    }
    *copy.out = '\0';
    return (number_reading){!grouped && !spaced, grouped, spaced, strtod(standard, NULL)};
}
