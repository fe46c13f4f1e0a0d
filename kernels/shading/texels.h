/* Filtered reads from an image and its mip levels, for one lane at a time. */
#ifndef KERNELS_SHADING_TEXELS_H
#define KERNELS_SHADING_TEXELS_H

#include "kernels/lanes/lanes.h"

/* Reads spread along a slanted footprint's long axis. */
enum { TEXTURE_TAPS = 4 };

typedef struct {
    float u, v;
} Uv;

INLINE void texel_add(const World *world, unsigned texel, bool hdr, float weight, Triple *sum) {
    const unsigned r = texel & 255U, g = texel >> 8 & 255U, b = texel >> 16 & 255U;
    if (hdr) { /* three mantissas and a shared exponent, as in a Radiance file */
        weight *= texel >> 24 > 9U ? float_from_bits(((texel >> 24) - 9U) << 23) : 0.0f;
        sum->x += weight * (float)r;
        sum->y += weight * (float)g;
        sum->z += weight * (float)b;
    } else {
        sum->x += weight * float_from_bits(world->texels[r]);
        sum->y += weight * float_from_bits(world->texels[g]);
        sum->z += weight * float_from_bits(world->texels[b]);
    }
}

/* Into 0 to 1, NaN included, so that no index can leave the image. */
INLINE float texel_wrap(float x, bool clamped) {
    x = clamped ? x : x - MATH(floor)(x);
    return x > 0.0f ? (x < 1.0f ? x : 1.0f) : 0.0f;
}

INLINE int texel_index(int i, int size, bool clamped) {
    if (i < 0)
        return clamped ? 0 : size - 1;
    return i < size ? i : clamped ? size - 1 : 0;
}

INLINE void bilinear_add(const World *world, GLOBAL const PackedMaterial *m, int level, Uv at, float weight,
                         Triple *sum) {
    int first = m->texels, width = m->width, height = m->height;
    for (int i = 0; i < level; i++) {
        first += width * height;
        width = (width + 1) >> 1;
        height = (height + 1) >> 1;
    }
    const bool clamped = (m->texel_flags & TEXELS_CLAMP) != 0, hdr = (m->texel_flags & TEXELS_HDR) != 0;
    const float x = texel_wrap(at.u, clamped) * (float)width - 0.5f,
                y = texel_wrap(at.v, clamped) * (float)height - 0.5f;
    const float left = MATH(floor)(x), below = MATH(floor)(y);
    const int column = texel_index((int)left, width, clamped),
              next_column = texel_index((int)left + 1, width, clamped);
    for (int up = 0; up < 2; up++) {
        GLOBAL const unsigned *row =
            world->texels + first + texel_index((int)below + up, height, clamped) * width;
        const float share = weight * (up ? y - below : 1.0f - (y - below));
        texel_add(world, row[column], hdr, share * (1.0f - (x - left)), sum);
        texel_add(world, row[next_column], hdr, share * (x - left), sum);
    }
}

INLINE float texels_across(GLOBAL const PackedMaterial *m, Uv span) {
    const float x = span.u * (float)m->width, y = span.v * (float)m->height;
    return MATH(sqrt)(x * x + y * y);
}

/* The mean colour over the footprint with axes `lengthwise` and `crosswise`, centred on `at`. */
OUTLINE Triple image_color(const World *world, GLOBAL const PackedMaterial *m, Uv at, Uv lengthwise,
                           Uv crosswise) {
    const float long_side = texels_across(m, lengthwise);
    const int taps = long_side > 1.0f ? TEXTURE_TAPS : 1;
    const float span =
        MATH(fmax)(MATH(fmax)(long_side / (float)TEXTURE_TAPS, texels_across(m, crosswise)), 1.0f);
    const float level = MATH(fmin)(MATH(log2)(span), (float)(m->levels - 1)),
                coarse = level - MATH(floor)(level);
    Triple sum = {0.0f, 0.0f, 0.0f};
    for (int tap = 0; tap < taps; tap++) {
        const float step = ((float)tap + 0.5f) / (float)taps - 0.5f;
        const Uv here = {at.u + step * lengthwise.u, at.v + step * lengthwise.v};
        for (int up = 0; up <= (coarse > 0.0f); up++)
            bilinear_add(world, m, (int)level + up, here, (up ? coarse : 1.0f - coarse) / (float)taps, &sum);
    }
    return sum;
}

#endif
