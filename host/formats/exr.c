/* OpenEXR, through tinyexr. */
#include "formats/images.h"

#ifndef GLASSWING_HAS_EXR

static bool refuse(Error *error) {
    return FAIL(error, "this build has no EXR support; install tinyexr (libtinyexr-dev) and rebuild");
}

bool exr_decode(const Bytes *bytes, Film *film, Error *error) {
    (void)bytes, (void)film;
    return refuse(error);
}

bool exr_encode(const Film *film, NewFile *file, Error *error) {
    (void)film, (void)file;
    return refuse(error);
}

#else

#include "base/isolate.h"

#include <tinyexr.h>

/* tinyexr throws when memory runs out and trusts what headers say, so it runs isolated. */
static Allowance allowance_for(uint64_t bytes) { return (Allowance){((uint64_t)2 << 30) + bytes, 3600}; }

static bool decode(const void *context, Bytes *output, Error *error) {
    const Bytes *bytes = context;
    float *rgba = NULL;
    Tile area = {0};
    const char *cause = NULL;
    const bool decoded = LoadEXRFromMemory(&rgba, &area.width, &area.height, bytes->items, bytes->count,
                                           &cause) == TINYEXR_SUCCESS;
    const bool ok = decoded ? (ARRAY_APPEND(output, &area, sizeof area) &&
                               ARRAY_APPEND(output, rgba, tile_pixels(area) * 4 * sizeof *rgba)) ||
                                  FAIL_MEMORY(error)
                            : FAIL(error, "cannot decode the EXR: %s", cause ? cause : "it is damaged");
    FreeEXRErrorMessage(cause);
    free(rgba);
    return ok;
}

bool exr_decode(const Bytes *bytes, Film *film, Error *error) {
    Bytes decoded = {0};
    Tile area = {0};
    bool ok = isolate_run(decode, bytes, allowance_for(64 * (uint64_t)bytes->count), &decoded, error);
    if (ok)
        memcpy(&area, decoded.items, sizeof area);
    ok = ok && film_create(film, area, FILM_LINEAR, error);
    for (size_t i = 0; ok && i < tile_pixels(area); i++)
        memcpy(film->linear + 3 * i, decoded.items + sizeof area + 4 * i * sizeof(float), 3 * sizeof(float));
    free(decoded.items);
    return ok;
}

static bool encode(const void *context, Bytes *output, Error *error) {
    const Film *film = context;
    const size_t pixels = tile_pixels(film->area);
    float *planes = calloc(pixels, 4 * sizeof *planes);
    if (!planes)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < 3 * pixels; i++)
        planes[(3 - i % 3) * pixels + i / 3] = film->linear[i];
    if (film->alpha)
        memcpy(planes, film->alpha, pixels * sizeof *planes);
    EXRChannelInfo channels[4] = {{.name = "A"}, {.name = "B"}, {.name = "G"}, {.name = "R"}};
    int types[4];
    unsigned char *starts[4];
    for (size_t i = 0; i < 4; i++) {
        types[i] = TINYEXR_PIXELTYPE_FLOAT;
        starts[i] = (unsigned char *)(planes + i * pixels);
    }
    const int first = film->alpha ? 0 : 1;
    const EXRHeader header = {.num_channels = 4 - first,
                              .channels = channels + first,
                              .pixel_types = types,
                              .requested_pixel_types = types,
                              .compression_type = TINYEXR_COMPRESSIONTYPE_ZIP};
    const EXRImage image = {.images = starts + first,
                            .width = film->area.width,
                            .height = film->area.height,
                            .num_channels = 4 - first};
    const char *cause = NULL;
    output->capacity = output->count = SaveEXRImageToMemory(&image, &header, &output->items, &cause);
    const bool ok =
        output->count > 0 || FAIL(error, "cannot encode the EXR: %s", cause ? cause : "no cause given");
    FreeEXRErrorMessage(cause);
    free(planes);
    return ok;
}

bool exr_encode(const Film *film, NewFile *file, Error *error) {
    Bytes encoded = {0};
    const bool ok =
        isolate_run(encode, film, allowance_for(96 * (uint64_t)tile_pixels(film->area)), &encoded, error);
    if (ok)
        file_put(file, encoded.items, encoded.count);
    free(encoded.items);
    return ok;
}

#endif
