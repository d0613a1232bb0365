/* Builds a tree from libyaml's events. */
#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "case/bounds.h"
#include "case/files/number.h"
#include "case/paths.h"
#include "case/yaml/merge.h"
#include "case/yaml/syntax.h"
#include "case/yaml/yaml.h"

typedef struct {
    const char *name;
    const seam_tree *node; /* NULL until its end */
    size_t values;
    int height;
} anchor;

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event; /* the next one to use */
    size_t last_end;    /* where the event before it ended, in characters */
    const char *text;
    void *anchors; /* a search tree */
    size_t values;
    int deepest;
    int line;
    seam_pool *pool;
    seam_error *error;
} reader;

static seam_status read_node(reader *self, seam_tree *node, int depth);

seam_kind yaml_scalar_kind(const char *text, double *number)
{
    const number_reading reading = number_read(text, strlen(text), '.');
    if (reading.plain && isfinite(reading.value)) {
        *number = reading.value;
        return SEAM_NUMBER;
    }
    *number = strcasecmp(text, "true") == 0;
    if (*number != 0 || strcasecmp(text, "false") == 0) {
        return SEAM_BOOL;
    }
    return !*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0 ? SEAM_NIL : SEAM_TEXT;
}

static seam_status advance(reader *self)
{
    self->last_end = self->event.end_mark.index;
    yaml_event_delete(&self->event);
    if (!yaml_parser_parse(&self->parser, &self->event)) {
        return syntax_explain(&self->parser, self->text, &self->line, self->error);
    }
    self->line = (int)self->event.start_mark.line + 1;
    return seam_pool_check(self->pool, self->error);
}

static seam_status spend(reader *self, size_t values, int depth)
{
    self->values += values;
    self->deepest = depth > self->deepest ? depth : self->deepest;
    if (depth > MAX_NESTING) {
        return SEAM_REJECT(self->error, NULL,
                           "lists and maps nest deeper than the limit of %d; flatten them",
                           MAX_NESTING);
    }
    if (self->values > MAX_VALUES) {
        return SEAM_REJECT(self->error, NULL,
                           "with its aliases expanded, the case is over the limit of %d values; "
                           "move long lists into data files",
                           MAX_VALUES);
    }
    return SEAM_OK;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const anchor *)a)->name, ((const anchor *)b)->name);
}

static seam_status read_alias(reader *self, seam_tree *node, int depth)
{
    const anchor wanted = {.name = (const char *)self->event.data.alias.anchor};
    const anchor *const *found = tfind(&wanted, &self->anchors, by_name);
    if (!found) {
        return SEAM_REJECT(self->error, node, "*%s has no anchor; write &%s on a value above it",
                           wanted.name, wanted.name);
    }
    const seam_tree *source = (*found)->node;
    if (!source) {
        return SEAM_REJECT(self->error, node, "*%s is inside its own anchor; move it out",
                           wanted.name);
    }
    SEAM_TRY(spend(self, (*found)->values, depth + (*found)->height));
    const size_t children = seam_tree_count(source);
    node->kind = source->kind;
    node->number = source->number;
    node->data = source->data;
    node->size = source->size - children;
    for (size_t i = 0; i < children; i++) {
        seam_tree_add(self->pool, node, source->children[i]->key,
                      seam_tree_copy(self->pool, source->children[i]));
    }
    return advance(self);
}

static const char *scalar_text(const reader *self)
{
    return self->event.type == YAML_SCALAR_EVENT ? (const char *)self->event.data.scalar.value
                                                 : NULL;
}

static seam_status read_scalar(reader *self, seam_tree *node)
{
    const size_t size = self->event.data.scalar.length;
    const char *text = seam_pool_text(self->pool, scalar_text(self), size);
    const char *tag = (const char *)self->event.data.scalar.tag;
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    if (strlen(text) != size) {
        return SEAM_REJECT(self->error, node, "the text holds a zero byte; remove it");
    }
    const bool typed = tag ? strcmp(tag, YAML_STR_TAG) != 0
                           : self->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    node->kind = typed ? yaml_scalar_kind(text, &node->number) : SEAM_TEXT;
    node->data = text;
    node->size = size;
    SEAM_TRY(spend(self, size / 64, 0)); /* or aliases of one long text would cost nothing */
    return advance(self);
}

/* `before`, a comma and the next scalar as one text, when nothing else parts them and together
 * they read as a number with a decimal comma. Inside brackets YAML takes them as two. */
static const char *comma_number(const reader *self, const seam_tree *before)
{
    if (!before || before->kind != SEAM_NUMBER || !scalar_text(self) ||
        self->event.start_mark.index != self->last_end + 1) {
        return NULL;
    }
    const char *text =
        seam_pool_format(self->pool, "%s,%s", (const char *)before->data, scalar_text(self));
    return text && number_read(text, strlen(text), ',').plain ? text : NULL;
}

static seam_tree *new_child(reader *self, seam_tree *parent, const char *key)
{
    seam_tree *child = seam_tree_add(self->pool, parent, key, seam_tree_new(self->pool, SEAM_NIL));
    if (child) {
        child->line = self->line;
    }
    return child;
}

static seam_status read_list(reader *self, seam_tree *list, int depth)
{
    list->kind = SEAM_LIST;
    SEAM_TRY(advance(self));
    const char *tight = NULL;
    bool spaced = false;
    seam_tree *item = NULL;
    while (self->event.type != YAML_SEQUENCE_END_EVENT) {
        tight = tight ? tight : comma_number(self, item);
        spaced = spaced || (item && self->event.start_mark.index > self->last_end + 1 &&
                            self->line == item->line);
        item = new_child(self, list, NULL);
        SEAM_TRY(seam_pool_check(self->pool, self->error));
        SEAM_TRY(read_node(self, item, depth + 1));
    }
    if (tight && spaced) {
        self->line = list->line;
        return SEAM_REJECT(self->error, list,
                           "%s could be one number or two; inside [brackets], write a decimal "
                           "point, or put a space after the comma",
                           tight);
    }
    return advance(self);
}

static seam_status read_map(reader *self, seam_tree *map, int depth)
{
    map->kind = SEAM_MAP;
    SEAM_TRY(advance(self));
    seam_tree *before = NULL;
    while (self->event.type != YAML_MAPPING_END_EVENT) {
        if (!scalar_text(self)) {
            return SEAM_REJECT(self->error, map,
                               "a key here is a list, a map or an alias; write a name");
        }
        const char *joined = comma_number(self, before);
        seam_tree *value = new_child(self, map, scalar_text(self));
        SEAM_TRY(advance(self));
        SEAM_TRY(read_node(self, value, depth + 1));
        if (joined && value->kind == SEAM_NIL) { /* {porosity: 0,3} */
            before->kind = SEAM_TEXT;
            before->data = joined;
            before->size = strlen(joined);
            map->size--;
        }
        before = value;
    }
    SEAM_TRY(merge_keys(map, self->pool, &self->line, self->error));
    return advance(self);
}

/* Enters the anchor of the next event, if it has one, in place of any earlier one of that name. */
static seam_status open_anchor(reader *self, const seam_tree *node, anchor **opened)
{
    const yaml_event_t *event = &self->event;
    const bool scalar = event->type == YAML_SCALAR_EVENT;
    const bool list = event->type == YAML_SEQUENCE_START_EVENT;
    const char *name = (const char *)(scalar ? event->data.scalar.anchor
                                      : list ? event->data.sequence_start.anchor
                                             : event->data.mapping_start.anchor);
    const char *tag = (const char *)(scalar ? event->data.scalar.tag
                                     : list ? event->data.sequence_start.tag
                                            : event->data.mapping_start.tag);
    if (tag && strstr(tag, "tag:yaml.org,2002:") != tag) {
        return SEAM_REJECT(self->error, node, "the tag %s means nothing here; remove it", tag);
    }
    if (!name) {
        return SEAM_OK;
    }
    *opened = SEAM_NEW(self->pool, anchor, 1);
    const char *copy = seam_pool_text(self->pool, name, strlen(name));
    SEAM_TRY(seam_pool_check(self->pool, self->error));
    (*opened)->name = copy;
    anchor **found = tsearch(*opened, &self->anchors, by_name);
    if (!found) {
        return SEAM_FAIL(self->error, SEAM_FAILED, "out of memory");
    }
    *found = *opened;
    return SEAM_OK;
}

/* Fills `node` from the events of one value. */
static seam_status read_node(reader *self, seam_tree *node, int depth)
{
    if (self->event.type == YAML_ALIAS_EVENT) {
        return read_alias(self, node, depth);
    }
    const size_t values_before = self->values;
    const int deepest_before = self->deepest;
    self->deepest = depth;
    anchor *opened = NULL;
    SEAM_TRY(spend(self, 1, depth));
    SEAM_TRY(open_anchor(self, node, &opened));
    if (self->event.type == YAML_SCALAR_EVENT) {
        SEAM_TRY(read_scalar(self, node));
    } else if (self->event.type == YAML_SEQUENCE_START_EVENT) {
        SEAM_TRY(read_list(self, node, depth));
    } else {
        SEAM_TRY(read_map(self, node, depth));
    }
    if (opened) {
        *opened = (anchor){opened->name, node, self->values - values_before, self->deepest - depth};
    }
    return spend(self, 0, deepest_before);
}

static seam_status read_stream(reader *self, seam_tree *root)
{
    SEAM_TRY(advance(self));
    SEAM_TRY(advance(self));
    while (self->event.type == YAML_DOCUMENT_START_EVENT) {
        SEAM_TRY(advance(self));
        if (scalar_text(self) && !*scalar_text(self)) {
            SEAM_TRY(advance(self));
        } else if (root->kind == SEAM_NIL) {
            root->line = self->line;
            SEAM_TRY(read_node(self, root, 0));
        } else {
            return SEAM_REJECT(self->error, NULL,
                               "a second YAML document starts here; remove the --- above it, or "
                               "keep one case in each file");
        }
        SEAM_TRY(advance(self));
    }
    return SEAM_OK;
}

static void leave_to_pool(void *entry)
{
    (void)entry;
}

seam_status yaml_read(char *text, seam_pool *pool, seam_tree **root, int *line, seam_error *error)
{
    *root = seam_tree_new(pool, SEAM_NIL);
    SEAM_TRY(seam_pool_check(pool, error));
    reader self = {.text = text, .pool = pool, .error = error};
    if (!yaml_parser_initialize(&self.parser)) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    syntax_tidy_blanks(text);
    yaml_parser_set_input_string(&self.parser, (const unsigned char *)text, strlen(text));
    const seam_status status = read_stream(&self, *root);
    *line = self.line;
    tdestroy(self.anchors, leave_to_pool);
    yaml_event_delete(&self.event);
    yaml_parser_delete(&self.parser);
    return status;
}
