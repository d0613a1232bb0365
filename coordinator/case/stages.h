/* The stages of case_read that follow the rules' check. Each fills in or checks a part of the
 * struct from `tree`, and blames an error on a node, for case_read to locate. */
#ifndef SEAM_CASE_STAGES_H
#define SEAM_CASE_STAGES_H

#include "case/case.h"
#include "case/rules/rules.h"

/* Makes the tree that of the species at `species.index`: replaces each map by species with its
 * value, leaves only the maps that are still in the tree, and gives the materials its decay. */
seam_status select_species(case_file *self, data_map **maps, seam_error *error);

/* Everything outside `subdomains` that the struct holds. */
seam_status read_settings(case_file *self, seam_error *error);
/* Contradictions between the keys of materials, boundaries and the flow. */
seam_status check_physics(const case_file *self, seam_error *error);

/* Puts numbers in place of each `split: auto`: those of the run in the folder `resumed`, if that is
 * not NULL and holds one. */
seam_status settle_splits(case_file *self, const char *resumed, seam_error *error);
/* The subdomains, split where they ask for it, and the region. `axis_cells` is axis_edges'. */
seam_status read_subdomains(case_file *self, size_t *axis_cells, seam_error *error);
/* One entry, before it is split. */
seam_status read_subdomain(case_file *self, const seam_tree *entry, size_t *spent,
                           case_subdomain *whole, seam_error *error);
/* Replaces the subdomains by one, for --single. */
seam_status join_subdomains(case_file *self, seam_error *error);

/* That each zone has one of the two forms; and once the data is loaded, turns the codes of a zone's
 * grid into the places of their materials. */
seam_status check_zones(const case_file *self, seam_error *error);
seam_status decode_zones(case_file *self, seam_error *error);

/* Adds a line about `node` to `warning`. */
void case_warn(case_file *self, const seam_tree *node, const char *format, ...) SEAM_PRINTF(3, 4);
/* Warns of input that has no effect, or not the one meant. `maps` have been loaded. */
seam_status warn_of_mistakes(case_file *self, const data_map *maps, seam_error *error);

/* Reads `steps` or `dt`, and once all are read, checks them against the windows. */
seam_status read_steps(const case_file *self, const seam_tree *entry, size_t *steps,
                       seam_error *error);
seam_status check_windows(const case_file *self, seam_error *error);

/* A subdomain's `command` and `launch`. */
seam_status read_launch(case_file *self, const seam_tree *entry, case_subdomain *subdomain,
                        seam_error *error);

/* Replaces each map by its form in the `setup` message. */
seam_status load_data(case_file *self, const data_map *maps, const calendar *dates,
                      size_t *axis_cells, seam_error *error);

/* Once the data is loaded. */
seam_status read_periods(case_file *self, seam_error *error);

/* The box of one subdomain, as an item of `region`. */
seam_tree *subdomain_box(const case_subdomain *subdomain, size_t dimension, seam_pool *pool);

/* The `region` that `own` is sent, or with NULL the box of every subdomain. */
seam_tree *region_for(const case_file *self, const case_subdomain *own, seam_pool *pool);

#endif
