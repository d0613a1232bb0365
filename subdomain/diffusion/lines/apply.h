/* The matrix of matrix.h, applied line by line. This is included once for each precision, with REAL
 * its type, VECTOR a native vector of it, and NAME(x) a name. */

#define AT(array, which) (*(VECTOR *)&(array)[(which)*SIMD_LANES])
#define OF(array, which) (*(const VECTOR *)&(array)[(which)*SIMD_LANES])

/* Where a line starts in each array. `in` and `out` have a value for each face across the line, and
 * one more for the cell if there are sources. */
typedef struct {
    const REAL *coefficient;
    const REAL *in;
    REAL *out;
    REAL *along; /* the faces normal to the line */
} NAME(line);

/* Eliminates the faces along the line, and returns the value on the last. */
SIMD_INLINE VECTOR NAME(ascend)(const line_nodes *nodes, NAME(line) line, line_form form)
{
    const size_t width = form.across + form.sources;
    const size_t next_x = width * nodes->step[IN_ROW];
    const size_t next_y = width * nodes->step[BETWEEN_ROWS] + 1;
    const REAL *a = line.coefficient;
    VECTOR carried = {0};
    for (size_t k = 0; k + 1 < nodes->depth; k++) {
        const REAL *in = line.in + k * width * SIMD_LANES;
        VECTOR sum = OF(a, SLOPE_X) * (OF(in, next_x) + OF(in, 0));
        VECTOR through = OF(a, MEAN_XZ) * (OF(in, next_x) - OF(in, 0));
        if (form.across == 2) {
            sum += OF(a, SLOPE_Y) * (OF(in, next_y) + OF(in, 1));
            through += OF(a, MEAN_YZ) * (OF(in, next_y) - OF(in, 1));
        }
        if (form.sources) {
            sum += OF(line.out, k * width + form.across);
        }
        const VECTOR both = OF(a, SLOPE_Z) * OF(a, INVERSE) * sum;
        const VECTOR own = form.loaded ? both + through + OF(line.along, k) : both + through;
        const VECTOR lower = AT(line.along, k) = own + carried;
        carried = (both - through) + OF(a, LINE_RATIO) * lower;
        a += coefficients_with(form.across) * SIMD_LANES;
    }
    VECTOR *last = &AT(line.along, nodes->depth - 1);
    return *last = OF(a, LINE_PIVOT) * (form.loaded ? carried + *last : carried);
}

/* Finds the faces along the line, and adds what each cell takes from its other faces. */
SIMD_INLINE void NAME(descend)(const line_nodes *nodes, NAME(line) line, line_form form,
                               VECTOR above)
{
    const size_t width = form.across + form.sources;
    const size_t next_x = width * nodes->step[IN_ROW];
    const size_t next_y = width * nodes->step[BETWEEN_ROWS] + 1;
    for (size_t k = nodes->depth - 1; k-- > 0;) {
        const REAL *a = line.coefficient + k * coefficients_with(form.across) * SIMD_LANES;
        const REAL *in = line.in + k * width * SIMD_LANES;
        REAL *out = line.out + k * width * SIMD_LANES;
        const VECTOR below = OF(a, LINE_PIVOT) * OF(line.along, k) + OF(a, LINE_RATIO) * above;
        const VECTOR sum_x = OF(in, next_x) + OF(in, 0);
        const VECTOR rise_x = OF(in, next_x) - OF(in, 0);
        const VECTOR rise_z = above - below;
        VECTOR gain = OF(a, SLOPE_X) * sum_x + OF(a, SLOPE_Z) * (above + below);
        VECTOR through_x = OF(a, MEAN_XX) * rise_x + OF(a, MEAN_XZ) * rise_z;
        if (form.sources) {
            gain += OF(out, form.across);
        }
        if (form.across == 2) {
            const VECTOR sum_y = OF(in, next_y) + OF(in, 1);
            const VECTOR rise_y = OF(in, next_y) - OF(in, 1);
            gain += OF(a, SLOPE_Y) * sum_y;
            through_x += OF(a, MEAN_XY) * rise_y;
            const VECTOR both_y = OF(a, SLOPE_Y) * (sum_y / 2 - OF(a, INVERSE) * gain);
            const VECTOR through_y =
                OF(a, MEAN_XY) * rise_x + OF(a, MEAN_YY) * rise_y + OF(a, MEAN_YZ) * rise_z;
            AT(out, 1) += both_y - through_y;
            AT(out, next_y) += both_y + through_y;
        }
        const VECTOR c = OF(a, INVERSE) * gain;
        const VECTOR both_x = OF(a, SLOPE_X) * (sum_x / 2 - c);
        AT(out, 0) += both_x - through_x;
        AT(out, next_x) += both_x + through_x;
        if (form.sources) {
            AT(out, form.across) = OF(in, form.across) - c;
        }
        above = AT(line.along, k) = below;
    }
}

/* Solves the line's own rows, and adds the others to `out`, some of them in its margin. */
SIMD_INLINE void NAME(apply)(const line_nodes *nodes, NAME(line) line, line_form form)
{
    for (size_t lane = 0; lane < SIMD_LANES; lane += sizeof(VECTOR) / sizeof(REAL)) {
        const NAME(line)
            part = {line.coefficient + lane, line.in + lane, line.out + lane, line.along + lane};
        NAME(descend)(nodes, part, form, NAME(ascend)(nodes, part, form));
    }
}

/* The first lane has nothing before it, and the last nothing after. Their margins get values of
 * other nodes, which only coefficients of 0 meet. */
SIMD_INLINE void NAME(fill_margin)(const line_nodes *nodes, size_t width, REAL *values)
{
    REAL *margin = values + nodes->count * width;
    for (size_t i = 0; i < nodes_margin(nodes, width); i++) {
        margin[i] = values[i + 1];
    }
}

/* Moves what was added in the margin to its own lane. */
SIMD_INLINE void NAME(fold_margin)(const line_nodes *nodes, size_t width, REAL *values)
{
    REAL *margin = values + nodes->count * width;
    for (size_t i = nodes_margin(nodes, width); i-- > 0;) {
        values[i + 1] += margin[i];
        margin[i] = 0;
    }
}

#undef AT
#undef OF
#undef REAL
#undef VECTOR
#undef NAME
