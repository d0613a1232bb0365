/* Writes a tree as YAML that reads back the same. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "case/yaml/yaml.h"

/* Each function returns false when memory runs out. */

static bool write_scalar(yaml_emitter_t *emitter, const char *text, bool quoted)
{
    yaml_event_t event;
    return yaml_scalar_event_initialize(
               &event, NULL, NULL, (const yaml_char_t *)text, (int)strlen(text), 1, 1,
               quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE) &&
           yaml_emitter_emit(emitter, &event);
}

/* Whether it reads well on one line: it is no section, and holds no map. */
static bool is_short(const seam_tree *node)
{
    bool flat = node->parent != NULL;
    for (size_t i = 0; flat && i < node->size; i++) {
        flat = node->children[i]->kind != SEAM_MAP;
    }
    return flat;
}

static bool write_node(yaml_emitter_t *emitter, const seam_tree *node)
{
    if (node->kind != SEAM_MAP && node->kind != SEAM_LIST) {
        double number = 0;
        const char *text = node->kind == SEAM_NIL ? "null" : node->data;
        return write_scalar(
            emitter, text, node->kind == SEAM_TEXT && yaml_scalar_kind(text, &number) != SEAM_TEXT);
    }
    const bool map = node->kind == SEAM_MAP;
    yaml_event_t event;
    if (map) {
        yaml_mapping_start_event_initialize(&event, NULL, NULL, 1,
                                            is_short(node) ? YAML_FLOW_MAPPING_STYLE
                                                           : YAML_BLOCK_MAPPING_STYLE);
    } else {
        yaml_sequence_start_event_initialize(&event, NULL, NULL, 1,
                                             is_short(node) ? YAML_FLOW_SEQUENCE_STYLE
                                                            : YAML_BLOCK_SEQUENCE_STYLE);
    }
    bool fine = yaml_emitter_emit(emitter, &event);
    for (size_t i = 0; fine && i < node->size; i++) {
        fine = (!map || write_scalar(emitter, node->children[i]->key, false)) &&
               write_node(emitter, node->children[i]);
    }
    (map ? yaml_mapping_end_event_initialize : yaml_sequence_end_event_initialize)(&event);
    return fine && yaml_emitter_emit(emitter, &event);
}

static bool write_stream(yaml_emitter_t *emitter, const seam_tree *root)
{
    yaml_event_t event;
    return yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING) &&
           yaml_emitter_emit(emitter, &event) &&
           yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1) &&
           yaml_emitter_emit(emitter, &event) && write_node(emitter, root) &&
           yaml_document_end_event_initialize(&event, 1) && yaml_emitter_emit(emitter, &event) &&
           yaml_stream_end_event_initialize(&event) && yaml_emitter_emit(emitter, &event);
}

const char *yaml_write(const seam_tree *root, seam_pool *pool)
{
    char *buffer = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&buffer, &size);
    yaml_emitter_t emitter;
    bool fine = memory && yaml_emitter_initialize(&emitter);
    if (fine) {
        yaml_emitter_set_output_file(&emitter, memory);
        yaml_emitter_set_unicode(&emitter, 1);
        yaml_emitter_set_width(&emitter, 100);
        fine = write_stream(&emitter, root);
        yaml_emitter_delete(&emitter);
    }
    fine = memory && fclose(memory) == 0 && fine;
    const char *text = fine ? seam_pool_text(pool, buffer, size) : NULL;
    pool->failed = pool->failed || !text;
    free(buffer);
    return text;
}
