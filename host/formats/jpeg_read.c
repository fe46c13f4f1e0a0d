/* Sound JPEG images, through libjpeg-turbo. stb reads them without it, more slowly, and says what is wrong
 * with a damaged one. */
#include "formats/images.h"

#ifndef GLASSWING_HAS_TURBOJPEG

bool jpeg_try_decode(const Bytes *bytes, Pixels *pixels, Error *error) {
    (void)bytes, (void)pixels, (void)error;
    return true;
}

#else

#include "base/system.h"

#include <turbojpeg.h>

typedef struct {
    __typeof__(tjInitDecompress) *begin;
    __typeof__(tjDecompressHeader3) *measure;
    __typeof__(tjDecompress2) *decode;
    __typeof__(tjDestroy) *end;
} Turbo;

static bool turbo_load(Turbo *turbo) {
    Error ignored = {0};
    return system_load_call(GLASSWING_TURBOJPEG_LIBRARY, "tjInitDecompress", &turbo->begin, &ignored) &&
           system_load_call(GLASSWING_TURBOJPEG_LIBRARY, "tjDecompressHeader3", &turbo->measure, &ignored) &&
           system_load_call(GLASSWING_TURBOJPEG_LIBRARY, "tjDecompress2", &turbo->decode, &ignored) &&
           system_load_call(GLASSWING_TURBOJPEG_LIBRARY, "tjDestroy", &turbo->end, &ignored);
}

bool jpeg_try_decode(const Bytes *bytes, Pixels *pixels, Error *error) {
    Turbo turbo;
    const bool is_jpeg =
        bytes->count > 2 && bytes->count <= UINT32_MAX && memcmp(bytes->items, "\xff\xd8", 2) == 0;
    tjhandle state = is_jpeg && turbo_load(&turbo) ? turbo.begin() : NULL;
    if (!state)
        return true;
    const unsigned long size = (unsigned long)bytes->count;
    int width = 0, height = 0, sampling, space;
    const bool agrees = turbo.measure(state, bytes->items, size, &width, &height, &sampling, &space) == 0 &&
                        width == pixels->width && height == pixels->height;
    unsigned char *rgba = agrees ? system_alloc_zeroed((size_t)width * (size_t)height, 4) : NULL;
    const bool ok = !agrees || rgba || FAIL_MEMORY(error);
    if (rgba && turbo.decode(state, bytes->items, size, rgba, width, 0, height, TJPF_RGBA,
                             TJFLAG_STOPONWARNING | TJFLAG_LIMITSCANS) == 0)
        pixels->data = rgba;
    else
        free(rgba);
    turbo.end(state);
    return ok;
}

#endif
