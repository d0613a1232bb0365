/* Reads an expression into its syntax tree by precedence climbing, and words its mistakes. */
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/suggestion.h"
#include "support/syntax.h"

enum {
    MAX_DEPTH = 4000, /* of nesting, so that the parser's stack stays under a megabyte */
    MAX_QUOTED = 60   /* bytes of the text that a message shows */
};

typedef enum { CONDITIONAL, EITHER, BOTH, COMPARISON, SUM, PRODUCT, POWER } precedence;

typedef struct {
    const char *symbol;
    precedence binds;
    operation op;
    bool swapped;
} infix;

/* A symbol comes before those that it starts with. */
static const infix INFIXES[] = {
    {"||", EITHER, OP_OR, false},
    {"&&", BOTH, OP_AND, false},
    {"<=", COMPARISON, OP_LESS_EQUAL, false},
    {">=", COMPARISON, OP_LESS_EQUAL, true},
    {"==", COMPARISON, OP_EQUAL, false},
    {"!=", COMPARISON, OP_UNEQUAL, false},
    {"<", COMPARISON, OP_LESS, false},
    {">", COMPARISON, OP_LESS, true},
    {"+", SUM, OP_ADD, false},
    {"-", SUM, OP_SUBTRACT, false},
    {"*", PRODUCT, OP_MULTIPLY, false},
    {"/", PRODUCT, OP_DIVIDE, false},
    {"^", POWER, OP_POWER, false},
    {"?", CONDITIONAL, OP_CHOOSE, false},
    {0},
};

typedef struct {
    const char *name;
    operation op;
    size_t arguments; /* 0 for any number */
} function;

static const function FUNCTIONS[] = {
    {"exp", OP_EXP, 1},     {"ln", OP_LOG, 1},      {"log", OP_LOG, 1},
    {"log2", OP_LOG2, 1},   {"log10", OP_LOG10, 1}, {"sqrt", OP_SQRT, 1},
    {"abs", OP_ABS, 1},     {"sign", OP_SIGN, 1},   {"floor", OP_FLOOR, 1},
    {"rint", OP_FLOOR, 1},  {"min", OP_MIN, 0},     {"max", OP_MAX, 0},
    {"sum", OP_ADD, 0},     {"avg", OP_ADD, 0},     {"erf", OP_ERF, 1},
    {"erfc", OP_ERFC, 1},   {"sin", OP_SIN, 1},     {"cos", OP_COS, 1},
    {"tan", OP_TAN, 1},     {"asin", OP_ASIN, 1},   {"acos", OP_ACOS, 1},
    {"atan", OP_ATAN, 1},   {"atan2", OP_ATAN2, 2}, {"sinh", OP_SINH, 1},
    {"cosh", OP_COSH, 1},   {"tanh", OP_TANH, 1},   {"asinh", OP_ASINH, 1},
    {"acosh", OP_ACOSH, 1}, {"atanh", OP_ATANH, 1}, {0},
};

/* What other languages write, and Seam's way to say it. */
static const char *const HABITS[][2] = {
    {"**", "write a power with ^, as in 10^-4"},
    {"%", "write a percentage as a fraction, 0.25 for 25%, and a remainder as a - b*floor(a/b)"},
    {"=", "compare with ==, and leave out any name before the value"},
    {"&", "write && for \"and\""},
    {"|", "write || for \"or\", and abs(a) for |a|"},
    {"[", "group with round brackets"},
    {"{", "group with round brackets"},
    {"\u2212", "write the minus sign as -"},
    {"\u2013", "write the minus sign as -"},
    {"\u00d7", "multiply with *"},
    {"\u00b7", "multiply with *"},
    {"and", "write && for \"and\""},
    {"or", "write || for \"or\""},
    {"if", "write a choice as \"condition ? a : b\""},
    {"where", "write a choice as \"condition ? a : b\""},
    {"pow", "write a power with ^, as in 10^-4"},
    {"mod", "write a remainder as a - b*floor(a/b)"},
    {"ceil", "write -floor(-a)"},
    {"round", "write rint"},
    {"e", "write exp(1), or a number such as 1e-3 with no spaces"},
    {0},
};

typedef struct {
    const char *text;
    const char *at; /* the next token */
    syntax_tree *tree;
    size_t depth;
    const seam_tree *blamed;
    seam_error *error;
} parser;

static size_t name_length(const char *at)
{
    size_t length = 0;
    while (isalpha((unsigned char)at[length]) || at[length] == '_' ||
           (length > 0 && isdigit((unsigned char)at[length]))) {
        length++;
    }
    return length;
}

static void advance(parser *self, size_t length)
{
    self->at += length;
    while (*self->at && (unsigned char)*self->at <= ' ') {
        self->at++;
    }
}

/* A name must match whole. */
static bool is_next(const parser *self, const char *token)
{
    const size_t length = strlen(token);
    return strncmp(self->at, token, length) == 0 && name_length(self->at) <= length;
}

static bool accept(parser *self, const char *token)
{
    const bool found = is_next(self, token);
    advance(self, found ? strlen(token) : 0);
    return found;
}

static const char *character_start(const char *text, const char *at)
{
    while (at > text && (*at & 0xC0) == 0x80) {
        at--;
    }
    return at;
}

/* Quotes the text, or of a long one the part around the next token, before the complaint. */
SEAM_PRINTF(2, 3) static void complain(const parser *self, const char *format, ...)
{
    char complaint[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(complaint, sizeof complaint, format, arguments);
    va_end(arguments);
    const char *from = self->text;
    if (strlen(from) > MAX_QUOTED && self->at - from > MAX_QUOTED / 2) {
        from = character_start(from, self->at - MAX_QUOTED / 2);
    }
    const char *to = character_start(from, from + strnlen(from, MAX_QUOTED));
    char place[48] = "";
    if (from > self->text || *to) {
        snprintf(place, sizeof place, " at character %td", self->at - self->text + 1);
    }
    seam_error_set(self->error, self->blamed, "cannot read \"%s%.*s%s\"%s: %s",
                   from > self->text ? "..." : "", (int)(to - from), from, *to ? "..." : "", place,
                   complaint);
}

#define COMPLAIN(self, ...) (complain(self, __VA_ARGS__), SEAM_BAD_INPUT)

static const char *remedy_for_habit(const parser *self)
{
    for (size_t i = 0; HABITS[i][0]; i++) {
        if (is_next(self, HABITS[i][0])) {
            return HABITS[i][1];
        }
    }
    return NULL;
}

static int token_length(const char *at)
{
    size_t length = isdigit((unsigned char)*at) ? strspn(at, "0123456789.") : name_length(at);
    length += length == 0;
    while ((at[length] & 0xC0) == 0x80) {
        length++;
    }
    return length < MAX_QUOTED ? (int)length : 1;
}

static const function *find_function(const parser *self)
{
    const function *found = FUNCTIONS;
    while (found->name && !is_next(self, found->name)) {
        found++;
    }
    return found->name ? found : NULL;
}

static seam_status reject_operand(const parser *self)
{
    const char *remedy = remedy_for_habit(self);
    const int length = token_length(self->at);
    if (remedy) {
        return COMPLAIN(self, "%s", remedy);
    }
    if (!*self->at) {
        return COMPLAIN(self, "a value is missing at the end; write a number, or arithmetic such "
                              "as 2*exp(-1/3)");
    }
    if (name_length(self->at) == 0) {
        return COMPLAIN(self,
                        "a value is missing before \"%.*s\"; write a number, or arithmetic such as "
                        "2*exp(-1/3)",
                        length, self->at);
    }
    char name[MAX_QUOTED];
    snprintf(name, sizeof name, "%.*s", length, self->at);
    suggestion search = {.typed = name};
    for (const function *known = FUNCTIONS; known->name; known++) {
        suggestion_offer(&search, known->name);
    }
    if (search.best && self->at[length] == '(') {
        return COMPLAIN(self, "there is no function \"%s\"; did you mean \"%s\"?", name,
                        search.best);
    }
    return COMPLAIN(self,
                    "\"%s\" is unknown; write a number, or arithmetic in x, y, z, t and pi such "
                    "as 2*exp(-x/3)",
                    name);
}

/* A whole value has been read, and what follows is neither an operator nor `wanted`. */
static seam_status reject_sequel(const parser *self, const char *wanted)
{
    const char *remedy = remedy_for_habit(self);
    const char next = *self->at;
    const int length = token_length(self->at);
    if (remedy) {
        return COMPLAIN(self, "%s", remedy);
    }
    if (next == ',') {
        return COMPLAIN(self, "it has a comma outside any function; write decimals with a point, "
                              "and lists in [brackets]");
    }
    if (!next || (*wanted && strchr("):", next))) {
        return COMPLAIN(self, "a \"%s\" is missing; %s", wanted,
                        *wanted == ':' ? "write \"condition ? a : b\"" : "close every bracket");
    }
    const bool factor = (length == 1 && strchr("xyzt(", next)) || isdigit((unsigned char)next) ||
                        is_next(self, "pi") || (find_function(self) && self->at[length] == '(');
    if (factor) {
        return COMPLAIN(self,
                        "an operator is missing before \"%.*s\"; multiply with *, and write "
                        "a number with no spaces and no unit",
                        length, self->at);
    }
    if (isalpha((unsigned char)next) || next & 0x80) {
        return COMPLAIN(self,
                        "\"%.*s\" looks like a unit; write the number alone, in the units that "
                        "the whole case uses",
                        (int)strnlen(self->at, (size_t)length + strcspn(self->at + length, " )")),
                        self->at);
    }
    return COMPLAIN(self, "\"%.*s\" does not belong here; remove it", length, self->at);
}

static seam_status expect(parser *self, const char *token)
{
    return accept(self, token) ? SEAM_OK : reject_sequel(self, token);
}

static unsigned add_number(parser *self, double value)
{
    self->tree->node[self->tree->nodes] = (syntax_node){.op = OP_NUMBER, .value = value};
    return self->tree->nodes++;
}

static unsigned add_node(parser *self, operation op, unsigned a, unsigned b, unsigned c)
{
    syntax_tree *tree = self->tree;
    const syntax_node *all = tree->node;
    /* A run with a moving Gaussian source takes 1.6 times as long if squares go through pow. */
    if (op == OP_POWER && all[b].op == OP_NUMBER && all[b].value == 2) {
        tree->nodes--;
        return add_node(self, OP_SQUARE, a, 0, 0);
    }
    syntax_node node = {
        op, 0, {a, b, c}, syntax_apply(op, all[a].value, all[b].value, all[c].value)};
    for (size_t i = 0; i < operand_count(op); i++) {
        node.variables |= all[node.operand[i]].variables;
    }
    if (node.variables == 0) {
        tree->nodes -= (unsigned)operand_count(op); /* they are the last nodes */
        return add_number(self, node.value);
    }
    tree->node[tree->nodes] = node;
    return tree->nodes++;
}

static seam_status read_value(parser *self, precedence weakest, unsigned *value);

static seam_status read_call(parser *self, const function *called, unsigned *value)
{
    advance(self, strlen(called->name));
    if (!accept(self, "(")) {
        return COMPLAIN(self, "%s needs brackets; write %s(...)", called->name, called->name);
    }
    SEAM_TRY(read_value(self, CONDITIONAL, value));
    size_t count = 1;
    for (; accept(self, ","); count++) {
        unsigned next = 0;
        SEAM_TRY(read_value(self, CONDITIONAL, &next));
        *value = called->arguments == 1 ? next : add_node(self, called->op, *value, next, 0);
    }
    if (called->arguments > 0 && count != called->arguments) {
        return COMPLAIN(self, "%s takes %s, not %zu; write decimals with a point", called->name,
                        called->arguments == 1 ? "one value" : "two values", count);
    }
    if (strcmp(called->name, "avg") == 0) {
        *value = add_node(self, OP_DIVIDE, *value, add_number(self, (double)count), 0);
    } else if (strcmp(called->name, "rint") == 0) {
        *value = add_node(self, OP_ADD, *value, add_number(self, 0.5), 0);
    }
    if (called->arguments == 1) {
        *value = add_node(self, called->op, *value, 0, 0);
    }
    return expect(self, ")");
}

static bool read_leaf(parser *self, unsigned *value)
{
    for (*value = 0; *value < SYNTAX_VARIABLES; ++*value) {
        if (accept(self, (const char[]){"xyzt"[*value], 0})) {
            return true;
        }
    }
    const char *at = self->at;
    if (accept(self, "pi") || accept(self, "_pi")) {
        *value = add_number(self, M_PI);
    } else if (accept(self, "_e")) {
        *value = add_number(self, M_E);
    } else if (at[0] == '0' && tolower((unsigned char)at[1]) == 'x') {
        *value = add_number(self, 0); /* strtod would go on, in hexadecimal */
        advance(self, 1);
    } else if (isdigit((unsigned char)at[at[0] == '.'])) {
        char *end = NULL;
        *value = add_number(self, strtod(at, &end));
        advance(self, (size_t)(end - at));
    }
    return self->at > at;
}

static seam_status read_operand(parser *self, unsigned *value)
{
    if (accept(self, "+")) {
        return read_value(self, POWER, value);
    }
    if (accept(self, "-")) {
        SEAM_TRY(read_value(self, POWER, value));
        *value = add_node(self, OP_NEGATE, *value, 0, 0);
        return SEAM_OK;
    }
    if (accept(self, "(")) {
        SEAM_TRY(read_value(self, CONDITIONAL, value));
        return expect(self, ")");
    }
    const function *called = find_function(self);
    if (called) {
        return read_call(self, called, value);
    }
    return read_leaf(self, value) ? SEAM_OK : reject_operand(self);
}

static const infix *accept_infix(parser *self, precedence weakest)
{
    const infix *found = INFIXES;
    while (found->symbol && !is_next(self, found->symbol)) {
        found++;
    }
    const bool fits = found->symbol && found->binds >= weakest && !is_next(self, "**");
    return fits && accept(self, found->symbol) ? found : NULL;
}

/* Powers and conditionals group from the right, and the others from the left. */
static seam_status read_value(parser *self, precedence weakest, unsigned *value)
{
    if (++self->depth > MAX_DEPTH) {
        return COMPLAIN(self, "it is nested over %d deep; give a table instead", MAX_DEPTH);
    }
    SEAM_TRY(read_operand(self, value));
    for (const infix *next; (next = accept_infix(self, weakest));) {
        const bool from_right = next->binds == POWER || next->binds == CONDITIONAL;
        unsigned second = 0;
        unsigned third = 0;
        SEAM_TRY(read_value(self, from_right ? next->binds : next->binds + 1, &second));
        if (next->op == OP_CHOOSE) {
            SEAM_TRY(expect(self, ":"));
            SEAM_TRY(read_value(self, CONDITIONAL, &third));
        }
        *value = next->swapped ? add_node(self, next->op, second, *value, 0)
                               : add_node(self, next->op, *value, second, third);
    }
    self->depth--;
    return SEAM_OK;
}

seam_status syntax_parse(const char *text, const seam_tree *blamed, syntax_tree *tree,
                         seam_error *error)
{
    /* No token makes more nodes than it has letters. */
    *tree = (syntax_tree){.node = calloc(SYNTAX_VARIABLES + strlen(text), sizeof *tree->node)};
    if (!tree->node) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    for (; tree->nodes < SYNTAX_VARIABLES; tree->nodes++) {
        tree->node[tree->nodes] = (syntax_node){.op = OP_VARIABLE, .variables = 1U << tree->nodes};
    }
    parser self = {.text = text, .at = text, .tree = tree, .blamed = blamed, .error = error};
    advance(&self, 0);
    SEAM_TRY(read_value(&self, CONDITIONAL, &tree->root));
    return *self.at ? reject_sequel(&self, "") : SEAM_OK;
}
