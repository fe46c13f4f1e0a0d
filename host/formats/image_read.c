#include "base/system.h"
#include "formats/images.h"
#include "scene/limits.h"

#include <stb/stb_image.h>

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

static bool check_size(const Pixels *image, int longest_side, Error *error) {
    return (image->width >= 1 && image->height >= 1 && image->width <= longest_side &&
            image->height <= longest_side) ||
           FAIL(error, "the image is %d x %d; each side must be from 1 to the limit of %d", image->width,
                image->height, longest_side);
}

bool pixels_reserve(Pixels *pixels, int longest_side, Error *error) {
    return check_size(pixels, longest_side, error) &&
           ((pixels->data = system_alloc_zeroed((size_t)pixels->width * (size_t)pixels->height, 4)) ||
            FAIL_MEMORY(error));
}

static bool stb_measure(const Bytes *bytes, int longest_side, Pixels *image, Error *error) {
    /* No format that stb reads packs more pixels into a byte than a 1-bit PNG does. */
    const double most_pixels = 8 * 1032.0 * (double)bytes->count;
    const int size = (int)MIN(bytes->count, INT32_MAX);
    int channels;
    if (!stbi_info_from_memory(bytes->items, size, &image->width, &image->height, &channels))
        return FAIL(error,
                    "this is not a PNG, JPEG, WebP, TIFF, GIF, BMP, TGA, HDR or EXR image that can be read");
    image->height = abs(MAX(image->height, -INT32_MAX)); /* a top-down BMP's is negative */
    if (!check_size(image, longest_side, error))
        return false;
    if ((double)image->width * image->height > most_pixels)
        return FAIL(error, "the file is too short for an image of %d x %d", image->width, image->height);
    image->hdr = stbi_is_hdr_from_memory(bytes->items, size);
    return true;
}

static bool stb_decode(const Bytes *bytes, Pixels *image, Error *error) {
    int channels;
    const stbi_io_callbacks calls = {feed_read, feed_skip, feed_has_ended};
    Feed feed = {bytes, 0, image->hdr ? LIMIT_IMAGE_SIDE : 0, false};
    if (image->hdr)
        image->data = stbi_loadf_from_callbacks(&calls, &feed, &image->width, &image->height, &channels, 3);
    else
        image->data = stbi_load_from_callbacks(&calls, &feed, &image->width, &image->height, &channels, 4);
    if (feed.overran)
        return FAIL(error, "the file is cut short");
    return image->data || FAIL(error, "cannot decode the image: %s",
                               stbi_failure_reason() ? stbi_failure_reason() : "it is damaged");
}

static bool has_mark(const Bytes *bytes, size_t at, const char *mark) {
    return bytes->count >= at + strlen(mark) && memcmp(bytes->items + at, mark, strlen(mark)) == 0;
}

static bool is_exr(const Bytes *bytes) { return has_mark(bytes, 0, "v/1\1"); }

/* For the formats that are read into films. */
static bool decode_by_film(const Bytes *bytes, int longest_side, Pixels *pixels, Error *error) {
    Film film = {0};
    bool encoded = false;
    const bool ok =
        is_exr(bytes) ? exr_decode(bytes, &film, error) : pnm_decode(bytes, &film, &encoded, error);
    *pixels = (Pixels){encoded ? NULL : film.linear, film.area.width, film.area.height, !encoded};
    const bool fits = ok && (encoded ? pixels_reserve(pixels, longest_side, error)
                                     : check_size(pixels, longest_side, error));
    for (size_t i = 0; fits && encoded && i < 4 * tile_pixels(film.area); i++)
        ((unsigned char *)pixels->data)[i] =
            i % 4 == 3 ? 255 : (unsigned char)lroundf(255 * film.linear[i - i / 4]);
    if (encoded)
        film_free(&film);
    return fits;
}

static bool decode(const Bytes *bytes, int longest_side, bool portable, Pixels *pixels, Error *error) {
    *pixels = (Pixels){0};
    if (has_mark(bytes, 1, "KTX"))
        return FAIL(error, "KTX2 textures are not read");
    if (has_mark(bytes, 0, "RIFF") && has_mark(bytes, 8, "WEBP"))
        return webp_decode(bytes, longest_side, pixels, error);
    if (has_mark(bytes, 0, "II*") || has_mark(bytes, 0, "II+") ||
        (has_mark(bytes, 0, "MM") && (has_mark(bytes, 3, "*") || has_mark(bytes, 3, "+"))))
        return tiff_decode(bytes, longest_side, pixels, error);
    if (is_exr(bytes) || pnm_is(bytes))
        return decode_by_film(bytes, longest_side, pixels, error);
    return stb_measure(bytes, longest_side, pixels, error) && png_try_decode(bytes, pixels, error) &&
           (portable || jpeg_try_decode(bytes, pixels, error)) &&
           (pixels->data || stb_decode(bytes, pixels, error));
}

bool pixels_decode(const Assets *assets, const Bytes *bytes, Pixels *pixels, Error *error) {
    return decode(bytes, LIMIT_TEXTURE_SIDE, assets_are_portable(assets), pixels, error);
}

const Texture *texture_embed(Assets *assets, const char *path, const Bytes *bytes, TextureKind kind,
                             Error *error) {
    Pixels pixels = {0};
    const Texture *kept = assets_find_texture(assets, path, kind);
    if (!kept && pixels_decode(assets, bytes, &pixels, error) &&
        !(kept = assets_add_texture(assets, path, texture_create(&pixels, kind))))
        error_describe(error, "out of memory");
    free(pixels.data);
    return kept;
}

const Texture *texture_load(Assets *assets, const char *path, TextureKind kind, Error *error) {
    const Path whole = file_resolve(path);
    Claim claim = {whole.text};
    assets_claim(assets, &claim);
    const Texture *texture = assets_find_texture(assets, whole.text, kind);
    Bytes bytes = {0};
    if (!texture && file_read(path, LIMIT_TEXTURE_BYTES, &bytes, error) &&
        !(texture = texture_embed(assets, whole.text, &bytes, kind, error)))
        error_locate(error, "%s: ", path);
    assets_give_up(assets, &claim);
    free(bytes.items);
    return texture;
}

const Panorama *panorama_load(Assets *assets, const char *path, Error *error) {
    const Path whole = file_resolve(path);
    const Panorama *panorama = assets_find_panorama(assets, whole.text);
    Bytes bytes = {0};
    Pixels pixels = {0};
    if (!panorama && file_read(path, LIMIT_TEXTURE_BYTES, &bytes, error) &&
        (pixels_decode(assets, &bytes, &pixels, error) || FAIL_AT(error, "%s: ", path)) &&
        !(panorama = assets_add_panorama(assets, whole.text, panorama_create(&pixels))))
        error_describe(error, "%s: out of memory", path);
    free(bytes.items);
    free(pixels.data);
    return panorama;
}

static bool decode_to_film(const Bytes *bytes, Film *film, bool *encoded, Error *error) {
    *encoded = false;
    if (pnm_is(bytes))
        return pnm_decode(bytes, film, encoded, error);
    Pixels image;
    const bool ok = decode(bytes, LIMIT_IMAGE_SIDE, true, &image, error) &&
                    film_create(film, (Tile){0, 0, image.width, image.height}, FILM_LINEAR, error);
    for (size_t i = 0; ok && i < 3 * tile_pixels(film->area); i++) {
        const size_t with_alpha = i + i / 3;
        film->linear[i] = image.hdr ? ((const float *)image.data)[i]
                                    : (float)((const unsigned char *)image.data)[with_alpha] / 255;
    }
    *encoded = !image.hdr;
    free(image.data);
    return ok;
}

bool image_is_named(const char *path) {
    static const char *const EXTENSIONS[] = {".png", ".jpg", ".jpeg", ".bmp", ".tga",  ".hdr", ".ppm",
                                             ".pfm", ".exr", ".webp", ".tif", ".tiff", ".gif"};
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
