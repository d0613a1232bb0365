/* A first pass over a message, which refuses one that would be unsafe to unpack. */
#ifndef SEAM_WIRE_SCAN_H
#define SEAM_WIRE_SCAN_H

#include "seam.h"

/* Checks, without allocating, that the bytes are exactly one MessagePack map within the limits.
 * msgpack-c allocates a list from its declared length before it reads it, so this comes first. */
seam_status seam_scan(const void *bytes, size_t size, seam_error *error);

#endif
