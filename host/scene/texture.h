/* An image for use as a texture, with its mip levels. */
#ifndef SCENE_TEXTURE_H
#define SCENE_TEXTURE_H

#include "scene/radiance.h"

#include <stddef.h>
#include <stdint.h>

/* A decoded image, in rows from the top: RGBA bytes or, if `hdr`, RGB floats. */
typedef struct {
    void *data;
    int width, height;
    bool hdr;
} Pixels;

/* What an image's values stand for. Bytes are sRGB only in a colour. A grey normal map holds heights. */
typedef enum { TEXTURE_COLOR, TEXTURE_DATA, TEXTURE_NORMALS, TEXTURE_KINDS } TextureKind;

/* Rows run from the bottom up. Each level follows the one before, half its size rounded up. From its low bits
 * up, a texel holds the ten-bit square roots of a colour; or, if `hdr`, three mantissas and a Radiance
 * exponent; or four bytes of data. */
typedef struct {
    const char *path; /* "model#N" for one inside a model */
    uint64_t id;
    int kind, width, height, levels;
    bool hdr, has_alpha;
    size_t count;
    uint32_t *texels;
} Texture;

enum { CHANNEL_ALPHA = 3 };

/* Null if memory runs out. */
Texture *texture_create(const Pixels *pixels, TextureKind kind);
void texture_free(Texture *texture);

/* A texel's three linear channels. */
Vec3 texture_decode(const Texture *texture, uint32_t texel);

double srgb_to_linear(double encoded);
double srgb_from_linear(double linear);
/* Clamps, encodes and rounds. */
unsigned srgb_byte(double linear);

static inline Vec3 color_from_srgb(Vec3 c) {
    return vec3(srgb_to_linear(c.x), srgb_to_linear(c.y), srgb_to_linear(c.z));
}
static inline double color_luminance(Vec3 c) { return vec_dot(c, vec3(0.2126, 0.7152, 0.0722)); }

#endif
