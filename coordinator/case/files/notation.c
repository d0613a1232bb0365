/* Settles a table's separator and decimal mark from what its cells show. */
#include "case/files/notation.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "case/files/number.h"

static bool reads_with(span text, char mark)
{
    const number_reading reading = number_read(text.at, text.size, mark);
    return reading.plain || reading.grouped || reading.spaced;
}

bool is_number(span text)
{
    return reads_with(text, '.') || reads_with(text, ',');
}

size_t take_repeat(span *cell)
{
    const char *star = memchr(cell->at, '*', cell->size);
    const size_t digits = star ? (size_t)(star - cell->at) : 0;
    if (digits == 0 || digits > 10 || cell->at[0] == '0' ||
        strspn(cell->at, "0123456789") != digits) {
        return 1;
    }
    const size_t count = strtoul(cell->at, NULL, 10);
    *cell = (span){star + 1, cell->size - digits - 1};
    return count;
}

/* A comma parts numbers, unless each one can be inside a number and blanks or line ends part them.
 */
char notation_separator(row_cursor rows, size_t expected)
{
    bool commas = false;
    bool commas_outside = false;
    bool blanks = false;
    size_t count = 0;
    while (next_row(&rows)) {
        if (span_holds(rows.row, ';') || span_holds(rows.row, '|')) {
            return span_holds(rows.row, ';') ? ';' : '|';
        }
        const bool look = span_holds(rows.row, ',');
        commas = commas || look;
        span cell;
        for (size_t i = 0; !commas_outside && next_cell(&rows.row, ' ', &cell); i++) {
            count += take_repeat(&cell);
            blanks = blanks || i > 0;
            commas_outside = look && span_holds(cell, ',') &&
                             (cell.at[cell.size - 1] == ',' || !is_number(cell));
        }
    }
    return commas && (commas_outside || (!blanks && count != expected)) ? ',' : ' ';
}

typedef struct {
    span cell;
    size_t line; /* 0 when none was seen */
} sighting;

typedef struct {
    sighting point, comma;             /* numbers that only this mark can read */
    sighting maybe_point, maybe_comma; /* 1.234 and 1,234 */
} evidence;

static evidence gather(row_cursor rows, char separator)
{
    evidence seen = {0};
    while (next_row(&rows)) {
        span cell;
        while (next_cell(&rows.row, separator, &cell)) {
            const bool has_comma = span_holds(cell, ',');
            if (!has_comma && (seen.point.line || !span_holds(cell, '.'))) {
                continue;
            }
            take_repeat(&cell);
            const bool by_point = reads_with(cell, '.');
            const bool by_comma = reads_with(cell, ',');
            sighting *kind = by_point != by_comma ? (by_point ? &seen.point : &seen.comma)
                             : has_comma          ? &seen.maybe_comma
                                                  : &seen.maybe_point;
            if ((by_point || by_comma) && !kind->line) {
                *kind = (sighting){cell, rows.line};
            }
        }
    }
    return seen;
}

static seam_status reject_ambiguous(sighting ambiguous, seam_error *error)
{
    return SEAM_REJECT(error, NULL,
                       "line %zu: the mark in %.*s could be a decimal one, or part thousands; add "
                       "\"decimal: point\" or \"decimal: comma\" beside \"file\"",
                       ambiguous.line, SPAN(ambiguous.cell));
}

seam_status notation_find(row_cursor rows, notation_hints hints, notation *found, seam_error *error)
{
    *found = (notation){hints.separator, hints.mark, hints.mark != 0};
    if (!found->separator) {
        found->separator = notation_separator(rows, hints.values);
    }
    if (found->certain) {
        return SEAM_OK;
    }
    const evidence seen = gather(rows, found->separator);
    if (seen.point.line && seen.comma.line) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: %.*s has a decimal comma, but %.*s on line %zu has a decimal "
                           "point; use one mark throughout",
                           seen.comma.line, SPAN(seen.comma.cell), SPAN(seen.point.cell),
                           seen.point.line);
    }
    /* Semicolons are the sign of a place where the comma is the decimal mark. */
    const bool comma_place = found->separator == ';';
    if (seen.point.line || seen.comma.line) {
        found->mark = seen.point.line ? '.' : ',';
    } else if (seen.maybe_comma.line) {
        found->mark = ',';
        return comma_place || hints.no_thousands ? SEAM_OK
                                                 : reject_ambiguous(seen.maybe_comma, error);
    } else {
        found->mark = '.';
        return comma_place && seen.maybe_point.line ? reject_ambiguous(seen.maybe_point, error)
                                                    : SEAM_OK;
    }
    return SEAM_OK;
}

seam_status notation_read(const notation *self, span cell, size_t line, double *value,
                          seam_error *error)
{
    const number_reading reading = number_read(cell.at, cell.size, self->mark);
    if (cell.size == 0) {
        return SEAM_REJECT(error, NULL, "line %zu: a cell is empty; fill it in", line);
    }
    if (!reading.plain && !reading.grouped && !reading.spaced) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: \"%.*s\" is not a number%s; correct it, or start the line "
                           "with # if it is a remark",
                           line, SPAN(cell),
                           !is_number(cell)    ? ""
                           : self->mark == '.' ? " with a decimal point"
                                               : " with a decimal comma");
    }
    if (reading.grouped && !self->certain && reads_with(cell, self->mark == '.' ? ',' : '.')) {
        return reject_ambiguous((sighting){cell, line}, error);
    }
    if (!isfinite(reading.value)) {
        return SEAM_REJECT(error, NULL, "line %zu: %.*s is too large; give a finite number", line,
                           SPAN(cell));
    }
    *value = reading.value;
    return SEAM_OK;
}

bool means_no_data(span cell)
{
    return cell.size > 0 && !isdigit((unsigned char)cell.at[cell.size - 1]) &&
           span_is_among(cell, "nan -nan na inf -inf +inf infinity -infinity -nan(ind) 1.#qnan "
                               "-1.#ind 1.#inf -1.#inf");
}

/* A Fortran format gives each number the same count of characters after its point. */
bool take_touching(span *cell, span *number)
{
    const char *point = memchr(cell->at, '.', cell->size);
    const char *last = memrchr(cell->at, '.', cell->size);
    const size_t size = point ? cell->size - (size_t)(last - point) : cell->size;
    *number = (span){cell->at, size};
    /* 1.234.567 has marks between its thousands. */
    const bool touches = point != last && cell->at + size <= last &&
                         (cell->at[size] != '.' || span_holds(*number, 'E')) &&
                         number_read(number->at, size, '.').plain;
    number->size = touches ? size : cell->size;
    *cell = span_after(*cell, number->size);
    return number->size > 0;
}
