#include "formats/images.h"
#include "scene/limits.h"

#include <stb/stb_image.h>

typedef struct {
    void *rgb; /* floats if `hdr`, else bytes */
    int width, height;
    bool hdr;
} Decoded;

/* Feeds stb, and notices when it wants more than there is: it would take zeros and say nothing. */
typedef struct {
    const Bytes *bytes;
    size_t at;
    size_t filler; /* bytes of 0xff to give after the end. Zeros send stb's HDR reader into an endless loop */
    bool overran;
} Feed;

static int feed_read(void *user, char *to, int wanted) {
    Feed *feed = user;
    const size_t size = MIN((size_t)wanted, feed->bytes->count - feed->at),
                 filler = MIN((size_t)wanted, feed->filler);
    memcpy(to, feed->bytes->items + feed->at, size);
    feed->at += size;
    if (size > 0 || wanted == 0)
        return (int)size;
    feed->overran = true;
    feed->filler -= filler;
    memset(to, 0xff, filler);
    return (int)filler;
}

static void feed_skip(void *user, int size) {
    Feed *feed = user;
    feed->at += MIN((size_t)MAX(size, 0), feed->bytes->count - feed->at);
}

static int feed_has_ended(void *user) {
    return ((const Feed *)user)->at == ((const Feed *)user)->bytes->count;
}

static bool decode(const Bytes *bytes, int longest_side, Decoded *image, Error *error) {
    /* No format that stb reads packs more pixels into a byte than a 1-bit PNG does. */
    const double most_pixels = 8 * 1032.0 * (double)bytes->count;
    const int size = (int)MIN(bytes->count, INT32_MAX);
    int channels;
    if (!stbi_info_from_memory(bytes->items, size, &image->width, &image->height, &channels))
        return FAIL(error, "this is not a PNG, JPEG, BMP, TGA or HDR image that can be read");
    image->height = abs(MAX(image->height, -INT32_MAX)); /* a top-down BMP's is negative */
    if (image->width < 1 || image->height < 1 || image->width > longest_side || image->height > longest_side)
        return FAIL(error, "the image is %d x %d; each side must be from 1 to the limit of %d", image->width,
                    image->height, longest_side);
    if ((double)image->width * image->height > most_pixels)
        return FAIL(error, "the file is too short for an image of %d x %d", image->width, image->height);
    image->hdr = stbi_is_hdr_from_memory(bytes->items, size);
    const stbi_io_callbacks calls = {feed_read, feed_skip, feed_has_ended};
    Feed feed = {bytes, 0, image->hdr ? LIMIT_IMAGE_SIDE : 0, false};
    if (image->hdr)
        image->rgb = stbi_loadf_from_callbacks(&calls, &feed, &image->width, &image->height, &channels, 3);
    else
        image->rgb = stbi_load_from_callbacks(&calls, &feed, &image->width, &image->height, &channels, 3);
    if (feed.overran)
        return FAIL(error, "the file is cut short");
    return image->rgb || FAIL(error, "cannot decode the image: %s",
                              stbi_failure_reason() ? stbi_failure_reason() : "it is damaged");
}

static const Texture *add_texture(Assets *assets, const char *name, const char *path, const Bytes *bytes,
                                  Error *error) {
    Decoded image = {0};
    const Texture *kept = NULL;
    if (decode(bytes, LIMIT_TEXTURE_SIDE, &image, error)) {
        Texture *texture = texture_create(image.rgb, image.width, image.height, image.hdr);
        kept = texture ? assets_add_texture(assets, path, texture) : NULL;
        if (!kept)
            error_describe(error, "out of memory");
    }
    if (!kept)
        error_locate(error, "%s: ", name);
    stbi_image_free(image.rgb);
    return kept;
}

const Texture *texture_embed(Assets *assets, const char *name, const Bytes *bytes, Error *error) {
    return add_texture(assets, name, NULL, bytes, error);
}

const Texture *texture_load(Assets *assets, const char *path, Error *error) {
    const Path whole = file_resolve(path);
    const Texture *texture = assets_find_texture(assets, whole.text);
    Bytes bytes = {0};
    if (!texture && file_read(path, LIMIT_TEXTURE_BYTES, &bytes, error))
        texture = add_texture(assets, path, whole.text, &bytes, error);
    free(bytes.items);
    return texture;
}

static bool decode_to_film(const Bytes *bytes, Film *film, bool *encoded, Error *error) {
    *encoded = false;
    if (pnm_is(bytes))
        return pnm_decode(bytes, film, encoded, error);
    if (bytes->count >= 4 && memcmp(bytes->items, "v/1\1", 4) == 0)
        return exr_decode(bytes, film, error);
    Decoded image = {0};
    const bool ok = decode(bytes, LIMIT_IMAGE_SIDE, &image, error) &&
                    film_create(film, (Tile){0, 0, image.width, image.height}, FILM_LINEAR, error);
    for (size_t i = 0; ok && i < 3 * tile_pixels(film->area); i++)
        film->linear[i] =
            image.hdr ? ((const float *)image.rgb)[i] : (float)((const unsigned char *)image.rgb)[i] / 255;
    *encoded = !image.hdr;
    stbi_image_free(image.rgb);
    return ok;
}

bool image_is_named(const char *path) {
    static const char *const EXTENSIONS[] = {".png", ".jpg", ".jpeg", ".bmp", ".tga",
                                             ".hdr", ".ppm", ".pfm",  ".exr"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(EXTENSIONS); i++)
        found |= path_has_extension(path, EXTENSIONS[i]);
    return found;
}

bool image_read(const char *path, Film *film, bool *encoded, Error *error) {
    Bytes bytes = {0};
    *film = (Film){0};
    const bool ok = file_read(path, (uint64_t)LIMIT_IMAGE_PIXELS * 13, &bytes, error) &&
                    (decode_to_film(&bytes, film, encoded, error) || FAIL_AT(error, "%s: ", path));
    free(bytes.items);
    if (!ok)
        film_free(film);
    return ok;
}
