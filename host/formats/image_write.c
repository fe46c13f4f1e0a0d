#include "formats/images.h"

#include <stb/stb_image_write.h>

typedef enum { FORMAT_PNG, FORMAT_JPG, FORMAT_JPEG, FORMAT_PPM, FORMAT_PFM, FORMAT_EXR, FORMAT_COUNT } Format;

static bool format_for(const char *path, Format *format, Error *error) {
    static const char *const EXTENSIONS[] = {".png", ".jpg", ".jpeg", ".ppm", ".pfm", ".exr"};
    for (*format = 0; *format < FORMAT_COUNT; ++*format)
        if (path_has_extension(path, EXTENSIONS[*format]))
            break;
#ifndef GLASSWING_HAS_EXR
    if (*format == FORMAT_EXR)
        return FAIL(
            error,
            "%s: this build has no EXR support; install tinyexr (libtinyexr-dev) and rebuild, or use .pfm",
            path);
#endif
    return *format < FORMAT_COUNT ||
           FAIL(error, "%s: the name must end in .png, .jpg, .ppm, .pfm or .exr", path);
}

bool image_layer_for(const char *path, int *layer, Error *error) {
    Format format;
    const bool ok = format_for(path, &format, error);
    *layer = format >= FORMAT_PFM ? FILM_LINEAR : FILM_DISPLAY;
    return ok;
}

static void put_jpeg_bytes(void *file, void *data, int size) { file_put(file, data, (size_t)size); }

static bool encode(Format format, const Film *film, int threads, NewFile *file, Error *error) {
    enum { JPEG_QUALITY = 93 }; /* over 90, stb keeps colour at full resolution */
    if (format == FORMAT_EXR)
        return exr_encode(film, file, error);
    if (format == FORMAT_PPM || format == FORMAT_PFM)
        return (format == FORMAT_PPM ? ppm_encode(film, file) : pfm_encode(film, file)) || FAIL_MEMORY(error);
    if (format == FORMAT_PNG) {
        Bytes png = {0};
        const bool ok = png_encode(film, threads, &png);
        file_put(file, png.items, png.count);
        free(png.items);
        return ok || FAIL_MEMORY(error);
    }
    if (tile_pixels(film->area) > INT32_MAX / 4)
        return FAIL(error, "the picture is too large for JPEG; use .png");
    return stbi_write_jpg_to_func(put_jpeg_bytes, file, film->area.width, film->area.height, 4, film->display,
                                  JPEG_QUALITY) ||
           FAIL(error, "cannot encode the JPEG");
}

bool image_write(const char *path, const Film *film, int threads, Error *error) {
    Format format;
    NewFile file;
    if (!format_for(path, &format, error) || !file_begin(&file, path, error))
        return false;
    if (encode(format, film, threads, &file, error))
        return file_commit(&file, error);
    file_abandon(&file);
    return FAIL_AT(error, "%s: ", path);
}
