/* The input is a case file, and then the contents of every data file that it names. The linker
 * sends the reader's calls of access and file_read here, so no path in a mutated case is opened. */
#include "case/case.h"
#include "case/files/text.h"
#include "core/tree.h"
#include "fuzz/fuzz.h"
#include "modflow/model.h"
#include "wire/codec.h"

static seam_bytes case_text, data_text;
static const char case_path[] = "fuzz.yaml";

seam_status __wrap_file_read(const char *path, size_t limit, bool streams, seam_pool *pool,
                             file_bytes *bytes, seam_error *error);
int __wrap_access(const char *path, int mode);
seam_status __wrap_flow_model_find(flow_model *self, const char *folder, const char *name,
                                   seam_error *error);
seam_status __wrap_binary_open(const char *path, const char *name, binary_file *self,
                               seam_error *error);

/* Flow models have a target of their own. */
seam_status __wrap_flow_model_find(flow_model *self, const char *folder, const char *name,
                                   seam_error *error)
{
    (void)self, (void)folder;
    return SEAM_REJECT(error, NULL, "%s is not read", name);
}

seam_status __wrap_binary_open(const char *path, const char *name, binary_file *self,
                               seam_error *error)
{
    (void)self;
    return __wrap_flow_model_find(NULL, path, name, error);
}

int __wrap_access(const char *path, int mode)
{
    (void)path, (void)mode;
    return 0;
}

seam_status __wrap_file_read(const char *path, size_t limit, bool streams, seam_pool *pool,
                             file_bytes *bytes, seam_error *error)
{
    (void)limit, (void)streams;
    const seam_bytes text = strcmp(path, case_path) == 0 ? case_text : data_text;
    *bytes = (file_bytes){seam_pool_text(pool, text.at, text.size), text.size};
    return seam_pool_check(pool, error);
}

/* A case that is accepted can be sent and written out. */
static void use(const case_file *config)
{
    seam_pool pool = {0};
    const seam_message setup = {.type = SEAM_SETUP, .setup = {case_setup(config, 0, &pool)}};
    size_t size = 0;
    seam_error error;
    require(seam_encoded_size(&setup, &size, &error) == SEAM_OK);
    require(!config->has_flow || case_flow_setup(config, &pool));
    require(case_as_run(config, &pool));
    seam_pool_release(&pool);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    data_text = (seam_bytes){data, size};
    case_text = next_part(&data_text);
    case_file *config = NULL;
    seam_error error = {0};
    const case_request request = {.path = case_path, .single = size % 2};
    if (case_read(&request, &config, &error) == SEAM_OK) {
        use(config);
    } else {
        require(error.text[0] != '\0');
    }
    case_destroy(&config);
    return 0;
}
