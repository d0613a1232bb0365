#include <stdarg.h>
#include <stdio.h>

#include "core/tree.h"

void seam_error_set(seam_error *error, const seam_tree *node, const char *format, ...)
{
    seam_error fresh; /* the arguments may point into `error` */
    seam_tree_path(node, fresh.key, sizeof fresh.key);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *error = fresh;
}
