/* The table of every key of a case file: its rule, and its line of help. */
#include "case/bounds.h"
#include "case/rules/rules.h"
#include "support/expression.h"

/* clang-format off */
#define RULE(...) (&(const rule){__VA_ARGS__})
#define WORDS(...) (const char *const[]){__VA_ARGS__, NULL}
#define OPTIONS(...) .kind = RULE_CHOICE, .options = (const rule *const[]){__VA_ARGS__, NULL}
#define KEYS(...) .kind = RULE_MAP, .keys = (const rule_key[]){__VA_ARGS__, {0}}
#define KEY(name_, rule_, ...) {.name = (name_), .rule = (rule_), .help = __VA_ARGS__}
/* clang-format on */
#define KEYWORD(...) RULE(.kind = RULE_KEYWORD, .words = WORDS(__VA_ARGS__))
#define LIST_OF(rule_) .kind = RULE_LIST, .item = (rule_)
#define ABOVE_ZERO .kind = RULE_NUMBER, .bounded = true, .open = true
#define FROM_ZERO .kind = RULE_NUMBER, .bounded = true
#define BY_SPECIES .by_species = true
#define ENTRIES(rule_) RULE(LIST_OF(rule_), .wraps = true, .expects = "a list of entries")
#define COUNT(limit) RULE(FROM_ZERO, .whole = true, .low = 1, .high = (limit))
#define OR_AUTO(rule_, what) RULE(OPTIONS(KEYWORD("auto"), rule_), .expects = what " or auto")

enum { SPACE = EXPRESSION_X | EXPRESSION_Y | EXPRESSION_Z, SPACE_AND_TIME = SPACE | EXPRESSION_T };

/* ---- Plain values ---- */

const char *const FLAG_WORDS[] = {"false", "true", "no", "yes", "off", "on", NULL};

static const rule ANYTHING = {.kind = RULE_ANYTHING};
static const rule FLAG = {.kind = RULE_FLAG, .expects = "true or false"};
static const rule TEXT = {.kind = RULE_TEXT, .expects = "text, in quotes if need be"};
static const rule NUMBER = {.kind = RULE_NUMBER, .expects = "a number"};
static const rule POSITIVE = {ABOVE_ZERO, .expects = "a number above 0"};
static const rule NUMBERS = {LIST_OF(&NUMBER), .least = 1, .expects = "a list of numbers"};
static const rule MOMENT = {.kind = RULE_NUMBER, .dated = true, .expects = "a time or a date"};
static const rule POINT = {LIST_OF(&NUMBER), .per_axis = true,
                           .expects = "a point, [x, y] or [x, y, z]"};
static const rule RANGE = {LIST_OF(&NUMBER), .name = "range", .least = 2,
                           .most = 2,        .rising = true,  .expects = "a range, [low, high]"};
static const rule COMMAND_WORDS = {OPTIONS(&TEXT, RULE(LIST_OF(&TEXT))),
                                   .expects = "a list of words, or one string"};

static const rule SEGMENT = {
    KEYS(KEY("from", &NUMBER, "Where it starts", .required = true),
         KEY("to", &NUMBER, "Where it ends", .required = true),
         KEY("cells", COUNT(MAX_AXIS_CELLS), "The number of cells", .required = true),
         KEY("ratio", &POSITIVE, "Each cell's width over the one before. Default 1")),
    .name = "segment", .expects = "{from: A, to: B, cells: N}"};
static const rule EDGES = {LIST_OF(&NUMBER), .least = 2, .rising = true};
static const rule AXIS = {
    OPTIONS(&SEGMENT, RULE(LIST_OF(&SEGMENT), .least = 1), &EDGES), .name = "axis",
    .expects = "{from: A, to: B, cells: N}, a list of them, or a list of rising edges"};

#define AXES(rule_, what)                                                                          \
    KEY("x", rule_, what " x"), KEY("y", rule_, what " y"),                                        \
        KEY("z", rule_, what " z", .only_3d = true)

/* ---- Fields ---- */

#define FILE_KEYS                                                                                  \
    KEY("scale", &NUMBER, "Multiplies every value in the file. Default 1"),                        \
        KEY("no_data", &TEXT, "The value that marks a gap, or none"),                              \
        KEY("decimal", KEYWORD("point", "comma"), "The decimal mark, if the file is ambiguous")

#define GRID_KEYS                                                                                  \
    AXES(&AXIS, "The file's own cells along"),                                                     \
        KEY("top_first", &FLAG, "The file starts with the top row, or in 3D the top layer"),       \
        KEY("order", KEYWORD("modflow"), "The file starts with the top layer and its highest y",   \
            .excludes = {"top_first"}),                                                            \
        KEY("layers", &NUMBERS, "With flow.modflow6: a value for each layer",                      \
            .excludes = {"file"}),                                                                 \
        KEY("block", &TEXT, "The word above the values to read, such as PERMX")

static const rule COLUMN = {
    FROM_ZERO, .whole = true,          .or_name = true,
    .low = 1,  .high = MAX_AXIS_CELLS, .expects = "a heading, or a column's number"};

#define SERIES_KEYS                                                                                \
    KEY("column", &COLUMN, "The heading of the values, or their column from 1"),                   \
        KEY("time_column", &COLUMN, "The same for the times, if the headings are ambiguous"),      \
        KEY("dates", KEYWORD("dmy", "mdy", "ymd"),                                                 \
            "The order in a date, if the file is ambiguous"),                                      \
        KEY("values", &NUMBERS, "The value at each time")

static const rule GRID = {
    KEYS(KEY("file", &TEXT, "A table of numbers, an ESRI ASCII grid or a NumPy .npy file"),
         FILE_KEYS, GRID_KEYS),
    .name = "grid", .data = RULE_GRID};

static const rule GRID_OR_SERIES = {
    KEYS(
        KEY("file", &TEXT, "A grid of values, or a table of times and values",
            .excludes = {"times", "values"}),
        FILE_KEYS, GRID_KEYS, SERIES_KEYS,
        KEY("times",
            RULE(LIST_OF(&MOMENT), .least = 1, .rising = true, .expects = "a list of rising times"),
            "Rising times"),
        KEY("interpolation", KEYWORD("step", "linear"), "Between the times. Default step")),
    .name = "gridOrTimeTable", .data = RULE_GRID_OR_SERIES};

static const rule MEASURED = {
    KEYS(KEY("file", &TEXT, "A table of times and values", .excludes = {"times", "values"}),
         FILE_KEYS, SERIES_KEYS,
         KEY("times", RULE(LIST_OF(&MOMENT), .least = 1, .expects = "a list of times"),
             "When each value was measured")),
    .data = RULE_MEASURED, .expects = "{file: ...} or {times: [...], values: [...]}"};

#define FIELD_OF(...)                                                                              \
    OPTIONS(RULE(__VA_ARGS__, .variables = SPACE), &GRID),                                         \
        .expects = "a number, an expression or {file: ...}"

static const rule FIELD = {FIELD_OF(.kind = RULE_NUMBER), .name = "field"};
static const rule POSITIVE_FIELD = {FIELD_OF(ABOVE_ZERO), .name = "positiveField"};
static const rule UNSIGNED_FIELD = {FIELD_OF(FROM_ZERO), .name = "nonNegativeField"};
static const rule TIMED_FIELD = {
    OPTIONS(RULE(.kind = RULE_NUMBER, .variables = SPACE_AND_TIME), &GRID_OR_SERIES),
    .name = "fieldInTime",
    .expects = "a number, an expression, {file: ...} or {times: [...], values: [...]}"};

static const rule VECTOR = {LIST_OF(&FIELD), .per_axis = true,
                            .expects = "a list with one value for each axis"};
static const rule DIAGONAL = {
    OPTIONS(&UNSIGNED_FIELD, RULE(LIST_OF(&UNSIGNED_FIELD), .per_axis = true)),
    .expects = "one value, or a list with one for each axis"};
static const rule TENSOR_ROW = {OPTIONS(&UNSIGNED_FIELD, &VECTOR),
                                .expects = "a value, or a row of the matrix"};
static const rule TENSOR = {OPTIONS(&UNSIGNED_FIELD, RULE(LIST_OF(&TENSOR_ROW), .per_axis = true)),
                            .expects =
                                "one value, a list with one for each axis, or a symmetric matrix"};

/* ---- Cells of a flow model's grid ---- */

static const rule CELL = {LIST_OF(COUNT(MAX_CELLS)), .least = 2, .most = 3,
                          .expects = "[layer, row, column] or [layer, cell]"};
static const rule INDICES = {LIST_OF(COUNT(MAX_CELLS)), .least = 2, .most = 2,
                             .expects = "[first, last]"};
static const rule CELL_RANGES = {
    KEYS(KEY("layers", &INDICES, "The first layer and the last"),
         KEY("rows", &INDICES, "The first row and the last"),
         KEY("columns", &INDICES, "The first column and the last"),
         AXES(&RANGE, "The range of the cells' centres in"),
         KEY("file", &TEXT, "A value for each cell, which is chosen unless that is 0 or NaN")),
    .data = RULE_CELLS};
static const rule CELLS = {
    OPTIONS(KEYWORD("fast"), RULE(LIST_OF(&CELL), .least = 1), &CELL_RANGES), .name = "cells",
    .expects = "a list of cells, {layers: [first, last]}, {file: ...} or fast"};

#define CELLS_KEY KEY("cells", &CELLS, "With flow.modflow6: the cells that it holds for")

/* ---- The physical problem ---- */

static const rule TIME = {
    KEYS(KEY("end", RULE(ABOVE_ZERO, .dated = true, .expects = "a number above 0"),
             "When the run ends. It starts at 0", .required = true),
         KEY("start", &TEXT, "The date of time 0, so that times can be given as dates"),
         KEY("windows", OR_AUTO(COUNT(MAX_WINDOWS), "a count"), "Equal time windows. Default auto"),
         KEY("accuracy", RULE(FROM_ZERO, .low = 1e-8, .high = 0.1),
             "The relative error in time that automatic steps aim for. Default 1e-3"),
         KEY("unit", &TEXT,
             "A label for times, and the unit that dates become: s, min, h, d, week or yr")),
    .expects = "{end: T}"};

static const rule DISPERSIVITY = {LIST_OF(&UNSIGNED_FIELD), .least = 2, .most = 5,
                                  .expects = "[longitudinal, transverse], and in 3D the vertical"};

static const rule FREUNDLICH = {
    KEYS(KEY("kf", &UNSIGNED_FIELD, "Sorbed mass per mass of ground at concentration 1",
             .required = true),
         KEY("exponent", &POSITIVE_FIELD, "The power of the concentration", .required = true)),
    .expects = "{kf: K, exponent: A}"};

static const rule LANGMUIR = {
    KEYS(
        KEY("kl", &UNSIGNED_FIELD, "One over the concentration that fills half the sites",
            .required = true),
        KEY("sites", &UNSIGNED_FIELD, "The most sorbed mass per mass of ground", .required = true)),
    .expects = "{kl: K, sites: S}"};

static const rule IMMOBILE = {
    KEYS(KEY("porosity", &UNSIGNED_FIELD, "Its water in a volume of ground. Default 0", BY_SPECIES),
         KEY("kd", &UNSIGNED_FIELD, "Its linear sorption, per mass of all the ground", BY_SPECIES),
         KEY("exchange", &UNSIGNED_FIELD,
             "Mass per volume and time, for a unit difference in concentration", .required = true,
             BY_SPECIES),
         KEY("decay", &UNSIGNED_FIELD, "First-order decay rate. Default: the material's"),
         KEY("initial", &FIELD, "Concentration at time 0. Default 0", BY_SPECIES),
         KEY("source", &FIELD, "Mass per volume of ground and time", BY_SPECIES)),
    .expects = "{porosity: ..., exchange: ...}"};

static const rule SPECIES = {
    KEYS(KEY("decay", RULE(FROM_ZERO), "First-order decay rate", .excludes = {"half_life"}),
         KEY("half_life", &POSITIVE, "ln 2 over the decay rate"),
         KEY("daughters",
             RULE(.kind = RULE_NAMES, .item = RULE(FROM_ZERO), .expects = "{NAME: share, ...}"),
             "The moles of each that a decayed mole becomes"),
         KEY("element", &TEXT,
             "Its isotopes share a solubility. Default: U for a name such as U-233")),
    .expects = "{half_life: T, daughters: {NAME: share}}, or {} for a stable one"};

static const rule MATERIAL = {
    KEYS(
        KEY("porosity", &POSITIVE_FIELD, "The volume of water in a volume of ground"),
        KEY("diffusion", &TENSOR, "Effective diffusion: porosity times pore diffusion", BY_SPECIES),
        KEY("velocity", &VECTOR, "Darcy velocity", .excludes = {"conductivity"}),
        KEY("conductivity", &DIAGONAL, "Hydraulic conductivity, for a case with flow"),
        KEY("dispersivity", &DISPERSIVITY, "Longitudinal, transverse and vertical dispersivity"),
        KEY("retardation", &POSITIVE_FIELD, "Retardation by linear sorption. Default 1",
            BY_SPECIES),
        KEY("bulk_density", &UNSIGNED_FIELD, "The mass of a volume of dry ground, for sorption"),
        KEY("kd", &UNSIGNED_FIELD, "Sorbed mass per mass of ground, over the concentration",
            BY_SPECIES),
        KEY("freundlich", &FREUNDLICH, "Sorption by Freundlich's isotherm", BY_SPECIES),
        KEY("langmuir", &LANGMUIR, "Sorption by Langmuir's isotherm", BY_SPECIES),
        KEY("solubility", &POSITIVE_FIELD, "The concentration above which a solid forms",
            BY_SPECIES),
        KEY("immobile", ENTRIES(&IMMOBILE), "Water or sites that exchange at a finite rate"),
        KEY("decay", &UNSIGNED_FIELD, "First-order decay rate", .excludes = {"half_life"}),
        KEY("half_life", &POSITIVE_FIELD, "ln 2 over the decay rate"),
        KEY("initial", &FIELD, "Concentration at time 0", BY_SPECIES),
        KEY("source", &TIMED_FIELD, "Mass per volume and time", BY_SPECIES)),
    .expects = "{porosity: ..., diffusion: ...}"};

static const rule ZONE = {
    KEYS(KEY("material", &TEXT, "The material that fills the box"),
         AXES(&RANGE, "The box's range in"), CELLS_KEY,
         KEY("grid", &GRID, "In place of a box: a file with a code for each of its cells"),
         KEY("materials",
             RULE(.kind = RULE_NAMES, .item = &TEXT, .least = 1, .expects = "{CODE: NAME, ...}"),
             "The material of each code in the grid, or none")),
    .expects = "{material: NAME, x: [low, high]}"};

#define PLACE_KEYS                                                                                 \
    KEY("side", KEYWORD("xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "all"),                    \
        "The side, by its outward normal", .required = true),                                      \
        AXES(&RANGE, "Only the faces in this range of")

#define NAME_KEY KEY("name", &TEXT, "Its own column in the budget")

static const rule BOUNDARY = {
    KEYS(PLACE_KEYS,
         KEY("value", &TIMED_FIELD, "Concentration", BY_SPECIES, .excludes = {"flux", "inflow"}),
         KEY("flux", &TIMED_FIELD, "Diffusive flux, outward. Default 0", BY_SPECIES),
         KEY("inflow", &TIMED_FIELD, "Concentration of the entering water. Default 0", BY_SPECIES),
         NAME_KEY),
    .expects = "{side: xmin, value: C}"};

static const rule FLOW_BOUNDARY = {KEYS(PLACE_KEYS,
                                        KEY("head", &FIELD, "Hydraulic head", .excludes = {"flux"}),
                                        KEY("flux", &FIELD, "Darcy flux, outward")),
                                   .expects = "{side: xmin, head: H}"};

static const rule WELL = {
    KEYS(KEY("at", &POINT, "Where it is", .required = true),
         KEY("rate", RULE(OPTIONS(&NUMBER, &GRID_OR_SERIES), .expects = "a number or a time table"),
             "Water volume per time. Positive injects", .required = true),
         KEY("concentration", &TIMED_FIELD, "Of the injected water. Default 0", BY_SPECIES),
         NAME_KEY),
    .expects = "{at: [x, y], rate: Q}"};

static const rule DURING = {LIST_OF(&MOMENT), .least = 2, .most = 2, .rising = true,
                            .expects = "[from, to]"};

#define DURING_KEY KEY("during", &DURING, "The time for which it holds. Default: the whole run")

static const rule SOURCE = {
    KEYS(KEY("at", &POINT, "Where it is", .excludes = {"cells"}), CELLS_KEY,
         KEY("rate", &TIMED_FIELD, "Mass per time, into each cell", BY_SPECIES, .required = true),
         DURING_KEY, NAME_KEY),
    .expects = "{at: [x, y], rate: R}"};

static const rule FIXED = {KEYS(AXES(&RANGE, "The range of the cells' centres in"), CELLS_KEY,
                                KEY("concentration", &TIMED_FIELD, "That the cells are held at",
                                    BY_SPECIES, .required = true),
                                DURING_KEY, NAME_KEY),
                           .expects = "{x: [low, high], concentration: C}"};

static const rule PACKAGE = {
    KEYS(
        KEY("concentration", &TIMED_FIELD, "Of the water that it brings in. Default 0", BY_SPECIES,
            .excludes = {"auxiliary"}),
        KEY("auxiliary", &TEXT, "The package's variable that holds that concentration", BY_SPECIES),
        KEY("evaporates", &FLAG, "The water that it takes leaves its solute behind"), CELLS_KEY,
        DURING_KEY),
    .expects = "{concentration: C} or {auxiliary: NAME}"};

static const rule MODEL_FILES = {KEYS(KEY("grid", &TEXT, "The binary grid file", .required = true),
                                      KEY("budget", &TEXT, "The budget file", .required = true),
                                      KEY("heads", &TEXT, "The head file"))};

static const rule FLOW = {
    KEYS(KEY("boundary", ENTRIES(&FLOW_BOUNDARY), "Later entries win. Default closed"),
         KEY("recharge", &UNSIGNED_FIELD,
             "In 2D: clean water per area and time, for unit thickness"),
         KEY("modflow6",
             RULE(OPTIONS(&TEXT, &MODEL_FILES), .expects = "a folder, or {grid: ..., budget: ...}"),
             "The folder of a flow model that MODFLOW 6 has run"),
         KEY("periods", RULE(LIST_OF(RULE(FROM_ZERO)), .least = 1, .expects = "a list of lengths"),
             "The length of each stress period, in place of the flow model's"),
         KEY("mirrored_dispersion", &FLAG,
             "Repeats a fault of older MODFLOW 6, to compare with its results")),
    .expects = "{boundary: [...]} or {modflow6: FOLDER}"};

/* ---- How it is solved ---- */

static const rule SCHEME = {
    KEYS(KEY("diffusion", KEYWORD("rt0", "lumped"), "Default rt0"),
         KEY("advection", KEYWORD("auto", "upwind", "tvd"),
             "Default auto, which is upwind with given steps")),
    .name = "scheme", .expects = "{diffusion: rt0 or lumped, advection: auto, upwind or tvd}"};

static const rule LINEAR_SOLVER = {
    .kind = RULE_KEYWORD, .words = WORDS("auto", "umfpack", "cholmod", "separable", "iterative")};

static const rule LAUNCHER = {
    KEYS(KEY("ssh", &TEXT, "The host to run on", .excludes = {"slurm", "prefix"}),
         KEY("options", &COMMAND_WORDS, "More arguments for ssh", .excludes = {"slurm", "prefix"}),
         KEY("slurm", &COMMAND_WORDS, "More arguments for srun", .excludes = {"prefix"}),
         KEY("prefix", &COMMAND_WORDS, "Words to put before the command"))};
static const rule LAUNCH = {
    OPTIONS(KEYWORD("local", "slurm", "manual"), &LAUNCHER), .name = "launch",
    .expects = "local, slurm, manual, {ssh: HOST}, {slurm: [...]} or {prefix: [...]}"};

static const rule SPLIT = {OPTIONS(KEYWORD("auto"), COUNT(MAX_SUBDOMAINS),
                                   RULE(LIST_OF(COUNT(MAX_SUBDOMAINS)), .per_axis = true)),
                           .expects =
                               "the number of pieces along each axis, such as [4, 2], or auto"};

static const rule SUBDOMAIN = {
    KEYS(AXES(&AXIS, "Its cells along"), CELLS_KEY,
         KEY("steps", OR_AUTO(COUNT(MAX_STEPS), "a count"),
             "Steps over the whole run. Default auto", .excludes = {"dt"}),
         KEY("dt", &POSITIVE, "The step. It must divide time.end"),
         KEY("substeps", OR_AUTO(COUNT(MAX_SUBSTEPS), "a count"),
             "Advection steps in each step. Default auto"),
         KEY("trace_substeps", OR_AUTO(COUNT(MAX_SUBSTEPS), "a count"),
             "Parts of a step that have their own advective interface values. Default auto"),
         KEY("split", &SPLIT, "Cuts it into this many processes along each axis, or auto"),
         KEY("scheme", &SCHEME, "In place of the case's"),
         KEY("linear_solver", &LINEAR_SOLVER, "In place of the case's"),
         KEY("command", &COMMAND_WORDS, "The program that solves it. Default: the built-in one"),
         KEY("options", &ANYTHING, "Handed to the program untouched"),
         KEY("launch", &LAUNCH, "In place of the case's")),
    .expects = "{x: AXIS, y: AXIS}"};

static const rule ROBIN_PAIR = {LIST_OF(&POSITIVE), .least = 2, .most = 2, .expects = "[a12, a21]"};

static const rule COUPLING = {
    KEYS(KEY("method", KEYWORD("schwarz", "schur"), "Default schwarz"),
         KEY("solver", KEYWORD("auto", "gmres", "jacobi", "anderson"),
             "Default auto: gmres, or anderson when a subdomain is nonlinear"),
         KEY("preconditioner", KEYWORD("neumann-neumann", "none"),
             "For schur. Default neumann-neumann"),
         KEY("robin", OR_AUTO(&ROBIN_PAIR, "[a12, a21]"), "For schwarz. Default auto"),
         KEY("tolerance", RULE(ABOVE_ZERO, .high = 1),
             "The relative residual that ends a window. Default 1e-6"),
         KEY("max_iterations", COUNT(MAX_ITERATIONS), "In each window. Default 200"),
         KEY("reuse", &FLAG, "Keeps the search space from window to window. Default true")),
    .expects = "{method: ..., tolerance: ...}"};

static const rule NETWORK = {
    KEYS(KEY("listen", &TEXT, "The address that subdomains on other machines connect to"),
         KEY("timeout", RULE(ABOVE_ZERO, .high = 1e6),
             "Seconds of silence after which a process is lost. Default 30"),
         KEY("restarts", RULE(FROM_ZERO, .whole = true, .high = 1e6),
             "How often lost subdomains are started again. Default 3")),
    .expects = "{listen: ..., timeout: ...}"};

static const rule OUTPUT_TIMES = {LIST_OF(RULE(FROM_ZERO, .dated = true)), .most = MAX_OUTPUTS,
                                  .expects = "a list of times"};

#define NAMED(rule_) .kind = RULE_NAMES, .item = (rule_), .expects = "a map from names to entries"

static const rule PROBE = {
    OPTIONS(&POINT,
            RULE(KEYS(KEY("cell", &CELL, "With flow.modflow6: its cell", .required = true)))),
    .expects = "a point, [x, y] or [x, y, z]"};

static const rule OUTPUT = {
    KEYS(KEY("every", &POSITIVE, "The time between field files", .excludes = {"times"}),
         KEY("times", &OUTPUT_TIMES, "The times of the field files"),
         KEY("probes", RULE(NAMED(&PROBE)), "Points whose concentration is recorded"),
         KEY("observations", RULE(NAMED(&MEASURED)), "Measured values, by probe"),
         KEY("limit", &POSITIVE, "A concentration of concern", BY_SPECIES)),
    .expects = "{every: T, probes: {...}}"};

static const rule UNITS = {KEYS(KEY("length", &TEXT, "A label for lengths, such as m"),
                                KEY("concentration", &TEXT, "A label such as mg/L"),
                                KEY("mass", &TEXT, "A label for concentration times volume")),
                           .expects = "{length: ..., concentration: ...}"};

static const rule SUBDOMAINS = {NAMED(&SUBDOMAIN), .least = 1, .most = MAX_SUBDOMAINS,
                                .file_names = true};

const rule CASE_RULE = {
    KEYS(KEY("version", COUNT(1), "The format of this file"),
         KEY("title", &TEXT, "A heading for the report"),
         KEY("folder", &TEXT, "Where data files and commands are found. Default: beside this file"),
         KEY("define", &ANYTHING, "A place for YAML anchors, with no meaning of its own"),
         KEY("dimension", RULE(FROM_ZERO, .whole = true, .low = 2, .high = 3),
             "Default: 3 if a subdomain has a z axis, or else 2"),
         KEY("time", &TIME, "The length of the run", .required = true),
         KEY("units", &UNITS, "Labels for the report. Nothing is converted"),
         KEY("species", RULE(NAMED(&SPECIES), .least = 1, .most = MAX_SPECIES, .file_names = true),
             "The solutes, and what each decays to. Default: one with no name"),
         KEY("materials", RULE(NAMED(&MATERIAL)), "The properties of each material"),
         KEY("zones", ENTRIES(&ZONE), "Boxes of material, painted in order"),
         KEY("active", &FIELD, "Cells are left out where this is not above 0, or has no data"),
         KEY("initial", &FIELD, "Concentration at time 0, where the material gives none",
             BY_SPECIES),
         KEY("source", &TIMED_FIELD, "Mass per volume and time, where the material gives none",
             BY_SPECIES),
         KEY("boundary", ENTRIES(&BOUNDARY), "Conditions on the outer faces. Later entries win"),
         KEY("flow", &FLOW,
             "Has the Darcy flow computed from the conductivities, or read from MODFLOW 6"),
         KEY("wells", ENTRIES(&WELL), "Points that inject or extract water"),
         KEY("sources", ENTRIES(&SOURCE), "Points that give mass, with no water"),
         KEY("fixed", ENTRIES(&FIXED), "Cells that are held at a concentration. Later entries win"),
         KEY("packages", RULE(NAMED(ENTRIES(&PACKAGE))),
             "For the boundary packages of a flow model"),
         KEY("subdomains", OR_AUTO(&SUBDOMAINS, "a map from names to entries"),
             "The pieces of the domain. With flow.modflow6, default auto"),
         KEY("scheme", &SCHEME, "The discretisation"),
         KEY("linear_solver", &LINEAR_SOLVER, "For the diffusion step. Default auto"),
         KEY("launch", &LAUNCH, "Where subdomains run. Default local"),
         KEY("coupling", &COUPLING, "How the subdomains are made to agree"),
         KEY("network", &NETWORK, "For runs across machines"),
         KEY("output", &OUTPUT, "What is recorded")),
    .expects = "a case, with the keys time and subdomains"};
