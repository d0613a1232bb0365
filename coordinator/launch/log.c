/* Opens a member's log, and quotes the end of it. */
#include "launch/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/text.h"

/* Enough for a short traceback, and little enough for an error's text. */
enum { QUOTED_BYTES = 1500, QUOTED_LINES = 10 };

seam_status log_open(member_log *self, const char *folder, const char *name, seam_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s.log", folder ? folder : "memory", name);
    self->file = folder ? open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)
                        : memfd_create("log", MFD_CLOEXEC);
    if (self->file < 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot write the log %s: %s", path, strerror(errno));
    }
    self->start = lseek(self->file, 0, SEEK_END);
    return SEAM_OK;
}

void log_close(member_log *self)
{
    if (self->file >= 0) {
        close(self->file);
        self->file = -1;
    }
}

static size_t read_end(const member_log *self, char *text)
{
    const off_t end = self->file >= 0 ? lseek(self->file, 0, SEEK_END) : 0;
    const off_t from = end - self->start > QUOTED_BYTES ? end - QUOTED_BYTES : self->start;
    const ssize_t size = end > from ? pread(self->file, text, (size_t)(end - from), from) : 0;
    return size > 0 ? (size_t)size : 0;
}

bool log_mentions(const member_log *self, const char *words)
{
    char text[QUOTED_BYTES];
    const size_t size = read_end(self, text);
    return memmem(text, size, words, strlen(words));
}

void log_quote(const member_log *self, seam_error *error)
{
    char text[QUOTED_BYTES + 1];
    const size_t size = read_end(self, text);
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '\r') {
            text[i] = '\n';
        }
    }
    seam_text_clean(text, size);
    text[size] = '\0';

    const char *last[QUOTED_LINES];
    size_t lines = 0;
    char *rest = NULL;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        last[lines++ % QUOTED_LINES] = line;
    }
    if (lines > 0) {
        seam_error_set(error, NULL, "%.2000s\nThe end of its log:", error->text);
    }
    for (size_t i = lines > QUOTED_LINES ? lines - QUOTED_LINES : 0; i < lines; i++) {
        seam_error_set(error, NULL, "%s\n    %s", error->text, last[i % QUOTED_LINES]);
    }
}
