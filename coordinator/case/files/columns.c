/* Finds a time table's data, cuts it into columns, and gives each its heading. Nothing says how
 * many rows there are, so a row that might be data is never skipped. */
#include "case/files/columns.h"

#include <ctype.h>
#include <string.h>

#include "case/bounds.h"
#include "case/files/number.h"

enum { DATE_WORDS = 7 }; /* Friday 5 Jan 2024 1:00 PM UTC */

static bool is_date(span text)
{
    written_date date;
    return date_scan(text, &date);
}

/* Like next_cell, but where blanks part the cells, a date with its time of day is still one. */
static bool next_field(span *row, char separator, span *cell)
{
    if (!next_cell(row, separator, cell)) {
        return false;
    }
    const bool spelt_day = row->size > 0 && isalpha((unsigned char)*row->at);
    span rest = *row;
    span word;
    for (size_t i = 1; separator == ' ' && i < DATE_WORDS && (spelt_day || !is_number(*cell)) &&
                       next_cell(&rest, ' ', &word);
         i++) {
        const span joined = {cell->at, (size_t)(word.at + word.size - cell->at)};
        if (is_date(joined)) {
            *cell = joined;
            *row = rest;
        }
    }
    return true;
}

/* With the empty cells that tabs make at its start, which next_row trims. */
static span whole_row(const sheet *self, span row)
{
    while (self->style.separator == '\t' && row.at > self->text && row.at[-1] == '\t') {
        row = (span){row.at - 1, row.size + 1};
    }
    return row;
}

span sheet_cell(const sheet *self, span row, size_t index)
{
    span cell = {row.at, 0};
    row = whole_row(self, row);
    for (size_t i = 0; i <= index; i++) {
        if (!next_field(&row, self->style.separator, &cell)) {
            return (span){row.at, 0};
        }
    }
    return cell;
}

size_t sheet_width(const sheet *self, span row)
{
    size_t width = 0;
    span cell;
    row = whole_row(self, row);
    for (size_t i = 1; next_field(&row, self->style.separator, &cell); i++) {
        width = cell.size > 0 ? i : width;
    }
    return width;
}

/* Tabs count as blanks, unless a cell may be empty or hold words. */
static bool needs_tabs(const sheet *self)
{
    bool uneven = false;
    size_t width = 0;
    for (row_cursor rows = self->rows; next_row(&rows);) {
        if (!span_holds(rows.row, '\t')) {
            return false;
        }
        span first;
        span rest = rows.row;
        next_cell(&rest, '\t', &first);
        width = width ? width : sheet_width(self, rows.row);
        uneven |=
            self->style.separator == ' ' ? sheet_width(self, rows.row) != width : is_date(first);
    }
    return uneven;
}

static void note_cell(column *self, span cell, char mark)
{
    const number_reading reading = number_read(cell.at, cell.size, mark);
    written_date date;
    self->filled += cell.size > 0;
    if (reading.plain || reading.grouped || reading.spaced) {
        const bool first = self->numbers++ == 0;
        self->rising = first || (self->rising && reading.value > self->last);
        self->consecutive = first || (self->consecutive && reading.value == self->last + 1);
        self->first = first ? reading.value : self->first;
        self->last = reading.value;
    } else if (date_scan(cell, &date)) {
        self->dates++;
    } else {
        self->clocks += date_scan_clock(cell, &date);
    }
}

seam_status sheet_survey(sheet *self, char mark, seam_pool *scratch, seam_error *error)
{
    self->style.separator = notation_separator(self->rows, 0);
    if (needs_tabs(self)) {
        self->style.separator = '\t';
    }
    const notation_hints hints = {.mark = mark, .separator = self->style.separator};
    SEAM_TRY(notation_find(self->rows, hints, &self->style, error));
    for (row_cursor rows = self->rows; next_row(&rows); self->count++) {
        const size_t width = sheet_width(self, rows.row);
        self->columns = width > self->columns ? width : self->columns;
    }
    if (self->columns == 0 || self->columns > MAX_AXIS_CELLS) {
        return SEAM_REJECT(error, NULL, "it has %zu columns; give rows of a time and a value",
                           self->columns);
    }
    self->column = SEAM_NEW(scratch, column, self->columns + 1);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (row_cursor rows = self->rows; next_row(&rows);) {
        span row = whole_row(self, rows.row);
        span cell;
        for (size_t i = 0; i < self->columns && next_field(&row, hints.separator, &cell); i++) {
            note_cell(&self->column[i], cell, self->style.mark);
        }
    }
    while (self->column[self->margin].filled == 0) {
        self->margin++;
    }
    return SEAM_OK;
}

/* What a row seems to hold before the table's separator is known. */
typedef struct {
    size_t cells, numbers, dates;
    bool starts_dated, names_time;
} row_glance;

static row_glance glance_by(span row, char separator)
{
    row_glance seen = {0};
    for (span cell; next_field(&row, separator, &cell); seen.cells += cell.size > 0) {
        seen.starts_dated |= seen.cells == 0 && is_date(cell);
        seen.numbers += is_number(cell);
        seen.dates += is_date(cell);
        seen.names_time |= separator != ' ' && heading_names_time(cell) != NO_TIME;
    }
    return seen;
}

/* By the separator that shows the most numbers and dates. */
static row_glance glance_at(span row)
{
    row_glance best = {0};
    for (const char *separator = "\t;|,"; *separator; separator++) {
        const row_glance seen = span_holds(row, *separator) ? glance_by(row, *separator) : best;
        if (best.cells == 0 || seen.numbers + seen.dates > best.numbers + best.dates) {
            best = seen;
        }
    }
    return best.cells > 0 ? best : glance_by(row, ' ');
}

/* It starts with a number, and does not go on like "2024 survey of wells". */
static bool starts_with_number(span row)
{
    span word;
    if (!next_word(&row, &word) || !is_number(word)) {
        return false;
    }
    const char *gap = row.at;
    return !next_word(&row, &word) || is_number(word) ||
           strcspn(gap, ",;|\t\n") < (size_t)(word.at - gap) || !next_word(&row, &word);
}

/* A date and a value, as "2024-01-05 2,5" has them. */
static bool starts_with_date(span row)
{
    span cell;
    return next_field(&row, ' ', &cell) && is_date(cell) && next_word(&row, &cell) &&
           is_number(cell) && (!next_word(&row, &cell) || is_number(cell));
}

/* A logger's preamble may have a number on a line of its own, so the search for data starts below
 * the first row of headings, if nothing above that has both a time and a value. */
static row_cursor skip_preamble(row_cursor start, bool *headed)
{
    for (row_cursor rows = start; next_row(&rows);) {
        const row_glance seen = glance_at(rows.row);
        *headed = seen.names_time && seen.cells > 1 && seen.numbers + seen.dates == 0;
        if (*headed) {
            return rows;
        }
        span word;
        span rest = rows.row;
        if (starts_with_date(rows.row) || (seen.starts_dated && seen.numbers > 0) ||
            (starts_with_number(rows.row) && next_word(&rest, &word) && next_word(&rest, &word))) {
            break;
        }
    }
    return start;
}

static seam_status find_data(sheet *self, seam_error *error)
{
    bool headed = false;
    self->rows = self->above = skip_preamble((row_cursor){.rest = self->text}, &headed);
    for (row_cursor next = self->rows; next_row(&next); self->rows = self->above = next) {
        const row_glance seen = glance_at(next.row);
        if (starts_with_number(next.row) || starts_with_date(next.row) ||
            (seen.starts_dated && seen.numbers > 0 &&
             strcspn(next.row.at, "\t;|,") < next.row.size) ||
            (headed && (seen.numbers > 1 || seen.dates > 0))) {
            return SEAM_OK;
        }
    }
    if (self->above.line == 0) {
        return SEAM_REJECT(error, NULL,
                           "there are no numbers in it; check that it is the right file");
    }
    return SEAM_REJECT(error, NULL,
                       "no row starts with a time, and line %zu reads \"%.*s\"; give rows of a "
                       "time and a value, with each time as a number or a date such as 2024-01-31",
                       self->above.line, SPAN(self->above.row));
}

/* Where blanks part the headings, a unit in brackets belongs to the word before it. */
static bool next_heading(span *line, char separator, span *heading)
{
    if (!next_cell(line, separator, heading)) {
        return false;
    }
    span rest = *line;
    span unit;
    if (separator == ' ' && next_cell(&rest, ' ', &unit) && unit.size > 0 &&
        strchr("([", *unit.at)) {
        heading->size = (size_t)(unit.at + unit.size - heading->at);
        *line = rest;
    }
    return true;
}

/* R and pandas may write no heading, not even an empty one, above the rows' numbers. */
static bool has_unheaded_numbers(const sheet *self, size_t headings)
{
    const column *own = self->column;
    row_cursor rows = self->rows;
    return headings + 1 == self->columns && headings > 1 && next_row(&rows) &&
           (own[0].consecutive || (*rows.row.at == '"' && rows.row.at[rows.row.size - 1] != '"')) &&
           own[headings].numbers + own[headings].dates > 0 && (own[1].rising || own[1].dates > 0);
}

/* Takes a line above the data as the headings if it fits, unless it would replace a line that names
 * the time by one that does not, such as a line of units. */
static void offer_headings(sheet *self, span line, bool *timed)
{
    char separator = self->style.separator;
    if (separator == ' ' && span_holds(span_trim(line), '\t')) {
        separator = '\t';
        line = span_trim(line);
    }
    size_t count = 0;
    bool names_time = false;
    span heading;
    for (span rest = line; next_heading(&rest, separator, &heading); count++) {
        names_time |= heading_names_time(heading) != NO_TIME;
    }
    const size_t first = has_unheaded_numbers(self, count);
    const bool fits = count > 1 && (separator != ' ' || first + count == self->columns);
    if (!fits || (*timed && !names_time)) {
        return;
    }
    for (size_t i = 0; i < self->columns; i++) {
        const bool has = i >= first && next_heading(&line, separator, &heading);
        self->column[i].heading = has ? heading : (span){line.at, 0};
    }
    self->headed = true;
    *timed = names_time;
}

/* Headings may stand in a comment, as NumPy writes them. */
static void find_headings(sheet *self)
{
    row_cursor data = self->rows;
    next_row(&data);
    bool timed = false;
    for (const char *at = self->text; at + strcspn(at, "\n") < data.row.at;
         at += strcspn(at, "\n") + 1) {
        const span line = {at, strcspn(at, "\n")};
        const size_t marks = strspn(at, "#%!");
        const bool is_cell = marks == 1 && at[1] && strchr(",;|\t", at[1]);
        offer_headings(self, is_cell ? line : span_after(line, marks), &timed);
    }
}

seam_status sheet_find(sheet *self, char mark, seam_pool *scratch, seam_error *error)
{
    SEAM_TRY(find_data(self, error));
    SEAM_TRY(sheet_survey(self, mark, scratch, error));
    find_headings(self);
    return SEAM_OK;
}
