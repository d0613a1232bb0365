/* Finds the attributes and the rows of a MODFLOW 6 time-series file. */
#include "case/files/modflow_series.h"

#include "case/files/number.h"

/* Whether the row is "BEGIN" or "END", and then one of `names`. */
static bool is_bound(span row, const char *which, const char *names)
{
    span word;
    return next_word(&row, &word) && span_is(word, which) && next_word(&row, &word) &&
           span_is_among(word, names);
}

bool is_modflow_series(const char *text)
{
    for (row_cursor rows = {.rest = text}; next_row(&rows) && !is_number_row(rows.row);) {
        if (is_bound(rows.row, "begin", "attributes timeseries")) {
            return true;
        }
    }
    return false;
}

static seam_status read_attributes(row_cursor *rows, series_attributes *self, seam_error *error)
{
    bool inside = false;
    while (next_row(rows) && !is_bound(rows->row, "begin", "timeseries")) {
        span rest = rows->row;
        span word;
        next_word(&rest, &word);
        if (span_is_among(word, "name names")) {
            self->names = rest;
        } else if (span_is_among(word, "method methods")) {
            self->methods = rest;
        } else if (span_is_among(word, "sfac sfacs")) {
            self->factors = rest;
        } else if (is_bound(rows->row, "begin", "attributes") || span_is(word, "end")) {
            inside = span_is(word, "begin");
        } else if (inside || span_is(word, "begin")) {
            return SEAM_REJECT(error, NULL,
                               "line %zu: \"%.*s\" is no part of a MODFLOW 6 time series (NAMES, "
                               "METHODS, SFACS and TIMESERIES); remove it",
                               rows->line, SPAN(rows->row));
        }
    }
    return SEAM_OK;
}

seam_status modflow_find_series(sheet *table, series_attributes *attributes, char mark,
                                seam_pool *scratch, seam_error *error)
{
    row_cursor rows = {.rest = table->text};
    SEAM_TRY(read_attributes(&rows, attributes, error));
    table->rows = rows;
    for (table->rows.stop = rows.rest;
         next_row(&rows) && !is_bound(rows.row, "end", "timeseries");) {
        table->rows.stop = rows.rest;
    }
    if (!is_bound(rows.row, "end", "timeseries") || next_row(&rows)) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: the file does not end with END TIMESERIES; copy it whole, "
                           "with one series block",
                           rows.line);
    }
    SEAM_TRY(sheet_survey(table, mark, scratch, error));
    table->headed = true;
    table->column[table->margin].heading = span_of("time");
    span names = attributes->names;
    span name;
    for (size_t i = table->margin + 1; i < table->columns && next_word(&names, &name); i++) {
        const size_t quoted = name.size > 2 && *name.at == '\'';
        table->column[i].heading = (span){name.at + quoted, name.size - 2 * quoted};
    }
    return SEAM_OK;
}

/* One word serves every column. */
static span word_for(span list, size_t index)
{
    span found = {list.at, 0};
    span word;
    for (size_t i = 1; i <= index && next_word(&list, &word); i++) {
        found = word;
    }
    return found;
}

seam_status modflow_apply(const series_attributes *attributes, size_t index, time_series *series,
                          seam_error *error)
{
    const span method = word_for(attributes->methods, index);
    if (!span_is_among(method, "stepwise linear linearend")) {
        return SEAM_REJECT(error, NULL,
                           "its METHOD is \"%.*s\"; give STEPWISE, LINEAR or LINEAREND",
                           SPAN(method));
    }
    series->interpolation = span_is(method, "stepwise") ? "step" : "linear";
    const span word = word_for(attributes->factors, index);
    const number_reading factor = number_read(word.at, word.size, '.');
    if (word.size > 0 && !factor.plain) {
        return SEAM_REJECT(error, NULL, "its SFAC is \"%.*s\"; give a number", SPAN(word));
    }
    for (size_t i = 0; factor.plain && i < series->count; i++) {
        series->values[i] *= factor.value;
    }
    return SEAM_OK;
}
