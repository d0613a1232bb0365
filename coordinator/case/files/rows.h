/* Cutting a text table into rows and cells, without copying. */
#ifndef SEAM_CASE_FILES_ROWS_H
#define SEAM_CASE_FILES_ROWS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *at;
    size_t size;
} span;

/* For printf's "%.*s", cut to a length that suits a message. */
#define SPAN(text) span_shown(text), (text).at
int span_shown(span text);

span span_of(const char *text);
span span_after(span text, size_t size);
span span_trim(span text);
bool span_holds(span text, char letter);
/* Whether it is the word, or one of the words that spaces part, in any letter case. */
bool span_is(span text, const char *word);
bool span_is_among(span text, const char *words);

/* Start from {.rest = text}. A copy goes over the same rows again. */
typedef struct {
    const char *rest;
    const char *stop; /* rows that start here or later are left out; NULL for none */
    size_t line;      /* of `row`, from 1 */
    size_t more;      /* further lines that it takes */
    span row;         /* without its comment */
} row_cursor;

/* Moves to the next row that holds more than blanks, separators and a comment. */
bool next_row(row_cursor *self);

/* Takes the first cell off `row`, without its padding and quotes. With the separator ' ', runs of
 * blanks part the cells; with any other, a cell may be empty. */
bool next_cell(span *row, char separator, span *cell);

/* Takes the first word off `row`, whatever parts it from the next: blanks, quotes or separators. */
bool next_word(span *row, span *word);

#endif
