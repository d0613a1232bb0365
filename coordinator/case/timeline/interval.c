/* Bounds the value and the slopes of each operation over intervals. */
#include "case/timeline/interval.h"

static const interval EVERYTHING = {-INFINITY, INFINITY};

static interval between(double a, double b)
{
    return (interval){fmin(a, b), fmax(a, b)};
}

static interval hull(interval a, interval b)
{
    return (interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static bool holds_zero_inside(interval a)
{
    return a.low < 0 && a.high > 0;
}

/* Whether it holds `phase` plus a multiple of `period`. */
static bool holds_phase(interval a, double phase, double period)
{
    return !(phase + period * ceil((a.low - phase) / period) > a.high);
}

static interval truth(interval a)
{
    return (interval){a.low > 0 || a.high < 0 || isnan(a.low), a.low != 0 || a.high != 0};
}

/* For a function that is monotone from `low` to `high`, and undefined elsewhere. */
static interval monotone(operation op, interval a, double low, double high)
{
    if (!(a.high >= low && a.low <= high)) {
        return (interval){NAN, NAN};
    }
    return between(syntax_apply(op, fmax(a.low, low), 0, 0),
                   syntax_apply(op, fmin(a.high, high), 0, 0));
}

static interval wave(operation op, interval a, double crest)
{
    const interval ends = monotone(op, a, -INFINITY, INFINITY);
    return (interval){holds_phase(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
                      holds_phase(a, crest, 2 * M_PI) ? 1 : ends.high};
}

/* For a function that is monotone in each operand. */
static interval corners(operation op, interval a, interval b)
{
    return hull(between(syntax_apply(op, a.low, b.low, 0), syntax_apply(op, a.low, b.high, 0)),
                between(syntax_apply(op, a.high, b.low, 0), syntax_apply(op, a.high, b.high, 0)));
}

static interval product(interval a, interval b)
{
    return hull(between(bound_product(a.low, b.low), bound_product(a.low, b.high)),
                between(bound_product(a.high, b.low), bound_product(a.high, b.high)));
}

/* Gives an end at zero the sign of the other values, so that its reciprocal has that sign too. */
static interval signed_zeros(interval a)
{
    return (interval){a.low == 0 ? 0.0 : a.low, a.high == 0 && a.low < 0 ? -0.0 : a.high};
}

static interval quotient(interval a, interval b)
{
    if (holds_zero_inside(b) || (a.low == 0 && a.high == 0)) {
        return product(a, EVERYTHING);
    }
    return corners(OP_DIVIDE, a, signed_zeros(b));
}

static interval power(interval a, interval b)
{
    if (!holds_zero_inside(a)) {
        return corners(OP_POWER, signed_zeros(a), b);
    }
    const interval above = corners(OP_POWER, (interval){0, a.high}, b);
    const bool whole = b.low == b.high && b.low == floor(b.low);
    return whole ? hull(above, corners(OP_POWER, (interval){a.low, -0.0}, b)) : above;
}

static bool crosses_cut(interval y, interval x)
{
    return y.low < 0 && y.high >= 0 && x.low <= 0;
}

static interval equality(interval a, interval b)
{
    return (interval){a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high};
}

interval interval_apply(operation op, const interval operand[3])
{
    const interval a = operand[0];
    const interval b = operand[1];
    /* clang-format off */
    switch (op) {
    case OP_SQUARE: case OP_ABS: case OP_COSH:
        return monotone(op, (interval){interval_least(a), interval_most(a)}, 0, INFINITY);
    case OP_SQRT: case OP_LOG: case OP_LOG2: case OP_LOG10:
        return monotone(op, a, 0, INFINITY);
    case OP_ASIN: case OP_ACOS: case OP_ATANH:
        return monotone(op, a, -1, 1);
    case OP_ACOSH:    return monotone(op, a, 1, INFINITY);
    case OP_SIN:      return wave(op, a, M_PI_2);
    case OP_COS:      return wave(op, a, 0);
    case OP_TAN:      return holds_phase(a, M_PI_2, M_PI) ? EVERYTHING : corners(op, a, b);
    case OP_MULTIPLY: return product(a, b);
    case OP_DIVIDE:   return quotient(a, b);
    case OP_POWER:    return power(a, b);
    case OP_ATAN2:    return crosses_cut(a, b) ? (interval){-M_PI, M_PI} : corners(op, a, b);
    case OP_EQUAL:    return equality(a, b);
    case OP_UNEQUAL:  return (interval){1 - equality(a, b).high, 1 - equality(a, b).low};
    case OP_AND: case OP_OR:
        return corners(op, truth(a), truth(b));
    case OP_CHOOSE:
        return hull(truth(a).high == 1 ? b : operand[2], truth(a).low == 1 ? b : operand[2]);
    default:
        return operand_count(op) == 1 ? monotone(op, a, -INFINITY, INFINITY) : corners(op, a, b);
    }
    /* clang-format on */
}

static double slope_of_function(operation op, interval a, interval result)
{
    const double least = interval_least(a);
    const double most = interval_most(a);
    /* clang-format off */
    switch (op) {
    case OP_SIGN: case OP_FLOOR: return 0;
    case OP_SQUARE:              return 2 * most;
    case OP_SQRT:                return 0.5 / sqrt(least);
    case OP_EXP:                 return result.high;
    case OP_LOG:                 return 1 / least;
    case OP_LOG2:                return M_LOG2E / least;
    case OP_LOG10:               return M_LOG10E / least;
    case OP_TAN:                 return 1 + pow(interval_most(result), 2);
    case OP_ASIN: case OP_ACOS:  return 1 / sqrt(fmax(0, 1 - most * most));
    case OP_ATAN:                return 1 / (1 + least * least);
    case OP_SINH: case OP_COSH:  return cosh(most);
    case OP_TANH:                return pow(cosh(least), -2);
    case OP_ASINH:               return 1 / hypot(1, least);
    case OP_ACOSH:               return 1 / sqrt(fmax(0, least * least - 1));
    case OP_ATANH:               return 1 / fmax(0, 1 - most * most);
    case OP_ERF: case OP_ERFC:   return M_2_SQRTPI * exp(-least * least);
    default:                     return 1;
    }
    /* clang-format on */
}

void interval_slopes(operation op, const interval operand[3], interval result, double slope[3])
{
    const interval a = operand[0];
    const interval b = operand[1];
    slope[0] = slope[1] = slope[2] = 0;
    if (operand_count(op) == 1) {
        slope[0] = slope_of_function(op, a, result);
    } else if (op == OP_ADD || op == OP_SUBTRACT) {
        slope[0] = slope[1] = 1;
    } else if (op == OP_MULTIPLY) {
        slope[0] = interval_most(b);
        slope[1] = interval_most(a);
    } else if (op == OP_DIVIDE) {
        slope[0] = 1 / interval_least(b);
        slope[1] = bound_product(interval_most(result), slope[0]);
    } else if (op == OP_POWER) {
        const interval lowered = power(a, (interval){b.low - 1, b.high - 1});
        slope[0] = bound_product(interval_most(b), interval_most(lowered));
        slope[1] =
            bound_product(interval_most(result), interval_most(monotone(OP_LOG, a, 0, INFINITY)));
    } else if (op == OP_ATAN2) {
        slope[0] = slope[1] = 1 / hypot(interval_least(a), interval_least(b));
    } else if (op == OP_MIN || op == OP_MAX) {
        slope[op == OP_MAX] = !(a.low > b.high);
        slope[op == OP_MIN] = !(b.low > a.high);
    } else if (op == OP_CHOOSE) {
        slope[1] = truth(a).high;
        slope[2] = 1 - truth(a).low;
    }
}

bool interval_switches(operation op, const interval operand[3], interval result)
{
    const interval a = operand[0];
    const interval b = operand[1];
    /* clang-format off */
    switch (op) {
    case OP_ABS:              return a.low < 0 && a.high >= 0;
    case OP_MIN: case OP_MAX: return a.low < b.high && b.low <= a.high;
    case OP_ATAN2:            return crosses_cut(a, b);
    case OP_CHOOSE:           return interval_width(truth(a)) > 0;
    case OP_SIGN: case OP_FLOOR: case OP_LESS: case OP_LESS_EQUAL: case OP_EQUAL: case OP_UNEQUAL:
    case OP_AND: case OP_OR:
        return interval_width(result) > 0;
    default:                  return false;
    }
    /* clang-format on */
}
