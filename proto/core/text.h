/* Text that may not be valid UTF-8. */
#ifndef SEAM_CORE_TEXT_H
#define SEAM_CORE_TEXT_H

#include <stddef.h>
#include <stdint.h>

/* Decodes the UTF-8 character at `byte`, and returns its length. Returns 0 if it is malformed, or a
 * control character beyond ASCII. Reads at most `left` bytes, and none past a zero. */
size_t seam_text_character(const unsigned char *byte, size_t left, uint32_t *character);

/* Makes `size` bytes from another program fit for a terminal and for result files: whatever is not
 * UTF-8, and every control character but newline and tab, becomes '?'. */
void seam_text_clean(char *text, size_t size);

#endif
