/* Reading and writing images. */
#ifndef FORMATS_IMAGES_H
#define FORMATS_IMAGES_H

#include "base/file.h"
#include "scene/film.h"

/* Loads an image as a texture, or finds it among the assets. Null on failure. */
const Texture *texture_load(Assets *assets, const char *path, Error *error);

/* The same for an image file's bytes from inside a model. `name` is for messages. */
const Texture *texture_embed(Assets *assets, const char *name, const Bytes *bytes, Error *error);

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

#endif
