/* Filtered reads from an image and its mip levels. */
#ifndef KERNELS_TEXTURES_TEXELS_H
#define KERNELS_TEXTURES_TEXELS_H

#include "kernels/lanes/gather.h"

/* Reads spread along a slanted footprint's long axis. */
enum { TEXTURE_TAPS = 4 };

/* One level of an image, which may differ from lane to lane. */
typedef struct {
    vint first, width, height;
} Level;

/* Two neighbouring rows or columns, and the second one's weight. */
typedef struct {
    vint low, high;
    vfloat share;
} Between;

/* No index leaves the image, whatever `x` is. */
INLINE Between texels_between(vfloat x, vint size, bool clamped, bool mirrored, bool nearest) {
    if (mirrored)
        x = 1.0f - vabs(x - 2.0f * vfloor(0.5f * x) - 1.0f);
    else if (!clamped)
        x -= vfloor(x);
    x = vmad(vclamp(x, 0.0f, 1.0f), to_float(size), splat(0.5f));
    const vint after = to_int(x), last = size - 1;
    const vfloat share = x - to_float(after);
    const bool repeats = !clamped && !mirrored;
    const Between between = {pick_int(after == 0, repeats ? last : splat_int(0), after - 1),
                             pick_int(after > last, repeats ? splat_int(0) : last, after),
                             nearest ? only(share >= 0.5f, splat(1.0f)) : share};
    return between;
}

INLINE vvec texel_add(vvec sum, vint texel, int flags, vfloat weight) {
    if (flags & TEXELS_ROOTS) {
        const vvec root = vec(to_float(texel & 1023), to_float(texel >> 10 & 1023), to_float(texel >> 20));
        return along(sum, mul(root, root), weight);
    }
    if (flags & TEXELS_HDR) {
        /* As a float's exponent it is 9 too high, which bilinear_add takes out of the weight. */
        weight *= from_bits(signed_of(unsigned_of(texel) >> 24 << 23));
    } else if (flags & TEXELS_ALPHA) {
        texel = texel >> 8;
    }
    return along(sum, vec(to_float(texel & 255), to_float(texel >> 8 & 255), to_float(texel >> 16 & 255)),
                 weight);
}

/* One load brings a texel and its neighbour, except across the image's edge. */
INLINE vvec row_add(const World *world, vvec sum, vint row, Between columns, bool apart, int flags,
                    vfloat weight) {
    const vvec pair = gather_at(world->texels, sizeof(unsigned), row + columns.low, 0).first;
    const vint right = apart ? gather_word(world->texels, row + columns.high) : bits_of(pair.y);
    const vfloat share = weight * columns.share;
    return texel_add(texel_add(sum, bits_of(pair.x), flags, weight - share), right, flags, share);
}

INLINE vvec bilinear_add(const World *world, vvec sum, Level level, int flags, vfloat u, vfloat v,
                         vfloat weight) {
    const bool nearest = (flags & TEXELS_NEAREST) != 0;
    const Between columns = texels_between(u, level.width, (flags & TEXELS_CLAMP_U) != 0,
                                           (flags & TEXELS_MIRROR_U) != 0, nearest),
                  rows = texels_between(v, level.height, (flags & TEXELS_CLAMP_V) != 0,
                                        (flags & TEXELS_MIRROR_V) != 0, nearest);
    const bool apart = LANES == 1 || any_lane(columns.high != columns.low + 1);
    weight *= flags & TEXELS_ROOTS ? 1.0f / (1023.0f * 1023.0f)
              : flags & TEXELS_HDR ? 0x1p-9f
                                   : 1.0f / 255.0f;
    const vfloat share = weight * rows.share;
    sum = row_add(world, sum, level.first + rows.low * level.width, columns, apart, flags, weight - share);
    return row_add(world, sum, level.first + rows.high * level.width, columns, apart, flags, share);
}

INLINE vfloat map_coordinate(Triple row, vfloat u, vfloat v) {
    return vmad(u, splat(row.x), vmad(v, splat(row.y), splat(row.z)));
}

/* A colour as it is, or one channel of it in all three. */
INLINE vvec map_value(GLOBAL const PackedMap *map, vvec read) {
    return map->channel < 0 ? read : grey(map->channel == 0 ? read.x : map->channel == 1 ? read.y : read.z);
}

/* At one point of the finest level, for what has no footprint. An opacity is cut off here. */
OUTLINE void map_at_point(const World *world, GLOBAL const PackedMap *map, const vfloat *u, const vfloat *v,
                          vvec *value) {
    const Level level = {splat_int((int)world->texels[map->texels]), splat_int(map->width),
                         splat_int(map->height)};
    *value = map_value(map, bilinear_add(world, zero3(), level, map->flags, map_coordinate(map->u, *u, *v),
                                         map_coordinate(map->v, *u, *v), splat(1.0f)));
    if (map->role == ROLE_OPACITY && map->amount > 0.0f)
        *value = grey(only(value->x >= map->amount, splat(1.0f)));
}

/* What a pixel covers of an image: its centre and two axes. */
typedef struct {
    vfloat u, v, long_u, long_v, cross_u, cross_v;
} Patch;

INLINE vfloat texels_squared(GLOBAL const PackedMap *map, vfloat u, vfloat v) {
    const vfloat x = u * (float)map->width, y = v * (float)map->height;
    return vmad(x, x, y * y);
}

/* The mean over a patch. Only a surface's colour is worth several taps. */
INLINE vvec map_over_patch(const World *world, GLOBAL const PackedMap *map, Patch p, vmask lanes, int flags) {
    const vfloat long_square = only(lanes, texels_squared(map, p.long_u, p.long_v));
    const vmask spread = mask_of(map->role == ROLE_COLOR ? ALL_LANES : 0) & (long_square > 1.0f);
    const int taps = any_lane(spread) ? TEXTURE_TAPS : 1;
    const vfloat square =
        vmax(long_square * (map->role == ROLE_COLOR ? 1.0f / (TEXTURE_TAPS * TEXTURE_TAPS) : 0.25f),
             only(lanes, texels_squared(map, p.cross_u, p.cross_v)));
    const vfloat depth = vclamp(0.5f * vlog2(vclamp(square, 1.0f, 1e18f)), 0.0f, (float)(map->levels - 1)),
                 coarse = depth - vfloor(depth), step_u = only(spread, p.long_u),
                 step_v = only(spread, p.long_v);
    vvec sum = zero3();
    for (int up = 0, levels = any_lane(coarse > 0.0f) ? 2 : 1; up < levels; up++) {
        const vint number = to_int(vmin(depth + (float)up, splat((float)(map->levels - 1))));
        const Level level = {
            bits_of(gather_alike(world->texels, sizeof(unsigned), number + map->texels, 0).first.x),
            (splat_int(map->width - 1) >> number) + 1, (splat_int(map->height - 1) >> number) + 1};
        const vfloat weight = (up ? coarse : 1.0f - coarse) * (1.0f / (float)taps);
        for (int tap = 0; tap < taps; tap++) {
            const vfloat step = splat(((float)tap + 0.5f) * (1.0f / TEXTURE_TAPS) - 0.5f);
            sum = bilinear_add(world, sum, level, flags, vmad(step, step_u, p.u), vmad(step, step_v, p.v),
                               weight);
        }
    }
    return sum;
}

/* The commonest kinds of image get code of their own, with no choices left in its loop. */
OUTLINE void map_filtered(const World *world, GLOBAL const PackedMap *map, const Patch *patch, int lanes,
                          vvec *read) {
    const int flags = map->flags & ~(TEXELS_SECOND_UV | TEXELS_AS_BEFORE);
    if (LANES > 1 && flags == TEXELS_ROOTS)
        *read = map_over_patch(world, map, *patch, mask_of(lanes), TEXELS_ROOTS);
    else
        *read = map_over_patch(world, map, *patch, mask_of(lanes), flags);
}

#endif
