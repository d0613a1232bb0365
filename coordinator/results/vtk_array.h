/* A DataArray element of a VTK XML file: blocks in zlib's format, as base64. Such a file is
 * well-formed XML, which one with raw appended data is not. */
#ifndef SEAM_RESULTS_VTK_ARRAY_H
#define SEAM_RESULTS_VTK_ARRAY_H

#include "wire/message.h"

typedef struct {
    const char *type; /* VTK's name for it */
    const char *name;
    size_t components;
    seam_bytes data;
    bool squeeze; /* worth compressing; otherwise the blocks are stored as they are */
} vtk_array;

/* The element's text, in `pool`. If memory runs out the pool has failed. */
seam_bytes vtk_array_encode(vtk_array array, seam_pool *pool);

#endif
