/* TIFF, through libtiff, which runs isolated. */
#include "formats/images.h"

#ifndef GLASSWING_HAS_TIFF

bool tiff_decode(const Bytes *bytes, int longest_side, Pixels *pixels, Error *error) {
    (void)bytes, (void)longest_side, (void)pixels;
    return FAIL(error, "this build has no TIFF support; install libtiff-dev and rebuild");
}

#else

#include "base/isolate.h"
#include "base/system.h"

#include <tiffio.h>

#define TIFF_CALLS(X) X(TIFFClientOpen) X(TIFFGetField) X(TIFFReadRGBAImageOriented) X(TIFFClose)

typedef struct {
#define MEMBER(name) __typeof__(name) *(name);
    TIFF_CALLS(MEMBER)
    const Bytes *bytes;
    int longest_side;
    toff_t at;
} Source;

static tmsize_t source_read(thandle_t user, void *to, tmsize_t wanted) {
    Source *s = user;
    const size_t start = (size_t)MIN(s->at, s->bytes->count),
                 size = MIN((size_t)MAX(wanted, 0), s->bytes->count - start);
    memcpy(to, s->bytes->items + start, size);
    s->at += size;
    return (tmsize_t)size;
}

static toff_t source_size(thandle_t user) { return ((const Source *)user)->bytes->count; }

static toff_t source_seek(thandle_t user, toff_t offset, int from) {
    Source *s = user;
    return s->at = offset + (from == SEEK_CUR ? s->at : from == SEEK_END ? source_size(user) : 0);
}

static int source_close(thandle_t user) { return user == NULL; }

/* The output is the pixels and then their description. The file is only read, so nothing is ever written to
 * it. */
static bool decode(const void *context, Bytes *output, Error *error) {
    Source s = *(const Source *)context;
    TIFF *file = s.TIFFClientOpen("texture", "rm", &s, source_read, source_read, source_seek, source_close,
                                  source_size, NULL, NULL);
    uint32_t width = 0, height = 0;
    if (!file || !s.TIFFGetField(file, TIFFTAG_IMAGEWIDTH, &width) ||
        !s.TIFFGetField(file, TIFFTAG_IMAGELENGTH, &height))
        return FAIL(error, "the TIFF header is damaged");
    Pixels pixels = {NULL, (int)MIN(width, INT32_MAX), (int)MIN(height, INT32_MAX)};
    bool ok = pixels_reserve(&pixels, s.longest_side, error) &&
              (s.TIFFReadRGBAImageOriented(file, width, height, pixels.data, ORIENTATION_TOPLEFT, 1) ||
               FAIL(error, "the TIFF image is damaged, or holds floats, which are not read"));
    const size_t size = ok ? 4 * (size_t)width * height : 0;
    *output = (Bytes){pixels.data, size, size};
    s.TIFFClose(file);
    return ok && (ARRAY_APPEND(output, &pixels, sizeof pixels) || FAIL_MEMORY(error));
}

bool tiff_decode(const Bytes *bytes, int longest_side, Pixels *pixels, Error *error) {
    Source source = {.bytes = bytes, .longest_side = longest_side};
#define FIND(name) system_load_call(GLASSWING_TIFF_LIBRARY, #name, &source.name, error) &&
    if (!(TIFF_CALLS(FIND) true))
        return FAIL_AT(error, "TIFF needs libtiff, which did not load: ");
    Bytes decoded = {0};
    const bool ok = isolate_run(decode, &source, (Allowance){(uint64_t)4 << 30, 120}, &decoded, error);
    if (ok)
        memcpy(pixels, decoded.items + decoded.count - sizeof *pixels, sizeof *pixels);
    pixels->data = decoded.items;
    return ok;
}

#endif
