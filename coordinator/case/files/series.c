/* Reads the times and the values of a time table. */
#include <math.h>
#include <string.h>

#include "case/files/modflow_series.h"
#include "case/files/number.h"
#include "core/tree.h"

typedef struct {
    const series_options *options;
    sheet table;
    size_t times, values; /* the places of their columns */
    calendar dates;
    bool dated;    /* the times are written as dates, */
    bool numbered; /* or as numbers that stand for dates */
    date_order order;
    seam_error *error;
} reader;

/* The row above the data is a damaged one if it has a number where the values are. */
static seam_status check_not_data(const reader *self)
{
    const row_cursor *above = &self->table.above;
    const char separator = self->table.style.separator;
    written_date date;
    bool valued = false;
    bool tabular = separator != ' ' || span_holds(above->row, '\t');
    span rest = above->row;
    span cell;
    for (size_t index = 0; above->line > 0 && next_cell(&rest, separator, &cell); index++) {
        valued = valued || (index >= self->values && is_number(cell)) ||
                 (self->dated && index == self->times && date_scan(cell, &date));
        /* Blanks part a title's words too, and "Table 1" has no digit before its number. */
        tabular = tabular || (rest.size > 0 && strcspn(cell.at, "0123456789") < cell.size);
    }
    if (valued && tabular) {
        return SEAM_REJECT(
            self->error, NULL,
            "line %zu: \"%.*s\" could be a title or a damaged row; correct it, or start it with #",
            above->line, SPAN(above->row));
    }
    return SEAM_OK;
}

/* The time of day may have a column of its own, after the date's. */
static seam_status scan_date(const reader *self, const row_cursor *rows, written_date *date)
{
    span cell = sheet_cell(&self->table, rows->row, self->times);
    bool sound = date_scan(cell, date);
    if (sound && self->table.column[self->times + 1].clocks > 0) {
        cell = sheet_cell(&self->table, rows->row, self->times + 1);
        sound = date_scan_clock(cell, date);
    }
    if (!sound) {
        return SEAM_REJECT(self->error, NULL,
                           "line %zu: \"%.*s\" is not a date or a time of day like the others; "
                           "correct it, or start the line with # if it is a remark",
                           rows->line, SPAN(cell));
    }
    return SEAM_OK;
}

/* Takes the one order in which every date exists. A short year may come first only if that makes
 * the earliest year the start's. */
static seam_status settle_order(reader *self)
{
    bool fits[ORDER_UNKNOWN] = {true, true, true};
    bool begins = false;
    row_cursor ambiguous = {0};
    for (row_cursor rows = self->table.rows; next_row(&rows);) {
        written_date date;
        SEAM_TRY(scan_date(self, &rows, &date));
        if (date.order != ORDER_UNKNOWN) {
            continue;
        }
        for (date_order order = 0; order < ORDER_UNKNOWN; order++) {
            fits[order] &= !isnan(calendar_time(&self->dates, &date, order));
        }
        fits[ORDER_YMD] &= date.short_year && date.part[0] >= self->dates.year % 100;
        begins |= date.part[0] == self->dates.year % 100;
        ambiguous = ambiguous.line || date.part[0] == date.part[1] ? ambiguous : rows;
    }
    fits[ORDER_YMD] &= begins;
    self->order = fits[ORDER_MDY] ? ORDER_MDY : fits[ORDER_YMD] ? ORDER_YMD : ORDER_DMY;
    if (ambiguous.line && fits[ORDER_DMY] + fits[ORDER_MDY] + fits[ORDER_YMD] > 1) {
        const span cell = sheet_cell(&self->table, ambiguous.row, self->times);
        return SEAM_REJECT(self->error, NULL,
                           "line %zu: in %.*s the day and the %s could be swapped; add \"dates: "
                           "dmy\" or \"dates: %s\" beside \"file\"",
                           ambiguous.line, SPAN(cell), fits[ORDER_MDY] ? "month" : "year",
                           fits[ORDER_MDY] ? "mdy" : "ymd");
    }
    return SEAM_OK;
}

static seam_status prepare_dates(reader *self)
{
    row_cursor first = self->table.rows;
    next_row(&first);
    if (!self->dates.given) {
        const span cell = sheet_cell(&self->table, first.row, self->times);
        return SEAM_REJECT(self->error, NULL,
                           "line %zu: column %zu holds dates, such as %.*s; add the date at which "
                           "the run starts as time.start, and a time.unit such as d",
                           first.line, self->times - self->table.margin + 1, SPAN(cell));
    }
    written_date date;
    SEAM_TRY(scan_date(self, &first, &date));
    if (!self->dates.zoned) { /* the start is in the zone of the first row */
        self->dates.zoned = date.zoned;
        self->dates.zone = date.zone;
    }
    return self->order == ORDER_UNKNOWN ? settle_order(self) : SEAM_OK;
}

static seam_status read_time(const reader *self, const row_cursor *rows, double *time)
{
    const span cell = sheet_cell(&self->table, rows->row, self->times);
    if (self->dated) {
        written_date date;
        SEAM_TRY(scan_date(self, rows, &date));
        *time = calendar_time(&self->dates, &date, self->order);
    } else {
        SEAM_TRY(notation_read(&self->table.style, cell, rows->line, time, self->error));
        *time = self->numbered ? calendar_time_of_number(&self->dates, *time) : *time;
    }
    if (isnan(*time)) {
        return SEAM_REJECT(self->error, NULL,
                           "line %zu: there is no such day as %.*s, read like the other rows; "
                           "correct it",
                           rows->line, SPAN(cell));
    }
    return SEAM_OK;
}

static bool is_gap(const reader *self, span cell)
{
    const char *marker = self->options->no_data;
    if (self->options->probe &&
        (cell.size == 0 || means_no_data(cell) || span_is_among(cell, "n/a #n/a - --"))) {
        return true;
    }
    if (!marker || span_is(cell, marker)) {
        return marker != NULL;
    }
    const number_reading wanted = number_read(marker, strlen(marker), '.');
    const number_reading found = number_read(cell.at, cell.size, self->table.style.mark);
    return wanted.plain && found.plain && same_marker(found.value, wanted.value);
}

static seam_status reject_missing(const reader *self, size_t line)
{
    return SEAM_REJECT(self->error, NULL,
                       "line %zu: a cell is missing; give each row a time, a value in column %zu, "
                       "and as many cells as the others. For a grid, give its x and y",
                       line, self->values - self->table.margin + 1);
}

/* Adds the row to the series, unless it is a gap. */
static seam_status read_row(const reader *self, const row_cursor *rows, time_series *series)
{
    const sheet *table = &self->table;
    const span time = sheet_cell(table, rows->row, self->times);
    const span value = sheet_cell(table, rows->row, self->values);
    const size_t i = series->count;
    SEAM_TRY(time.size > 0 ? read_time(self, rows, &series->times[i])
                           : reject_missing(self, rows->line));
    /* Where blanks part the cells, an empty one would shift the rest. */
    const bool shifted = table->style.separator == ' ' && table->columns > 2 &&
                         sheet_width(table, rows->row) != table->columns;
    if (!shifted && is_gap(self, value)) {
        return SEAM_OK;
    }
    if (shifted || value.size == 0) {
        return reject_missing(self, rows->line);
    }
    SEAM_TRY(notation_read(&table->style, value, rows->line, &series->values[i], self->error));
    if (!self->options->probe && i > 0 && series->times[i] <= series->times[i - 1]) {
        return SEAM_REJECT(self->error, NULL,
                           "line %zu: the time %.*s is not after %.15g; sort the rows, and give "
                           "each time once",
                           rows->line, SPAN(time), series->times[i - 1]);
    }
    series->count++;
    return SEAM_OK;
}

static seam_status read_rows(const reader *self, time_series *series)
{
    series->times = SEAM_NEW(self->options->pool, double, self->table.count);
    series->values = SEAM_NEW(self->options->pool, double, self->table.count);
    SEAM_TRY(seam_pool_check(self->options->pool, self->error));
    for (row_cursor rows = self->table.rows; next_row(&rows);) {
        SEAM_TRY(read_row(self, &rows, series));
    }
    if (series->count == 0) {
        return SEAM_REJECT(self->error, NULL, "no row has a value; check the file and \"column\"");
    }
    const double *marker = find_marker(series->values, series->count);
    if (marker && !self->options->no_data) {
        return SEAM_REJECT(self->error, NULL,
                           "%g at time %g looks like a marker for no data; add \"no_data: %g\" "
                           "beside \"file\" to leave such rows out, or \"no_data: none\" if it is "
                           "a value",
                           *marker, series->times[marker - series->values], *marker);
    }
    return SEAM_OK;
}

/* Whether the times are numbers that a heading such as "Date" makes into dates. */
static bool are_numbered_dates(const column *times)
{
    return heading_names_date(times->heading) &&
           !isnan(calendar_time_of_number(&(calendar){.unit = 1}, times->first));
}

static const char *warning_about_times(const reader *self)
{
    const column *times = &self->table.column[self->times];
    const double unit = self->dated || self->numbered ? 0 : heading_unit(times->heading);
    seam_pool *pool = self->options->pool;
    if (!self->dates.given && are_numbered_dates(times)) {
        return seam_pool_format(pool,
                                "\"%.*s\" starts at %.15g, which looks like a date, but is taken "
                                "as a time; add time.start to have it read as a date",
                                SPAN(times->heading), times->first);
    }
    if (unit > 0 && self->dates.unit > 0 && unit != self->dates.unit) {
        return seam_pool_format(pool,
                                "\"%.*s\" names another unit than time.unit, and times are not "
                                "converted; give them in the case's unit",
                                SPAN(times->heading));
    }
    if (self->table.headed && heading_names_rows(times->heading) && times->consecutive &&
        !self->options->time_column) {
        return "its times look like row numbers; head their column \"time\" if they are times";
    }
    return NULL;
}

seam_status series_read(const char *text, const series_options *options, time_series *series,
                        seam_error *error)
{
    reader self = {
        options, {.text = text}, .dates = options->dates, .order = options->order, .error = error};
    series_attributes attributes = {0};
    const bool modflow = is_modflow_series(text);
    SEAM_TRY(modflow ? modflow_find_series(&self.table, &attributes, options->mark,
                                           options->scratch, error)
                     : sheet_find(&self.table, options->mark, options->scratch, error));
    SEAM_TRY(sheet_choose(&self.table, options, &self.times, &self.values, error));
    const column *times = &self.table.column[self.times];
    self.dated = times->dates > times->numbers;
    self.numbered = self.dates.given && are_numbered_dates(times);
    if (!modflow) {
        SEAM_TRY(check_titles(text, self.table.rows.rest, error));
        SEAM_TRY(check_not_data(&self));
    }
    SEAM_TRY(self.dated ? prepare_dates(&self) : SEAM_OK);
    *series = (time_series){.warning = warning_about_times(&self)};
    SEAM_TRY(read_rows(&self, series));
    return modflow ? modflow_apply(&attributes, self.values - self.table.margin, series, error)
                   : SEAM_OK;
}
