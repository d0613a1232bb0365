#include "case/stages.h"

seam_status load_data(case_file *self, const data_site *sites, size_t *axis_cells,
                      seam_error *error)
{
    (void)self;
    (void)axis_cells;
    return sites ? SEAM_REJECT(error, sites->node, "data files are not read yet") : SEAM_OK;
}
