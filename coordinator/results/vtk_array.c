/* Compresses and encodes an array for VTK. */
#include "results/vtk_array.h"

#include <libdeflate.h>
#include <stdint.h>
#include <string.h>

#include "core/tree.h"
#include "results/text.h"

/* Bytes that are compressed at a time, which bounds the memory for it. */
enum { BLOCK = 1 << 20 };

static size_t base64_size(size_t size)
{
    return (size + 2) / 3 * 4;
}

static char *base64(char *out, const void *data, size_t size)
{
    static const char symbol[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *in = data;
    for (size_t i = 0; i < size; i += 3, out += 4) {
        const size_t left = size - i;
        const uint32_t bits = (uint32_t)in[i] << 16 | (left > 1 ? (uint32_t)in[i + 1] << 8 : 0) |
                              (left > 2 ? in[i + 2] : 0);
        out[0] = symbol[bits >> 18];
        out[1] = symbol[bits >> 12 & 63];
        out[2] = symbol[bits >> 6 & 63];
        out[3] = symbol[bits & 63];
    }
    const size_t padding = (3 - size % 3) % 3;
    memset(out - padding, '=', padding);
    return out;
}

/* Returns the blocks end to end, and their sizes in `sizes`. */
static seam_bytes compress_blocks(vtk_array array, size_t blocks, uint64_t *sizes, seam_pool *pool)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(array.squeeze);
    const size_t longest = array.data.size < BLOCK ? array.data.size : BLOCK;
    const size_t room = libdeflate_zlib_compress_bound(NULL, longest);
    char *packed = seam_pool_alloc(pool, blocks, room);
    pool->failed |= !compressor;
    size_t size = 0;
    for (size_t i = 0; i < blocks && !pool->failed; i++) {
        const size_t left = array.data.size - i * BLOCK;
        sizes[i] = libdeflate_zlib_compress(compressor, (const char *)array.data.at + i * BLOCK,
                                            left < BLOCK ? left : BLOCK, packed + size, room);
        size += sizes[i];
    }
    libdeflate_free_compressor(compressor);
    return (seam_bytes){packed, size};
}

static seam_bytes encode(vtk_array array, seam_pool *scratch, seam_pool *pool)
{
    static const char closing[] = "</DataArray>\n";
    const size_t blocks = (array.data.size + BLOCK - 1) / BLOCK;
    const size_t header_size = (3 + blocks) * sizeof(uint64_t);
    uint64_t *header = seam_pool_alloc(scratch, 1, header_size);
    const char *name = text_xml(scratch, array.name);
    /* meshio makes a column, not a plain array, of what says that it has one component. */
    const char *shape =
        array.components == 1
            ? ""
            : seam_pool_format(scratch, " NumberOfComponents=\"%zu\"", array.components);
    if (!header || !name || !shape) {
        return (seam_bytes){0};
    }
    header[0] = blocks;
    header[1] = BLOCK;
    header[2] = array.data.size - (blocks - 1) * BLOCK;
    const seam_bytes packed = compress_blocks(array, blocks, header + 3, scratch);
    const char *opening =
        seam_pool_format(scratch, "<DataArray type=\"%s\" Name=\"%s\"%s format=\"binary\">",
                         array.type, name, shape);
    if (scratch->failed) {
        return (seam_bytes){0};
    }
    const size_t size =
        strlen(opening) + base64_size(header_size) + base64_size(packed.size) + strlen(closing);
    char *text = SEAM_NEW(pool, char, size + 1);
    if (text) {
        char *out = base64(stpcpy(text, opening), header, header_size);
        stpcpy(base64(out, packed.at, packed.size), closing);
    }
    return (seam_bytes){text, size};
}

seam_bytes vtk_array_encode(vtk_array array, seam_pool *pool)
{
    seam_pool scratch = {0};
    const seam_bytes text = array.data.at ? encode(array, &scratch, pool) : (seam_bytes){0};
    pool->failed |= !text.at;
    seam_pool_release(&scratch);
    return text;
}
