#include "support/expression.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

enum { VARIABLES = 4 };
static const char *const NAMES[VARIABLES] = {"x", "y", "z", "t"};

struct expression {
    muParserHandle_t parser;
    double variable[VARIABLES];
    unsigned used;
};

/* muparser would take "x = 1" as an assignment, and change the variable. */
static bool assigns(const char *text)
{
    for (const char *sign = strchr(text, '='); sign; sign = strchr(sign + 1, '=')) {
        if (sign[1] != '=' && (sign == text || !strchr("<>!=", sign[-1]))) {
            return true;
        }
    }
    return false;
}

/* `complaint` is a sentence of muparser's, with or without a full stop. */
static seam_status reject_syntax(const char *text, const char *complaint, const seam_tree *node,
                                 seam_error *error)
{
    int length = (int)strlen(complaint);
    length -= length > 0 && complaint[length - 1] == '.';
    return SEAM_REJECT(
        error, node, "cannot read \"%s\": %.*s; write a number, or arithmetic such as 2*exp(-1/3)",
        text, length, complaint);
}

static seam_status parse(expression *self, const char *text, unsigned allowed,
                         const seam_tree *node, seam_error *error)
{
    if (assigns(text)) {
        return SEAM_REJECT(error, node, "\"%s\" assigns with =; compare with ==", text);
    }
    for (int i = 0; i < VARIABLES; i++) {
        mupDefineVar(self->parser, NAMES[i], &self->variable[i]);
    }
    /* muparser's own _pi has only 13 digits. */
    mupDefineConst(self->parser, "pi", M_PI);
    mupDefineConst(self->parser, "_pi", M_PI);
    mupDefineFun1(self->parser, "erf", erf, true);
    mupDefineFun1(self->parser, "erfc", erfc, true);
    mupDefineFun1(self->parser, "floor", floor, true);
    int results = 1;
    mupSetExpr(self->parser, text);
    bool broken = mupError(self->parser);
    if (!broken) {
        mupEvalMulti(self->parser, &results);
        broken = mupError(self->parser);
    }
    if (broken) {
        return reject_syntax(text, mupGetErrorMsg(self->parser), node, error);
    }
    if (results != 1) {
        return SEAM_REJECT(error, node,
                           "\"%s\" has a comma outside any function; write decimals with a point, "
                           "and lists in [brackets]",
                           text);
    }
    const int count = mupGetExprVarNum(self->parser);
    for (int k = 0; k < count; k++) {
        const char *name = NULL;
        double *variable = NULL;
        mupGetExprVar(self->parser, (unsigned)k, &name, &variable);
        const unsigned bit = 1U << (variable - self->variable);
        if (!(allowed & bit)) {
            return SEAM_REJECT(error, node, "\"%s\" uses %s, which this value cannot depend on; %s",
                               text, name, allowed ? "leave it out" : "give a constant");
        }
        self->used |= bit;
    }
    mupEval(self->parser); /* listing the variables threw the byte code away */
    return SEAM_OK;
}

static double square(double x)
{
    return x * x;
}

/* muparser calls pow for (x-a)^2, which is half the cost of a Gaussian. So a text that has been
 * found sound is parsed again, with a postfix operator in place of each ^2. */
static void speed_up_squares(expression *self, const char *text)
{
    char *copy = strstr(text, ")^2") ? strdup(text) : NULL;
    if (!copy) {
        return;
    }
    for (char *at = strstr(copy, ")^2"); at; at = strstr(at + 1, ")^2")) {
        if (strchr("+-*/),", at[3 + strspn(at + 3, " ")])) {
            at[1] = '\'';
            at[2] = ' ';
        }
    }
    mupDefinePostfixOprt(self->parser, "'", square, true);
    mupSetExpr(self->parser, copy);
    mupEval(self->parser);
    free(copy);
}

seam_status expression_create(const char *text, unsigned allowed, const seam_tree *node,
                              expression **created, seam_error *error)
{
    expression *self = calloc(1, sizeof *self);
    if (!self) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    self->parser = mupCreate(muBASETYPE_FLOAT);
    const seam_status status = parse(self, text, allowed, node, error);
    if (status == SEAM_OK) {
        speed_up_squares(self, text);
    } else {
        expression_destroy(&self);
    }
    *created = self;
    return status;
}

void expression_destroy(expression **self)
{
    if (*self) {
        mupRelease((*self)->parser);
        free(*self);
        *self = NULL;
    }
}

unsigned expression_variables(const expression *self)
{
    return self->used;
}

double expression_value(expression *self, const double point[3], double time)
{
    memcpy(self->variable, point, 3 * sizeof *point);
    self->variable[3] = time;
    return mupEval(self->parser);
}
