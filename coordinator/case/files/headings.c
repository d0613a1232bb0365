/* What a column's heading says, and so which columns hold the times and the values. */
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "case/files/columns.h"

static const char DATE_WORDS[] = "date dates datetime timestamp datum fecha";
static const char TIME_WORDS[] = "t time times totim elapsed second seconds sec minutes hour hours "
                                 "hr day days week weeks month months year years yr zeit tage jahr "
                                 "temps jour jours tiempo tempo tijd tid";
static const char ROW_WORDS[] = "index idx unnamed x no nr num number n id row record rec scan "
                                "sample step timestep";

/* Takes the next run of letters. */
static bool next_letters(span *text, span *word)
{
    while (text->size > 0 && !isalpha((unsigned char)*text->at) && !(*text->at & 0x80)) {
        *text = span_after(*text, 1);
    }
    *word = (span){text->at, 0};
    while (word->size < text->size &&
           (isalpha((unsigned char)text->at[word->size]) || text->at[word->size] & 0x80)) {
        word->size++;
    }
    *text = span_after(*text, word->size);
    return word->size > 0;
}

/* "rate (g/day)" is "rate". */
static span without_unit(span heading)
{
    size_t size = 0;
    while (size < heading.size && !strchr("([,/", heading.at[size])) {
        size++;
    }
    while (size > 0 && heading.at[size - 1] == ' ') {
        size--;
    }
    return (span){heading.at, size};
}

static bool has_word(span text, const char *words)
{
    for (span word; next_letters(&text, &word);) {
        if (span_is_among(word, words)) {
            return true;
        }
    }
    return false;
}

bool heading_names_date(span heading)
{
    return has_word(without_unit(heading), DATE_WORDS);
}

time_naming heading_names_time(span heading)
{
    span name = without_unit(heading);
    span first;
    if (has_word(name, "step index") || !next_letters(&name, &first)) {
        return NO_TIME;
    }
    if (!span_is_among(first, TIME_WORDS) && !span_is_among(first, DATE_WORDS)) {
        return has_word(name, "time date") ? MAYBE_TIME : NO_TIME;
    }
    bool plain = first.size > 1 || *first.at != 'T'; /* which may be a temperature */
    for (span word; next_letters(&name, &word);) {
        plain &= span_is_among(word, "time in") || seconds_in_unit(word) > 0;
    }
    return plain ? SURELY_TIME : MAYBE_TIME;
}

bool heading_names_rows(span heading)
{
    span rest = heading;
    span word;
    return !next_letters(&rest, &word) ||
           (heading_names_time(heading) == NO_TIME && has_word(heading, ROW_WORDS));
}

double heading_unit(span heading)
{
    double seconds = 0;
    for (span word; next_letters(&heading, &word);) {
        seconds = seconds > 0 ? seconds : seconds_in_unit(word);
    }
    return seconds;
}

static bool is_counter(const sheet *self, size_t index)
{
    const column *own = &self->column[index];
    if (self->headed && heading_names_rows(own->heading)) {
        return index == self->margin || own->consecutive;
    }
    return index == self->margin && own->consecutive && (own->first == 0 || own->first == 1);
}

typedef struct {
    char text[256];
} column_list;

static column_list list_columns(const sheet *self)
{
    column_list list = {""};
    for (size_t i = self->margin, used = 0; self->headed && i < self->columns; i++) {
        const span heading = self->column[i].heading;
        if (heading.size > 0 && used + 60 < sizeof list.text) {
            used += (size_t)sprintf(list.text + used, "%s\"%.*s\"", used ? ", " : " (headed ",
                                    SPAN(heading));
        }
        if (used > 0 && i + 1 == self->columns) {
            list.text[used] = ')';
        }
    }
    return list;
}

/* Counts the columns with that heading. The unit may be left out if no heading matches in full. */
static size_t find_named(const sheet *self, const char *name, size_t *found)
{
    size_t count = 0;
    for (int loosely = 0; loosely < 2 && count == 0; loosely++) {
        for (size_t i = self->margin; i < self->columns; i++) {
            const span heading = self->column[i].heading;
            if (span_is(loosely ? without_unit(heading) : heading, name)) {
                *found = i;
                count++;
            }
        }
    }
    return count;
}

static seam_status find_given(const sheet *self, const seam_tree *given, size_t *found,
                              seam_error *error)
{
    const char *name = seam_tree_text(given, NULL);
    if (!name) {
        *found = self->margin + (size_t)seam_tree_number(given, 1) - 1;
    }
    const size_t count = name ? find_named(self, name, found) : *found < self->columns;
    if (count != 1) {
        return SEAM_REJECT(error, given,
                           "the table has %s such column; give the heading or the number of one of "
                           "its %zu%s",
                           count ? "more than one" : "no", self->columns - self->margin,
                           list_columns(self).text);
    }
    return SEAM_OK;
}

static bool holds_dates(const column *own)
{
    return own->dates > own->numbers;
}

/* Counts the columns of numbers, but for `taken`, whose headings are at least that sure. */
static size_t find_headed_times(const sheet *self, size_t taken, time_naming least, size_t *found)
{
    size_t count = 0;
    for (size_t i = self->margin + 1; i < self->columns; i++) {
        const column *own = &self->column[i];
        if (i != taken && own->numbers > 0 && heading_names_time(own->heading) >= least) {
            *found = i;
            count++;
        }
    }
    return count;
}

/* The first column has the times, unless its content or a heading says otherwise. */
static seam_status find_times(const sheet *self, bool dated, size_t taken, size_t *found,
                              seam_error *error)
{
    const column *first = &self->column[self->margin];
    size_t dates = self->margin;
    while (dates < self->columns && !holds_dates(&self->column[dates])) {
        dates++;
    }
    *found = dates < self->columns && dated ? dates : self->margin;
    if (holds_dates(&self->column[*found]) || heading_names_time(first->heading) != NO_TIME) {
        return SEAM_OK;
    }
    const bool unfit =
        first->numbers == 0 || taken == self->margin || is_counter(self, self->margin);
    size_t count = find_headed_times(self, taken, SURELY_TIME, found);
    if (count == 0 && unfit) {
        count = find_headed_times(self, taken, MAYBE_TIME, found);
    }
    if (count == 0 && unfit && dates < self->columns) {
        *found = dates;
    } else if (count > 1 || (count == 0 && self->headed && heading_names_rows(first->heading) &&
                             first->consecutive && self->columns > self->margin + 2)) {
        return SEAM_REJECT(error, NULL,
                           "the first column holds no times, and no one heading shows which "
                           "does%s; add \"time_column: NAME\" beside \"file\"",
                           list_columns(self).text);
    }
    return SEAM_OK;
}

/* The values are the only other column of numbers. */
static seam_status find_values(const sheet *self, size_t times, size_t *found, seam_error *error)
{
    size_t count = 0;
    *found = times + 1;
    for (size_t i = self->margin; i < self->columns; i++) {
        const column *own = &self->column[i];
        const bool wide = self->columns > self->margin + 2;
        const bool spare =
            (is_counter(self, i) && (wide || (i < times && heading_names_rows(own->heading)))) ||
            (wide && heading_names_time(own->heading) == SURELY_TIME);
        if (i != times && own->numbers > 0 && !spare) {
            *found = i;
            count++;
        }
    }
    /* Text between the times and the only numbers may be what should have been the values. */
    const column *next = times + 1 < self->columns ? &self->column[times + 1] : NULL;
    const bool skips = *found > times + 1 && next && next->numbers + next->clocks == 0;
    if (count > 1 || skips) {
        row_cursor rows = self->rows;
        next_row(&rows);
        return SEAM_REJECT(
            error, NULL,
            "line %zu: there are %zu columns%s; keep a time and a value, or choose "
            "one with \"column: NAME\" or \"column: N\". For a grid, give its x and y",
            rows.line, self->columns - self->margin, list_columns(self).text);
    }
    return SEAM_OK;
}

seam_status sheet_choose(const sheet *self, const series_options *options, size_t *times,
                         size_t *values, seam_error *error)
{
    *values = SIZE_MAX;
    if (options->column) {
        SEAM_TRY(find_given(self, options->column, values, error));
    } else if (options->probe && find_named(self, options->probe, values) != 1) {
        *values = SIZE_MAX;
    }
    SEAM_TRY(options->time_column ? find_given(self, options->time_column, times, error)
                                  : find_times(self, options->dates.given, *values, times, error));
    if (*values == SIZE_MAX) {
        return find_values(self, *times, values, error);
    }
    if (*values == *times) {
        return SEAM_REJECT(error, options->column,
                           "that is the column of the times; choose one of values%s",
                           list_columns(self).text);
    }
    return SEAM_OK;
}
