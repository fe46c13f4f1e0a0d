#include "scene/texture.h"

#include "base/array.h"

enum { RADIANCE_BIAS = 136 }; /* 128 for the exponent and 8 for the mantissa's bits */

double srgb_to_linear(double encoded) {
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}
double srgb_from_linear(double linear) {
    return linear <= 0.0031308 ? linear * 12.92 : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}
unsigned srgb_byte(double linear) {
    return linear > 0 ? (unsigned)(srgb_from_linear(MIN(linear, 1)) * 255 + 0.5) : 0;
}

static Vec3 channels(uint32_t texel) { return vec3(texel & 255, texel >> 8 & 255, texel >> 16 & 255); }

Vec3 texture_decode(const Texture *texture, uint32_t texel) {
    const Vec3 c = channels(texel);
    if (texture->hdr)
        return vec_scale(c, ldexp(1, (int)(texel >> 24) - RADIANCE_BIAS));
    return vec3(srgb_to_linear(c.x / 255), srgb_to_linear(c.y / 255), srgb_to_linear(c.z / 255));
}

static uint32_t encode_hdr(Vec3 color) {
    int exponent;
    color = vec_min(vec_max(color, vec_all(0)), vec_all(1e12));
    if (!(vec_largest(color) > 1e-30))
        return 0;
    frexp(vec_largest(color), &exponent);
    const Vec3 m = vec_min(vec_add(vec_scale(color, ldexp(256, -exponent)), vec_all(0.5)), vec_all(255));
    return (uint32_t)m.x | (uint32_t)m.y << 8 | (uint32_t)m.z << 16 | (uint32_t)(exponent + 128) << 24;
}

/* Averages in linear light. `linear` is the value of each sRGB byte. */
static uint32_t mean_of(const Texture *texture, const double *linear, const uint32_t *four) {
    Vec3 sum = vec_all(0);
    for (int i = 0; i < 4; i++) {
        const uint32_t t = four[i];
        sum = vec_along(sum,
                        texture->hdr ? texture_decode(texture, t)
                                     : vec3(linear[t & 255], linear[t >> 8 & 255], linear[t >> 16 & 255]),
                        0.25);
    }
    return texture->hdr ? encode_hdr(sum) : srgb_byte(sum.x) | srgb_byte(sum.y) << 8 | srgb_byte(sum.z) << 16;
}

static void make_levels(Texture *texture) {
    double linear[256];
    for (int i = 0; i < 256; i++)
        linear[i] = srgb_to_linear(i / 255.0);
    uint32_t *from = texture->texels;
    size_t width = (size_t)texture->width, height = (size_t)texture->height;
    for (int level = 1; level < texture->levels; level++) {
        uint32_t *to = from + width * height;
        for (size_t y = 0; y < height; y += 2) {
            const uint32_t *row = from + y * width, *above = from + MIN(y + 1, height - 1) * width;
            for (size_t x = 0; x < width; x += 2) {
                const size_t right = MIN(x + 1, width - 1);
                *to++ =
                    mean_of(texture, linear, (const uint32_t[]){row[x], row[right], above[x], above[right]});
            }
        }
        from += width * height;
        width = (width + 1) / 2;
        height = (height + 1) / 2;
    }
}

Texture *texture_create(const void *rgb, int width, int height, bool hdr) {
    Texture shape = {.width = width, .height = height, .levels = 1, .hdr = hdr, .count = 1};
    for (int w = width, h = height; w > 1 || h > 1; w = (w + 1) / 2, h = (h + 1) / 2, shape.levels++)
        shape.count += (size_t)w * (size_t)h;
    Texture *texture = malloc(sizeof *texture);
    shape.texels = calloc(shape.count, sizeof *shape.texels);
    if (!texture || !shape.texels) {
        free(texture);
        free(shape.texels);
        return NULL;
    }
    *texture = shape;
    const unsigned char *bytes = rgb;
    const float *floats = rgb;
    uint32_t *to = texture->texels;
    for (size_t y = (size_t)height; y-- > 0;)
        for (size_t i = 3 * y * (size_t)width; i < 3 * (y + 1) * (size_t)width; i += 3)
            *to++ = hdr ? encode_hdr(vec3(floats[i], floats[i + 1], floats[i + 2]))
                        : bytes[i] | (uint32_t)bytes[i + 1] << 8 | (uint32_t)bytes[i + 2] << 16;
    make_levels(texture);
    return texture;
}

void texture_free(Texture *texture) {
    if (texture)
        free(texture->texels);
    free(texture);
}
