/* The rules as a JSON Schema (draft 7). It accepts whatever the reader accepts, given keys in lower
 * case. What takes arithmetic or more than one key to judge is left to the reader. */
#include <ctype.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "case/rules/rules.h"

/* Jansson passes NULL through, so a lack of memory shows in the end as a failed dump. */

typedef struct {
    json_t *definitions;
    bool has_species;
} context;

static json_t *describe(const rule *wanted, const context *within);

static void set(json_t *schema, const char *key, json_t *value)
{
    json_object_set_new(schema, key, value);
}

/* The listed words, which editors offer, or the same in any letter case. */
static json_t *describe_words(const char *const *words)
{
    json_t *listed = json_array();
    char pattern[512] = "";
    size_t used = 0;
    for (; *words; words++) {
        json_array_append_new(listed, json_string(*words));
        for (const char *letter = *words; *letter && used + 8 < sizeof pattern; letter++) {
            used += (size_t)sprintf(pattern + used, isalpha(*letter) ? "[%c%c]" : "%c", *letter,
                                    toupper(*letter));
        }
        pattern[used++] = words[1] ? '|' : '\0';
    }
    return json_pack("{s:[{s:o}, {s:s, s:s++}]}", "anyOf", "enum", listed, "type", "string",
                     "pattern", "^(", pattern, ")$");
}

static json_t *describe_number(const rule *wanted)
{
    /* A string is an expression. */
    json_t *schema =
        json_pack("{s:[s, s]}", "type", wanted->whole ? "integer" : "number", "string");
    if (wanted->bounded) {
        set(schema, wanted->open ? "exclusiveMinimum" : "minimum", json_real(wanted->low));
    }
    if (wanted->high > 0) {
        set(schema, wanted->open ? "exclusiveMaximum" : "maximum", json_real(wanted->high));
    }
    return schema;
}

static void set_sizes(json_t *schema, const rule *wanted, const char *least, const char *most)
{
    if (wanted->least || wanted->per_axis) {
        set(schema, least, json_integer(wanted->per_axis ? 2 : (json_int_t)wanted->least));
    }
    if (wanted->most || wanted->per_axis) {
        set(schema, most, json_integer(wanted->per_axis ? 3 : (json_int_t)wanted->most));
    }
}

static json_t *describe_list(const rule *wanted, const context *within)
{
    json_t *item = describe(wanted->item, within);
    json_t *schema = json_pack("{s:s, s:O}", "type", "array", "items", item);
    set_sizes(schema, wanted, "minItems", "maxItems");
    if (wanted->wraps) {
        schema = json_pack("{s:[o, O]}", "anyOf", schema, item);
    }
    json_decref(item);
    return schema;
}

static json_t *describe_map(const rule *wanted, const context *within)
{
    json_t *properties = json_object();
    json_t *required = json_array();
    json_t *conflicts = json_array();
    for (const rule_key *key = wanted->keys; key->name; key++) {
        json_t *value = describe(key->rule, within);
        if (key->by_species && within->has_species) {
            value = json_pack("{s:[O, {s:s, s:o}]}", "anyOf", value, "type", "object",
                              "additionalProperties", value);
        }
        if (key_may_be_empty(key)) {
            value = json_pack("{s:[o, {s:s}]}", "anyOf", value, "type", "null");
        } else if (json_object_get(value, "$ref")) { /* draft 7 ignores what stands beside it */
            value = json_pack("{s:[o]}", "allOf", value);
        }
        set(value, "description", json_string(key->help));
        set(properties, key->name, value);
        if (key->required) {
            json_array_append_new(required, json_string(key->name));
        }
        for (size_t k = 0; k < 2 && key->excludes[k]; k++) {
            json_array_append_new(conflicts, json_pack("{s:{s:[s, s]}}", "not", "required",
                                                       key->name, key->excludes[k]));
        }
    }
    json_t *schema = json_pack("{s:s, s:o, s:b}", "type", "object", "properties", properties,
                               "additionalProperties", false);
    if (json_array_size(required) > 0) {
        json_object_set(schema, "required", required);
    }
    if (json_array_size(conflicts) > 0) {
        json_object_set(schema, "allOf", conflicts);
    }
    json_decref(required);
    json_decref(conflicts);
    return schema;
}

static json_t *describe_in_full(const rule *wanted, const context *within)
{
    json_t *schema = NULL;
    switch (wanted->kind) {
    case RULE_ANYTHING:
        return json_object();
    case RULE_FLAG:
        return json_pack("{s:[{s:s}, o]}", "anyOf", "type", "boolean", describe_words(FLAG_WORDS));
    case RULE_TEXT:
        return json_pack("{s:[s, s, s]}", "type", "string", "number", "boolean");
    case RULE_KEYWORD:
        return describe_words(wanted->words);
    case RULE_NUMBER:
        return describe_number(wanted);
    case RULE_LIST:
        return describe_list(wanted, within);
    case RULE_MAP:
        return describe_map(wanted, within);
    case RULE_NAMES:
        schema = json_pack("{s:s, s:o}", "type", "object", "additionalProperties",
                           describe(wanted->item, within));
        set_sizes(schema, wanted, "minProperties", "maxProperties");
        break;
    case RULE_CHOICE:
        schema = json_pack("{s:[]}", "anyOf");
        for (const rule *const *option = wanted->options; *option; option++) {
            json_array_append_new(json_object_get(schema, "anyOf"), describe(*option, within));
        }
        break;
    }
    return schema;
}

static json_t *describe(const rule *wanted, const context *within)
{
    if (!wanted->name) {
        return describe_in_full(wanted, within);
    }
    if (!json_object_get(within->definitions, wanted->name)) {
        set(within->definitions, wanted->name, describe_in_full(wanted, within));
    }
    return json_pack("{s:s+}", "$ref", "#/definitions/", wanted->name);
}

bool rules_write_schema(FILE *file)
{
    json_t *definitions = json_object();
    json_t *schema = json_pack("{s:s, s:s}", "$schema", "http://json-schema.org/draft-07/schema#",
                               "title", "A Seam case file, version 1");
    json_object_update_new(schema, describe(&CASE_RULE, &(context){definitions, true}));
    set(schema, "if", json_pack("{s:[s]}", "required", "species"));
    set(schema, "else", describe(&CASE_RULE, &(context){definitions, false}));
    set(schema, "definitions", definitions);
    const bool written = json_dumpf(schema, file, JSON_INDENT(1)) == 0 && fputc('\n', file) != EOF;
    json_decref(schema);
    return written;
}
