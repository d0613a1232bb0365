/* The one description of the case file's keys. The checker and the JSON Schema both follow it. */
#ifndef SEAM_CASE_RULES_RULES_H
#define SEAM_CASE_RULES_RULES_H

#include <stdio.h>

#include "case/files/date.h"
#include "core/tree.h"

typedef enum {
    RULE_ANYTHING,
    RULE_FLAG,
    RULE_TEXT,
    RULE_KEYWORD,
    RULE_NUMBER, /* or an expression, which is folded when it is constant */
    RULE_LIST,
    RULE_MAP,   /* with the keys that the rule lists */
    RULE_NAMES, /* a map whose keys the user chooses */
    RULE_CHOICE /* among rules that take different shapes of value */
} rule_kind;

typedef enum {
    RULE_NO_DATA,
    RULE_GRID,
    RULE_GRID_OR_SERIES,
    RULE_MEASURED,
    RULE_CELLS,
    RULE_BY_SPECIES
} rule_data;

typedef struct rule rule;

typedef struct {
    const char *name;
    const rule *rule;
    const char *help;
    bool required;
    const char *excludes[2]; /* keys that contradict it */
    bool only_3d;
    bool by_species; /* a map from species to values may stand for the value */
} rule_key;

/* Arrays end with an entry of zeros. */
struct rule {
    rule_kind kind;
    const char *name;    /* under which the schema defines it once, if it has one */
    const char *expects; /* what to write, as in "write a list of times" */

    double low, high; /* NUMBER; a `high` of 0 is no bound */
    bool bounded;     /* `low` applies */
    bool open;        /* the bounds themselves are excluded */
    bool whole;
    bool dated;         /* it is a time, and may be written as a date */
    bool or_name;       /* any text that is no count passes as a name */
    unsigned variables; /* the EXPRESSION_ bits that it may use */

    const char *const *words; /* KEYWORD */

    const rule *item;   /* LIST, NAMES */
    size_t least, most; /* a `most` of 0 is no bound */
    bool per_axis;      /* one item for each dimension */
    bool rising;
    bool wraps;      /* a lone map stands for a list of one */
    bool file_names; /* the names become names of files */

    const rule_key *keys; /* MAP */
    rule_data data;       /* it names a data file, or holds a time table */

    const rule *const *options; /* CHOICE */
};

extern const rule CASE_RULE;

/* False and true by turns. */
extern const char *const FLAG_WORDS[];

/* A section may have no value, as when all its entries are commented out. */
static inline bool key_may_be_empty(const rule_key *key)
{
    const rule_kind kind = key->rule->kind;
    return !key->required && (kind == RULE_MAP || kind == RULE_NAMES || key->rule->wraps);
}

typedef struct data_map {
    seam_tree *node;
    rule_data kind;
    struct data_map *next;
} data_map;

/* Checks the tree, and brings it to normal form: keys and keywords in lower case, constants folded
 * and lone entries in lists. `maps` lists the maps that stand for data, in order. */
seam_status rules_check(seam_tree *root, size_t dimension, const calendar *dates, seam_pool *pool,
                        data_map **maps, seam_error *error);

/* Writes the JSON Schema, and says whether that worked. */
bool rules_write_schema(FILE *file);

#endif
