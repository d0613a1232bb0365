/* Walks through the rows, cells and words of a text. */
#include "case/files/rows.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

int span_shown(span text)
{
    size_t size = text.size < 40 ? text.size : 40;
    while (size > 0 && size < text.size && (text.at[size] & 0xC0) == 0x80) {
        size--; /* not inside a character */
    }
    return (int)size;
}

bool span_is(span text, const char *word)
{
    return text.size == strlen(word) && (!*word || strncasecmp(text.at, word, text.size) == 0);
}

bool span_is_among(span text, const char *words)
{
    span list = span_of(words);
    for (span word; next_word(&list, &word);) {
        if (word.size == text.size && strncasecmp(word.at, text.at, text.size) == 0) {
            return true;
        }
    }
    return false;
}

span span_of(const char *text)
{
    return (span){text, strlen(text)};
}

span span_after(span text, size_t size)
{
    return (span){text.at + size, text.size - size};
}

bool span_holds(span text, char letter)
{
    return text.size > 0 && memchr(text.at, letter, text.size) != NULL;
}

static bool is_blank(char letter)
{
    return letter == ' ' || letter == '\t' || letter == '\f' || letter == '\v';
}

static bool is_gap(char letter)
{
    return is_blank(letter) || letter == ',' || letter == ';' || letter == '|' || letter == '"';
}

static bool starts_with_hard_space(span text)
{
    return text.size >= 2 && memcmp(text.at, "\u00A0", 2) == 0;
}

span span_trim(span text)
{
    while (text.size > 0) {
        if (is_blank(text.at[0])) {
            text = span_after(text, 1);
        } else if (is_blank(text.at[text.size - 1])) {
            text.size--;
        } else if (starts_with_hard_space(text)) {
            text = span_after(text, 2);
        } else if (text.size >= 2 && memcmp(text.at + text.size - 2, "\u00A0", 2) == 0) {
            text.size -= 2;
        } else {
            break;
        }
    }
    return text;
}

/* A spreadsheet's #N/A or #DIV/0! is a damaged value, and no comment. */
static bool starts_comment(const char *at, bool first)
{
    if (*at == '#') {
        const size_t name = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
        return name < 2 || !strchr("!?,;\t\n", at[1 + name]);
    }
    if (*at == '-' || *at == '/') {
        return at[1] == at[0] && !isdigit((unsigned char)at[2]);
    }
    return *at == '!' || (*at == '%' && first);
}

/* A cell in quotes may go on over a few more lines, as a remark in a spreadsheet does. Returns the
 * length of the row with those lines, and adds them to `more`. */
static size_t with_quoted_lines(const char *start, size_t length, size_t *more)
{
    enum { MOST_LINES = 20 };
    const char *open = memchr(start, '"', length);
    size_t breaks = 0;
    while (open && (open == start || strchr(",;\t", open[-1])) && *start != '#') {
        const char *close = open + 1;
        for (; *close && breaks <= MOST_LINES && (*close != '"' || close[1] == '"'); close++) {
            breaks += *close == '\n';
            close += *close == '"';
        }
        if (*close != '"' || !strchr(",;\t\n", close[1])) {
            break;
        }
        *more = breaks;
        length = (size_t)(close - start) + strcspn(close, "\n");
        open = memchr(close + 1, '"', (size_t)(start + length - close - 1));
    }
    return length;
}

bool next_row(row_cursor *self)
{
    while (*self->rest && (!self->stop || self->rest < self->stop)) {
        const char *start = self->rest;
        self->line += 1 + self->more;
        self->more = 0;
        const size_t length = with_quoted_lines(start, strcspn(start, "\n"), &self->more);
        self->rest += length + (start[length] == '\n');
        bool filled = false;
        size_t size = 0;
        while (size < length && !((size == 0 || is_blank(start[size - 1])) &&
                                  starts_comment(start + size, !filled))) {
            filled = filled || !is_gap(start[size]);
            size++;
        }
        self->row = span_trim((span){start, size});
        if (filled && self->row.size > 0) {
            return true;
        }
    }
    return false;
}

bool next_cell(span *row, char separator, span *cell)
{
    *row = separator == '\t' ? *row : span_trim(*row);
    if (row->size == 0) {
        return false;
    }
    bool quoted = false;
    size_t size = 0;
    for (; size < row->size; size++) {
        quoted = quoted != (row->at[size] == '"');
        if (!quoted && (separator == ' ' ? is_blank(row->at[size]) : row->at[size] == separator)) {
            break;
        }
    }
    *cell = span_trim((span){row->at, size});
    *row = span_after(*row, size + (size < row->size));
    if (cell->size >= 2 && cell->at[0] == '"' && cell->at[cell->size - 1] == '"' &&
        !memchr(cell->at + 1, '"', cell->size - 2)) {
        *cell = span_trim((span){cell->at + 1, cell->size - 2});
    }
    return true;
}

bool next_word(span *row, span *word)
{
    *word = (span){row->at, 0};
    while (word->size == 0 && row->size > 0) {
        size_t size = 0;
        while (size < row->size && !is_gap(row->at[size]) &&
               !(size > 0 && starts_with_hard_space(span_after(*row, size)))) {
            size++;
        }
        *word = span_trim((span){row->at, size});
        *row = span_after(*row, size > 0 ? size : 1);
    }
    return word->size > 0;
}
