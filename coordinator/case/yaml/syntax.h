/* Help with text that is not quite YAML. */
#ifndef SEAM_CASE_YAML_SYNTAX_H
#define SEAM_CASE_YAML_SYNTAX_H

#include <yaml.h>

#include "seam.h"

/* Makes spaces of the tabs on empty lines and before comments, which libyaml refuses. */
void syntax_clear_idle_tabs(char *text);

/* Words a parser's failure with its likely cause, and gives its line. */
seam_status syntax_explain(const yaml_parser_t *parser, const char *text, int *line,
                           seam_error *error);

#endif
