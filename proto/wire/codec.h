/* Messages to MessagePack and back. Both directions refuse values that are not finite, as
 * SEAM_DIVERGED; wire/conversation.h checks what depends on earlier messages. */
#ifndef SEAM_WIRE_CODEC_H
#define SEAM_WIRE_CODEC_H

#include "wire/message.h"

/* Checks a message and gives its size, so that it can be written straight into its frame. */
seam_status seam_encoded_size(const seam_message *message, size_t *size, seam_error *error);
/* Writes a message that seam_encoded_size has passed. */
void seam_encode(const seam_message *message, void *bytes);

/* Takes any bytes at all. The message lives in `pool`. On failure it is good for nothing, except
 * that a hello of another version has its name, if it gave one. */
seam_status seam_decode(const void *bytes, size_t size, seam_pool *pool, seam_message *message,
                        seam_error *error);

/* Puts "in TYPE, " before the error's text, and returns `status`. */
seam_status seam_blame_message(seam_message_type type, seam_status status, seam_error *error);

#endif
