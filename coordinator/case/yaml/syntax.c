/* Words libyaml's complaints, with a likely remedy. */
#include "case/yaml/syntax.h"

#include <string.h>

static size_t line_length(const char *line)
{
    return strcspn(line, "\n");
}

static void replace_no_break_spaces(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (strncmp(in, "\u00A0", 2) == 0 &&
            (out == text || strchr("\n :,-[{", out[-1]) || strchr("\n :,#]}\xC2", in[2]))) {
            *out++ = ' ';
            in++;
        } else {
            *out++ = *in;
        }
    }
    *out = '\0';
}

void syntax_tidy_blanks(char *text)
{
    replace_no_break_spaces(text);
    while (*text) {
        const size_t indent = strspn(text, " \t");
        if (strchr("#\n", text[indent])) {
            memset(text, ' ', indent);
        }
        text += line_length(text);
        text += *text == '\n';
    }
}

/* The start of the line at fault. The reader counts bytes, and the later stages count lines. */
static const char *find_line(const yaml_parser_t *parser, const char *text, int *line)
{
    const char *start = text;
    for (*line = 1; start[line_length(start)] && start[line_length(start) + 1]; ++*line) {
        const char *next = start + line_length(start) + 1;
        if (parser->error == YAML_READER_ERROR ? (size_t)(next - text) > parser->problem_offset
                                               : (size_t)*line > parser->problem_mark.line) {
            break;
        }
        start = next;
    }
    return start;
}

static const char *remedy(const yaml_parser_t *parser)
{
    if (parser->error == YAML_READER_ERROR) {
        return "remove it, or save the file as UTF-8";
    }
    if (strstr(parser->problem, "mapping values")) {
        return "check the indentation, make a title into a # comment, and put quotes around a "
               "value that holds \": \"";
    }
    if (strstr(parser->problem, "escape") || strstr(parser->problem, "hexdecimal")) {
        return "write / between folders, or use 'single quotes'";
    }
    if (strstr(parser->problem, "','")) {
        return "close each bracket, and put quotes around an expression that holds , ? or :";
    }
    return "check the indentation, the colons and the quotes";
}

seam_status syntax_explain(const yaml_parser_t *parser, const char *text, int *line,
                           seam_error *error)
{
    if (parser->error == YAML_MEMORY_ERROR) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    const char *start = find_line(parser, text, line);
    if (memchr(start, '\t', strspn(start, " \t-"))) {
        return SEAM_REJECT(error, NULL, "a tab indents this line; YAML needs spaces there");
    }
    if (parser->context && (int)parser->context_mark.line + 1 < *line) {
        return SEAM_REJECT(error, NULL, "not valid YAML: %s %s that starts on line %d; %s",
                           parser->problem, parser->context, (int)parser->context_mark.line + 1,
                           remedy(parser));
    }
    return SEAM_REJECT(error, NULL, "not valid YAML: %s; %s", parser->problem, remedy(parser));
}
