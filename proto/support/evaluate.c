/* What each operation of an expression means. The Python package gives them the same values. */
#include <math.h>

#include "support/syntax.h"

/* Any value but 0 is true. `min` and `max` pass over an operand that is not a number. */
static inline __attribute__((always_inline)) double apply(operation op, double a, double b,
                                                          double c)
{
    /* clang-format off */
    switch (op) {
    case OP_NUMBER: case OP_VARIABLE: break;
    case OP_NEGATE:     return -a;
    case OP_SQUARE:     return a * a;
    case OP_ABS:        return fabs(a);
    case OP_SIGN:       return (a > 0) - (a < 0);
    case OP_FLOOR:      return floor(a);
    case OP_SQRT:       return sqrt(a);
    case OP_EXP:        return exp(a);
    case OP_LOG:        return log(a);
    case OP_LOG2:       return log2(a);
    case OP_LOG10:      return log10(a);
    case OP_SIN:        return sin(a);
    case OP_COS:        return cos(a);
    case OP_TAN:        return tan(a);
    case OP_ASIN:       return asin(a);
    case OP_ACOS:       return acos(a);
    case OP_ATAN:       return atan(a);
    case OP_SINH:       return sinh(a);
    case OP_COSH:       return cosh(a);
    case OP_TANH:       return tanh(a);
    case OP_ASINH:      return asinh(a);
    case OP_ACOSH:      return acosh(a);
    case OP_ATANH:      return atanh(a);
    case OP_ERF:        return erf(a);
    case OP_ERFC:       return erfc(a);
    case OP_ADD:        return a + b;
    case OP_SUBTRACT:   return a - b;
    case OP_MULTIPLY:   return a * b;
    case OP_DIVIDE:     return a / b;
    case OP_POWER:      return pow(a, b);
    case OP_ATAN2:      return atan2(a, b);
    case OP_MIN:        return b < a || isnan(a) ? b : a;
    case OP_MAX:        return b > a || isnan(a) ? b : a;
    case OP_LESS:       return a < b;
    case OP_LESS_EQUAL: return a <= b;
    case OP_EQUAL:      return a == b;
    case OP_UNEQUAL:    return a != b;
    case OP_AND:        return a != 0 && b != 0;
    case OP_OR:         return a != 0 || b != 0;
    case OP_CHOOSE:     return a != 0 ? b : c;
    }
    /* clang-format on */
    return NAN;
}

double syntax_apply(operation op, double a, double b, double c)
{
    return apply(op, a, b, c);
}

double syntax_value(syntax_tree *tree, const double point[3], double time)
{
    syntax_node *const all = tree->node;
    unsigned changed = 0;
    for (unsigned i = 0; i < SYNTAX_VARIABLES; i++) {
        const double value = i == SYNTAX_TIME ? time : point[i];
        changed |= (unsigned)(value != all[i].value) << i;
        all[i].value = value;
    }
    const syntax_node *const end = all + tree->nodes;
    for (syntax_node *node = all + SYNTAX_VARIABLES; node < end; node++) {
        if (node->variables & changed) {
            node->value = apply(node->op, all[node->operand[0]].value, all[node->operand[1]].value,
                                all[node->operand[2]].value);
        }
    }
    return all[tree->root].value;
}
