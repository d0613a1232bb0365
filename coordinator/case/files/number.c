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
    bool grouped = false;
    while (next_is(&copy, mark == '.' ? "," : ".")) {
        copy.in++;
        if (leading_zero || digits == 0 || digits > 3 || copy_digits(&copy) != 3) {
            return none;
        }
        grouped = true;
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
    return (number_reading){!grouped, grouped, strtod(standard, NULL)};
}
