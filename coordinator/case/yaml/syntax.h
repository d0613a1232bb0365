/* Help with text that is not quite YAML. */
#ifndef SEAM_CASE_YAML_SYNTAX_H
#define SEAM_CASE_YAML_SYNTAX_H

#include <yaml.h>

#include "seam.h"

/* Makes plain spaces of the blanks that libyaml would refuse or misread: tabs on empty lines and
 * before comments, and no-break spaces that are not inside a value. */
void syntax_tidy_blanks(char *text);

/* Words a parser's failure with its likely cause, and gives its line. */
seam_status syntax_explain(const yaml_parser_t *parser, const char *text, int *line,
                           seam_error *error);

#endif
