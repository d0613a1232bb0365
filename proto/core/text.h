#ifndef SEAM_CORE_TEXT_H
#define SEAM_CORE_TEXT_H

#include <stddef.h>

/* Makes `size` bytes from another program fit for a terminal and for result files: whatever is not
 * UTF-8, and every control character but newline and tab, becomes '?'. */
void seam_text_clean(char *text, size_t size);

#endif
