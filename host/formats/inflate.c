/* Through libdeflate where there is one, as it is the quicker, and else through zlib. */
#include "formats/inflate.h"

#include <limits.h>
#include <zlib.h>

static bool inflate_by_zlib(const Bytes *stream, unsigned char *to, size_t size) {
    uLongf made = (uLongf)size;
    return MAX(stream->count, size) <= UINT_MAX &&
           uncompress(to, &made, stream->items, (uLong)stream->count) == Z_OK && made == size;
}

#ifndef GLASSWING_HAS_DEFLATE

bool inflate_exactly(const Bytes *stream, unsigned char *to, size_t size) {
    return inflate_by_zlib(stream, to, size);
}

#else

#include "base/system.h"

#include <libdeflate.h>

bool inflate_exactly(const Bytes *stream, unsigned char *to, size_t size) {
    __typeof__(libdeflate_alloc_decompressor) *begin;
    __typeof__(libdeflate_zlib_decompress) *unpack;
    __typeof__(libdeflate_free_decompressor) *end;
    Error ignored = {0};
    if (!system_load_call(GLASSWING_DEFLATE_LIBRARY, "libdeflate_alloc_decompressor", &begin, &ignored) ||
        !system_load_call(GLASSWING_DEFLATE_LIBRARY, "libdeflate_zlib_decompress", &unpack, &ignored) ||
        !system_load_call(GLASSWING_DEFLATE_LIBRARY, "libdeflate_free_decompressor", &end, &ignored))
        return inflate_by_zlib(stream, to, size);
    struct libdeflate_decompressor *state = begin();
    const bool ok =
        state && unpack(state, stream->items, stream->count, to, size, NULL) == LIBDEFLATE_SUCCESS;
    if (state)
        end(state);
    return ok;
}

#endif
