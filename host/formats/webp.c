/* WebP, through libwebp. */
#include "formats/images.h"

#ifndef GLASSWING_HAS_WEBP

bool webp_decode(const Bytes *bytes, int longest_side, Pixels *pixels, Error *error) {
    (void)bytes, (void)longest_side, (void)pixels;
    return FAIL(error, "this build has no WebP support; install libwebp-dev and rebuild");
}

#else

#include "base/system.h"

#include <webp/decode.h>

bool webp_decode(const Bytes *bytes, int longest_side, Pixels *pixels, Error *error) {
    __typeof__(WebPGetInfo) *measure;
    __typeof__(WebPDecodeRGBAInto) *decode;
    if (!system_load_call(GLASSWING_WEBP_LIBRARY, "WebPGetInfo", &measure, error) ||
        !system_load_call(GLASSWING_WEBP_LIBRARY, "WebPDecodeRGBAInto", &decode, error))
        return FAIL_AT(error, "WebP needs libwebp, which did not load: ");
    if (!measure(bytes->items, bytes->count, &pixels->width, &pixels->height))
        return FAIL(error, "the WebP header is damaged");
    return pixels_reserve(pixels, longest_side, error) &&
           (decode(bytes->items, bytes->count, pixels->data,
                   4 * (size_t)pixels->width * (size_t)pixels->height, 4 * pixels->width) ||
            FAIL(error, "the WebP image is damaged, cut short or animated"));
}

#endif
