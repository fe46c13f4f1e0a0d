/* An image for use as a texture, with its mip levels. */
#ifndef SCENE_TEXTURE_H
#define SCENE_TEXTURE_H

#include "base/vec.h"

#include <stddef.h>
#include <stdint.h>

/* Rows run from the bottom up. Each level follows the one before, half its size rounded up. A texel holds
 * red in its low byte, then green and blue: as sRGB, or for HDR as mantissas under a Radiance exponent. */
typedef struct {
    const char *path; /* null for one embedded in a model */
    uint64_t id;
    int width, height, levels;
    bool hdr;
    size_t count;
    uint32_t *texels;
} Texture;

/* From top-down RGB: bytes, or floats if `hdr`. Null if memory runs out. */
Texture *texture_create(const void *rgb, int width, int height, bool hdr);
void texture_free(Texture *texture);

/* A texel's colour in linear light. */
Vec3 texture_decode(const Texture *texture, uint32_t texel);

double srgb_to_linear(double encoded);
double srgb_from_linear(double linear);

/* Clamps, encodes and rounds. */
unsigned srgb_byte(double linear);

#endif
