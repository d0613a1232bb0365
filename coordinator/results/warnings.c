/* Collects a run's warnings. */
#include "results/warnings.h"

#include <string.h>

#include "core/tree.h"
#include "interface/list.h"

void warnings_add(warning_list *self, const char *text, size_t length)
{
    for (size_t k = 0; k < self->count; k++) {
        if (strncmp(self->text[k], text, length) == 0 && !self->text[k][length]) {
            return;
        }
    }
    const char *copy = seam_pool_text(&self->pool, text, length);
    const char **grown = list_grow(&self->pool, self->text, self->count, sizeof *grown);
    if (copy && grown) {
        self->text = grown;
        self->text[self->count++] = copy;
    }
}

void warnings_hear(warning_list *self, const char *lines)
{
    static const char WORD[] = "warning: ";
    const size_t skipped = sizeof WORD - 1;
    while (lines && *lines) {
        const size_t length = strcspn(lines, "\n");
        if (strncmp(lines, WORD, skipped) == 0) {
            warnings_add(self, lines + skipped, length - skipped);
        }
        lines += length + (lines[length] == '\n');
    }
}
