/* Bilinear reads from one level of an image. */
#ifndef KERNELS_TEXTURES_TEXELS_H
#define KERNELS_TEXTURES_TEXELS_H

#include "kernels/lanes/gather.h"

/* A PackedLevel, which may differ from lane to lane. */
typedef struct {
    vint first, stride;
    vfloat width, height;
} Level;

/* Level `number` of those that are listed from word `list` on. */
INLINE Level level_at(const World *world, int list, vint number) {
    const Columns words = gather_alike(world->texels + list, sizeof(PackedLevel), number, 0);
    const Level level = {bits_of(words.first.x), bits_of(words.first.y), words.first.z, words.last};
    return level;
}

/* Each channel is left where it lies in its word, and sum_in_units scales the whole sum. */
INLINE vvec texel_add(vvec sum, vint texel, int flags, vfloat weight) {
    if (flags & TEXELS_ROOTS) {
        const vvec root = vec(to_float(texel & 1023), to_float(texel & 1023 << 10), to_float(texel >> 20));
        return along(sum, mul(root, root), weight);
    }
    if (flags & TEXELS_HDR)
        weight *= from_bits(signed_of(unsigned_of(texel) >> 24 << 23));
    else if (flags & TEXELS_ALPHA)
        texel = texel >> 8;
    return along(sum, vec(to_float(texel & 255), to_float(texel & 255 << 8), to_float(texel & 255 << 16)),
                 weight);
}

/* As a float's exponent, an HDR texel's is 9 too high. */
INLINE vvec sum_in_units(vvec sum, int flags) {
    if (flags & TEXELS_ROOTS)
        return vec(sum.x * (1.0f / (1023.0f * 1023.0f)), sum.y * (0x1p-20f / (1023.0f * 1023.0f)),
                   sum.z * (1.0f / (1023.0f * 1023.0f)));
    const float step = flags & TEXELS_HDR ? 0x1p-9f : 1.0f / 255.0f;
    return vec(sum.x * step, sum.y * (0x1p-8f * step), sum.z * (0x1p-16f * step));
}

/* `across` is the second texel's share. */
INLINE vvec row_add(GLOBAL const unsigned *words, vvec sum, const Places *left, vfloat across, int flags,
                    vfloat weight) {
    const Neighbours texels = gather_neighbours(words, left);
    const vfloat share = weight * across;
    return texel_add(texel_add(sum, texels.first, flags, weight - share), texels.second, flags, share);
}

/* From 0 to 1, whatever `x` is. */
INLINE vfloat wrapped(vfloat x, bool clamped, bool mirrored) {
    if (mirrored)
        x = 1.0f - vabs(x - 2.0f * vfloor(0.5f * x) - 1.0f);
    return clamped || mirrored ? vclamp(x, 0.0f, 1.0f) : vmax(x - vfloor(x), splat(0.0f));
}

/* The share of the second of two texels, at `place` from the centre of the first. */
INLINE vfloat share_at(vfloat place, int flags) {
    return flags & TEXELS_NEAREST ? only(place >= 0.5f, splat(1.0f)) : place;
}

/* Two rows of two texels: where each row starts, its weight, and the share of its second texel. */
typedef struct {
    Places first, second;
    vfloat first_weight, second_weight, across;
} Tap;

/* The level's border gives every texel its neighbours, so only the point is wrapped. */
INLINE void tap_make(Level level, int flags, vfloat u, vfloat v, vfloat weight, Tap *tap) {
    const vfloat x = vmad(wrapped(u, flags & TEXELS_CLAMP_U, flags & TEXELS_MIRROR_U), level.width,
                          splat(0.5f)),
                 y = vmad(wrapped(v, flags & TEXELS_CLAMP_V, flags & TEXELS_MIRROR_V), level.height,
                          splat(0.5f));
    const vint column = to_int(x), row = to_int(y), corner = level.first + row * level.stride + column;
    places_set(&tap->first, corner, sizeof(unsigned));
    places_set(&tap->second, corner + level.stride, sizeof(unsigned));
    tap->across = share_at(x - to_float(column), flags);
    tap->second_weight = weight * share_at(y - to_float(row), flags);
    tap->first_weight = weight - tap->second_weight;
}

INLINE vvec tap_add(GLOBAL const unsigned *words, vvec sum, const Tap *tap, int flags) {
    sum = row_add(words, sum, &tap->first, tap->across, flags, tap->first_weight);
    return row_add(words, sum, &tap->second, tap->across, flags, tap->second_weight);
}

INLINE vvec bilinear_add(const World *world, vvec sum, Level level, int flags, vfloat u, vfloat v,
                         vfloat weight) {
    Tap tap;
    tap_make(level, flags, u, v, weight, &tap);
    return tap_add(world->texels, sum, &tap, flags);
}

#endif
