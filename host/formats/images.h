/* Reading and writing images. */
#ifndef FORMATS_IMAGES_H
#define FORMATS_IMAGES_H

#include "base/file.h"
#include "scene/film.h"

/* Decodes an image file's bytes, which must be followed by a null, to be one of `assets`. The caller frees
 * the data, on failure too. The message names no file. */
bool pixels_decode(const Assets *assets, const Bytes *bytes, Pixels *pixels, Error *error);

/* These load an image, or find it among the assets. Null on failure. */
const Texture *texture_load(Assets *assets, const char *path, TextureKind kind, Error *error);
const Panorama *panorama_load(Assets *assets, const char *path, Error *error);

/* The same for an image file's bytes, which are to be known by `path`. The message names no file. */
const Texture *texture_embed(Assets *assets, const char *path, const Bytes *bytes, TextureKind kind,
                             Error *error);

/* Fills a new film's linear layer. An 8-bit image gives its sRGB values over 255, and sets `encoded`. */
bool image_read(const char *path, Film *film, bool *encoded, Error *error);

/* Whether the extension is one of an image that can be read or written. */
bool image_is_named(const char *path);

/* The layer of a film that the format named by `path`'s extension is written from. */
bool image_layer_for(const char *path, int *layer, Error *error);
bool image_write(const char *path, const Film *film, int threads, Error *error);

/* The formats' own parts. Decoders name no file in their errors. */
bool png_encode(const Film *film, int threads, Bytes *png);
bool pnm_is(const Bytes *bytes);
bool pnm_decode(const Bytes *bytes, Film *film, bool *encoded, Error *error);
bool ppm_encode(const Film *film, NewFile *file);
bool pfm_encode(const Film *film, NewFile *file);
bool exr_decode(const Bytes *bytes, Film *film, Error *error);
bool exr_encode(const Film *film, NewFile *file, Error *error);
bool webp_decode(const Bytes *bytes, int longest_side, Pixels *pixels, Error *error);
bool tiff_decode(const Bytes *bytes, int longest_side, Pixels *pixels, Error *error);
/* Given the size that the header states, these set the data if the image is a sound one of their kind. They
 * fail only for lack of memory. */
bool png_try_decode(const Bytes *bytes, Pixels *pixels, Error *error);
bool jpeg_try_decode(const Bytes *bytes, Pixels *pixels, Error *error);
/* Checks the size that a header gives, and makes room for its RGBA bytes. */
bool pixels_reserve(Pixels *pixels, int longest_side, Error *error);

#endif
