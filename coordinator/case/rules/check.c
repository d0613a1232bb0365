/* Checks a case's tree against the table of keys. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "case/bounds.h"
#include "case/paths.h"
#include "case/rules/scalars.h"
#include "support/suggestion.h"

typedef struct {
    size_t dimension;
    const calendar *dates;
    const seam_tree *species; /* as the case has them, or NULL */
    data_map **next_map;
    seam_pool *pool;
    seam_error *error;
} checker;

static seam_status check(checker *self, seam_tree *node, const rule *wanted, const char *expects);

static bool is_scalar(const seam_tree *node)
{
    return node->kind == SEAM_BOOL || node->kind == SEAM_NUMBER || node->kind == SEAM_TEXT;
}

/* Whether the value has a shape that the rule takes. */
static bool fits(const seam_tree *node, const rule *wanted)
{
    switch (wanted->kind) {
    case RULE_ANYTHING:
        return true;
    case RULE_LIST:
        return node->kind == SEAM_LIST || (wanted->wraps && node->kind == SEAM_MAP);
    case RULE_MAP:
    case RULE_NAMES:
        return node->kind == SEAM_MAP;
    case RULE_CHOICE:
        for (const rule *const *option = wanted->options; *option; option++) {
            if (fits(node, *option)) {
                return true;
            }
        }
        return false;
    default:
        return is_scalar(node);
    }
}

/* The last option that fits, unless the value is a word and a keyword comes first. Between two
 * kinds of list, the first item decides. */
static const rule *choose(const seam_tree *node, const rule *choice)
{
    const char *text = seam_tree_text(node, "");
    const bool word = isalpha((unsigned char)text[0]) && !strchr(text, '(');
    const rule *chosen = choice->options[0];
    for (const rule *const *option = choice->options; *option; option++) {
        const bool other_list =
            chosen->kind == RULE_LIST && (*option)->kind == RULE_LIST &&
            !(seam_tree_count(node) > 0 && fits(node->children[0], (*option)->item));
        chosen = fits(node, *option) && !other_list ? *option : chosen;
        if (word && chosen->kind == RULE_KEYWORD) {
            break;
        }
    }
    return chosen;
}

static seam_status reject_shape(const seam_tree *node, const char *expects, seam_error *error)
{
    expects = expects ? expects : "one value";
    if (is_scalar(node)) {
        return SEAM_REJECT(error, node, "\"%s\" does not fit here; write %s",
                           (const char *)node->data, expects);
    }
    return SEAM_REJECT(error, node, "%s; write %s",
                       node->kind == SEAM_NIL    ? "has no value"
                       : node->kind == SEAM_LIST ? "a list does not fit here"
                                                 : "a map does not fit here",
                       expects);
}

static seam_status check_size(checker *self, const seam_tree *node, const rule *wanted,
                              const char *expects)
{
    const char *noun = node->size == 1 ? "entry" : "entries";
    if (wanted->per_axis && node->size != self->dimension) {
        return SEAM_REJECT(self->error, node, "has %zu %s, and the case is %zuD; write %s",
                           node->size, noun, self->dimension, expects);
    }
    if (wanted->most > wanted->least && node->size > wanted->most) {
        return SEAM_REJECT(self->error, node, "has %zu entries, over the limit of %zu; give fewer",
                           node->size, wanted->most);
    }
    if (node->size < wanted->least || (wanted->most && node->size > wanted->most)) {
        return SEAM_REJECT(self->error, node, "has %zu %s; write %s", node->size, noun, expects);
    }
    return SEAM_OK;
}

static seam_status check_list(checker *self, seam_tree *list, const rule *wanted,
                              const char *expects)
{
    if (list->kind == SEAM_MAP) {
        seam_tree *entry = seam_tree_copy(self->pool, list);
        list->kind = SEAM_LIST;
        list->size = 0;
        seam_tree_add(self->pool, list, NULL, entry);
        SEAM_TRY(seam_pool_check(self->pool, self->error));
    }
    SEAM_TRY(check_size(self, list, wanted, expects));
    for (size_t i = 0; i < list->size; i++) {
        SEAM_TRY(check(self, list->children[i], wanted->item, NULL));
        if (wanted->rising && i > 0 && list->children[i]->number <= list->children[i - 1]->number) {
            return SEAM_REJECT(self->error, list, "%s is not above %s; write %s",
                               (const char *)list->children[i]->data,
                               (const char *)list->children[i - 1]->data, expects);
        }
    }
    return SEAM_OK;
}

static seam_status check_name(const seam_tree *node, bool file_name, seam_error *error)
{
    const char *name = node->key;
    bool printable = *name != '\0' && strlen(name) <= MAX_NAME_BYTES;
    for (const char *letter = name; *letter; letter++) {
        printable = printable && !iscntrl((unsigned char)*letter);
    }
    if (!printable) {
        return SEAM_REJECT(error, node, "give a name of 1 to %d bytes with no control characters",
                           MAX_NAME_BYTES);
    }
    if (file_name && (strpbrk(name, "/\\") || strchr(".-", name[0]))) {
        return SEAM_REJECT(error, node,
                           "\"%s\" cannot name a file; choose a name with no / or \\ that does "
                           "not start with . or -",
                           name);
    }
    return SEAM_OK;
}

static seam_status check_names(checker *self, seam_tree *map, const rule *wanted)
{
    SEAM_TRY(check_size(self, map, wanted, "at least one"));
    for (size_t i = 0; i < map->size; i++) {
        SEAM_TRY(check_name(map->children[i], wanted->file_names, self->error));
        SEAM_TRY(check(self, map->children[i], wanted->item, NULL));
    }
    return SEAM_OK;
}

static seam_status reject_key(const seam_tree *node, const rule *map, seam_error *error)
{
    if (strpbrk(node->key, "()<>?*^")) {
        return SEAM_REJECT(error, node,
                           "unknown key; put quotes around an expression that holds , or :");
    }
    if (strpbrk(node->key, ":=")) {
        return SEAM_REJECT(error, node, "unknown key; write key: value, with a space");
    }
    suggestion search = {.typed = node->key};
    for (const rule_key *key = map->keys; key->name; key++) {
        suggestion_offer(&search, key->name);
    }
    if (search.best) {
        return SEAM_REJECT(error, node, "unknown key; did you mean \"%s\"?", search.best);
    }
    return SEAM_REJECT(error, node, "unknown key; the keys here are %s", search.all);
}

static const rule_key *find_key(const rule *map, const char *name)
{
    const rule_key *key = map->keys;
    while (key->name && strcasecmp(key->name, name) != 0) {
        key++;
    }
    return key->name ? key : NULL;
}

/* Of two keys that contradict each other, one from --set replaces one from the file. */
static seam_status settle(seam_tree *one, seam_tree *other, seam_error *error)
{
    if (!one || !other) {
        return SEAM_OK;
    }
    if ((one->line == LINE_OF_OVERRIDE) != (other->line == LINE_OF_OVERRIDE)) {
        detach(one->line == LINE_OF_OVERRIDE ? other : one);
        return SEAM_OK;
    }
    return SEAM_REJECT(error, other, "contradicts \"%s\"; give only one of the two", one->key);
}

static seam_status check_keys(checker *self, seam_tree *map, const rule *wanted)
{
    for (size_t i = 0; i < map->size; i++) {
        seam_tree *child = map->children[i];
        const rule_key *key = find_key(wanted, child->key);
        if (!key) {
            return reject_key(child, wanted, self->error);
        }
        if (child_in_any_case(map, key->name) != child) {
            return SEAM_REJECT(self->error, child,
                               "repeated key, since letter case does not count; keep one");
        }
        child->key = key->name;
    }
    for (const rule_key *key = wanted->keys; key->name; key++) {
        seam_tree *child = child_in_any_case(map, key->name);
        if (child && child->kind == SEAM_NIL && key_may_be_empty(key)) {
            detach(child);
        }
        if (!child && key->required) {
            return SEAM_REJECT(self->error, map, "\"%s\" is missing; add it (%c%s)", key->name,
                               tolower((unsigned char)key->help[0]), key->help + 1);
        }
        if (child && key->only_3d && self->dimension == 2) {
            return SEAM_REJECT(self->error, child,
                               "the case is 2D; remove this, or give every subdomain a z axis");
        }
        for (size_t k = 0; k < 2 && key->excludes[k]; k++) {
            SEAM_TRY(settle(child_in_any_case(map, key->name),
                            child_in_any_case(map, key->excludes[k]), self->error));
        }
    }
    return SEAM_OK;
}

static seam_status add_map(checker *self, seam_tree *node, rule_data kind)
{
    data_map *map = SEAM_NEW(self->pool, data_map, 1);
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    *map = (data_map){.node = node, .kind = kind};
    *self->next_map = map;
    self->next_map = &map->next;
    return SEAM_OK;
}

static bool takes_key(const rule *wanted, const char *name)
{
    bool takes = wanted->kind == RULE_MAP && find_key(wanted, name);
    for (size_t i = 0; wanted->kind == RULE_CHOICE && wanted->options[i]; i++) {
        takes |= takes_key(wanted->options[i], name);
    }
    return takes;
}

/* A value may be a map of its own, such as {file: ...}. The first key tells which it is. */
static bool is_by_species(const checker *self, const seam_tree *node, const rule_key *key)
{
    if (!key->by_species || !self->species || node->kind != SEAM_MAP) {
        return false;
    }
    const char *first = node->size > 0 ? node->children[0]->key : "";
    return seam_tree_get(self->species, first) || !takes_key(key->rule, first);
}

static seam_status check_value(checker *self, seam_tree *node, const rule_key *key)
{
    if (!is_by_species(self, node, key)) {
        return check(self, node, key->rule, NULL);
    }
    SEAM_TRY(check_names(self, node, &(rule){.kind = RULE_NAMES, .item = key->rule}));
    return add_map(self, node, RULE_BY_SPECIES);
}

static seam_status check_map(checker *self, seam_tree *map, const rule *wanted)
{
    SEAM_TRY(check_keys(self, map, wanted));
    for (size_t i = 0; i < map->size; i++) {
        seam_tree *child = map->children[i];
        SEAM_TRY(check_value(self, child, find_key(wanted, child->key)));
    }
    return wanted->data != RULE_NO_DATA ? add_map(self, map, wanted->data) : SEAM_OK;
}

/* `expects` is the wording of an enclosing choice, or NULL. */
static seam_status check(checker *self, seam_tree *node, const rule *wanted, const char *expects)
{
    expects = expects ? expects : wanted->expects;
    if (!fits(node, wanted)) {
        return reject_shape(node, expects, self->error);
    }
    switch (wanted->kind) {
    case RULE_ANYTHING:
        scalar_keep_verbatim(node);
        break;
    case RULE_FLAG:
        return scalar_check_flag(node, self->error);
    case RULE_TEXT:
        node->kind = SEAM_TEXT;
        break;
    case RULE_KEYWORD:
        return scalar_check_keyword(node, wanted, expects, self->error);
    case RULE_NUMBER:
        SEAM_TRY(wanted->dated ? scalar_read_date(node, self->dates, self->error) : SEAM_OK);
        return scalar_check_number(node, wanted, self->dimension, self->pool, self->error);
    case RULE_LIST:
        return check_list(self, node, wanted, expects);
    case RULE_MAP:
        return check_map(self, node, wanted);
    case RULE_NAMES:
        return check_names(self, node, wanted);
    case RULE_CHOICE:
        return check(self, node, choose(node, wanted), expects);
    }
    return SEAM_OK;
}

seam_status rules_check(seam_tree *root, size_t dimension, const calendar *dates, seam_pool *pool,
                        data_map **maps, seam_error *error)
{
    *maps = NULL;
    checker self = {dimension, dates, child_in_any_case(root, "species"), maps, pool, error};
    return check(&self, root, &CASE_RULE, NULL);
}
