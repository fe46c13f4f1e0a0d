/* EXT_meshopt_compression, through meshoptimizer. */
#include "formats/gltf/state.h"

#ifndef GLASSWING_HAS_MESHOPT

void gltf_decode_meshopt(Gltf *g, const cJSON *extension, Bytes stream, Bytes *decoded) {
    (void)stream, (void)decoded;
    gltf_fail(g, extension, "this build has no meshopt support; install libmeshoptimizer-dev and rebuild");
}

#else

#include "base/system.h"

#include <meshoptimizer.h>

/* A stream of zeros packs 64 bytes into one, and a later version a few times as many. */
enum { RATIO_MOST = 1024 };
enum { MODE_ATTRIBUTES, MODE_TRIANGLES };

/* The library asserts all these in place of checking them. */
static bool is_valid(int mode, int filter, size_t count, size_t stride) {
    if (mode != MODE_ATTRIBUTES)
        return mode > 0 && filter == 0 && (stride == 2 || stride == 4) &&
               (mode != MODE_TRIANGLES || count % 3 == 0);
    return filter >= 0 && stride > 0 && stride <= 256 && stride % 4 == 0 && (filter != 1 || stride <= 8) &&
           (filter != 2 || stride == 8);
}

void gltf_decode_meshopt(Gltf *g, const cJSON *extension, Bytes stream, Bytes *decoded) {
    static const char *const MODES[] = {"ATTRIBUTES", "TRIANGLES", "INDICES", NULL}, *const FILTERS[] = {
                                                                                         "NONE", "OCTAHEDRAL",
                                                                                         "QUATERNION",
                                                                                         "EXPONENTIAL", NULL};
    static const char *const DECODERS[] = {"meshopt_decodeVertexBuffer", "meshopt_decodeIndexBuffer",
                                           "meshopt_decodeIndexSequence"},
                             *const UNFILTERS[] = {NULL, "meshopt_decodeFilterOct",
                                                   "meshopt_decodeFilterQuat", "meshopt_decodeFilterExp"};
    const int mode = text_find(MODES, gltf_text(g, extension, "mode", "")),
              filter = text_find(FILTERS, gltf_text(g, extension, "filter", "NONE"));
    const size_t count = gltf_size(g, extension, "count", REQUIRED),
                 stride = gltf_size(g, extension, "byteStride", REQUIRED);
    __typeof__(meshopt_decodeVertexBuffer) *decode = NULL;
    __typeof__(meshopt_decodeFilterOct) *unfilter = NULL;
    Error failure = {0};
    if (!is_valid(mode, filter, count, stride))
        gltf_fail(g, extension, "this mode, filter, count and stride do not go together, or are not known");
    else if (count * stride > MIN(RATIO_MOST * stream.count, LIMIT_MODEL_BYTES))
        gltf_fail(g, extension, "%zu bytes cannot hold %zu elements", stream.count, count);
    else if (!system_load_call(GLASSWING_MESHOPT_LIBRARY, DECODERS[mode], &decode, &failure) ||
             (filter > 0 &&
              !system_load_call(GLASSWING_MESHOPT_LIBRARY, UNFILTERS[filter], &unfilter, &failure)))
        gltf_fail(g, extension, "this needs libmeshoptimizer, which did not load: %s", failure.message);
    if (g->failed || !decode || count == 0 || !gltf_room(g, ARRAY_RESERVE(decoded, count * stride)))
        return;
    if (decode(decoded->items, count, stride, stream.items, stream.count) != 0)
        gltf_fail(g, extension,
                  "the compressed data is damaged, or is newer than this system's meshoptimizer");
    else if (unfilter)
        unfilter(decoded->items, count, stride);
    decoded->count = count * stride;
}

#endif
