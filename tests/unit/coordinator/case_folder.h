/* A folder of its own in which a test writes a case and its data files, and reads them. */
#ifndef SEAM_TESTS_CASE_FOLDER_H
#define SEAM_TESTS_CASE_FOLDER_H

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "case/case.h"
#include "unit/check.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The line of each key matters to the tests. */
#define SMALL_CASE                                                                                 \
    "time: {end: 1, windows: 2}\n"                                                                 \
    "materials:\n"                                                                                 \
    "  sand: {porosity: 0.25, diffusion: 1/100, velocity: [1, 0]}\n"                               \
    "subdomains:\n"                                                                                \
    "  left:\n"                                                                                    \
    "    x: {from: 0, to: 1, cells: 4}\n"                                                          \
    "    y: &rows {from: 0, to: 1, cells: 2}\n"                                                    \
    "    steps: 8\n"                                                                               \
    "  right: {x: {from: 1, to: 2, cells: 4}, y: *rows, dt: 1/6}\n"

typedef struct {
    char folder[32];
    bool single;
    case_file *config;
    seam_pool pool;
    seam_error error;
} workspace;

static inline int enter_folder(void **state)
{
    workspace *self = calloc(1, sizeof *self);
    *state = self;
    if (!self) {
        return -1;
    }
    *self = (workspace){.folder = "/tmp/seam case \u00e9-XXXXXX"};
    return mkdtemp(self->folder) ? chdir(self->folder) : -1;
}

static inline int remove_entry(const char *path, const struct stat *status, int kind,
                               struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

static inline int leave_folder(void **state)
{
    workspace *self = *state;
    const int result = nftw(self->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    case_destroy(&self->config);
    seam_pool_release(&self->pool);
    free(self);
    return result;
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder, leave_folder)

static inline void save_bytes(const char *name, const void *bytes, size_t size)
{
    FILE *file = fopen(name, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static inline void save(const char *name, const char *text)
{
    save_bytes(name, text, strlen(text));
}

/* Reads case.yaml, which is first written unless `text` is NULL. `settings` may be NULL. */
static inline seam_status try_case(workspace *self, const char *text, const char *const *settings)
{
    if (text) {
        save("case.yaml", text);
    }
    case_request request = {.path = "case.yaml", .override = settings, .single = self->single};
    while (settings && settings[request.overrides]) {
        request.overrides++;
    }
    case_destroy(&self->config);
    return case_read(&request, &self->config, &self->error);
}

static inline const case_file *accepted(workspace *self, const char *text,
                                        const char *const *settings)
{
    check_ok(try_case(self, text, settings), &self->error, __FILE__, __LINE__);
    return self->config;
}

static inline void refused(workspace *self, const char *text, const char *const *settings,
                           const char *message)
{
    if (try_case(self, text, settings) != SEAM_BAD_INPUT || !strstr(self->error.text, message)) {
        fail_msg("expected \"%s\", and got \"%s\"", message,
                 self->config ? "no error" : self->error.text);
    }
    assert_null(self->config);
}

/* A node of a subdomain's `setup` tree. */
static inline const seam_tree *sent(workspace *self, size_t subdomain, const char *path)
{
    return seam_tree_find(case_setup(self->config, subdomain, &self->pool), path);
}

static inline double sent_number(workspace *self, size_t subdomain, const char *path)
{
    return seam_tree_number(sent(self, subdomain, path), NAN);
}

static inline const char *sent_text(workspace *self, size_t subdomain, const char *path)
{
    return seam_tree_text(sent(self, subdomain, path), "(none)");
}

#define VALUES(...) (const double[]){__VA_ARGS__}, COUNT(((const double[]){__VA_ARGS__}))

static inline void assert_values(const double *actual, size_t count, const double *expected,
                                 size_t expected_count)
{
    assert_int_equal(count, expected_count);
    for (size_t i = 0; i < count && i < expected_count; i++) {
        assert_near(actual[i], expected[i], 4e-16 * fabs(expected[i]));
    }
}

static inline void assert_array(const seam_tree *node, const double *expected, size_t count)
{
    size_t size = 0;
    const double *actual = seam_tree_array(node, &size);
    assert_values(actual, size, expected, count);
}

#endif
