/* Filtered reads from an image and its mip levels. */
#ifndef KERNELS_TEXTURES_MAPS_H
#define KERNELS_TEXTURES_MAPS_H

#include "kernels/textures/reading.h"

/* Where taps lie along a footprint's long axis, when there are four and when there are two. */
CONSTANT float FOUR_TAPS[TEXTURE_TAPS] = {-0.375f, 0.375f, -0.125f, 0.125f},
               TWO_TAPS[TEXTURE_TAPS] = {-0.25f, 0.25f, -0.25f, 0.25f};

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
    const vvec sum =
        bilinear_add(world, zero3(), level_at(world, map->texels, splat_int(0)), map->flags,
                     map_coordinate(map->u, *u, *v), map_coordinate(map->v, *u, *v), splat(1.0f));
    *value = map_value(map, sum_in_units(sum, map->flags));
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

INLINE Patch patch_like_live(const Patch *p, int lanes) {
    const Patch filled = {like_live(p->u, lanes),       like_live(p->v, lanes),
                          like_live(p->long_u, lanes),  like_live(p->long_v, lanes),
                          like_live(p->cross_u, lanes), like_live(p->cross_v, lanes)};
    return filled;
}

/* The taps of the mean over a patch. Only a surface's colour is worth several: two, or four where the patch
 * is over twice as long as it is wide. A lane that needs fewer than its neighbours takes its own again. */
SHARED void reading_make(const World *world, GLOBAL const PackedMap *map, const Patch *patch, int lanes,
                         Reading *restrict r) {
    const Patch p = patch_like_live(patch, lanes);
    const vfloat long_square = texels_squared(map, p.long_u, p.long_v),
                 cross_square = vmax(texels_squared(map, p.cross_u, p.cross_v), splat(1.0f));
    const vmask spread = mask_of(map->role == ROLE_COLOR ? ALL_LANES : 0) & (long_square > 1.0f),
                slanted = spread & (long_square > 4.0f * cross_square);
    const int taps = any_lane(slanted) ? TEXTURE_TAPS : any_lane(spread) ? 2 : 1;
    const vfloat square = vmax(
        long_square * (map->role == ROLE_COLOR ? 1.0f / (TEXTURE_TAPS * TEXTURE_TAPS) : 0.25f), cross_square);
    /* The finer level is half of the square's exponent, so its texels need not wait for the logarithm. */
    const vfloat last = splat((float)(map->levels - 1)),
                 finer = vmin(to_float((bits_of(square) - bits_of(splat(1.0f))) >> 24), last),
                 coarse = vmin(0.5f * rough_log2(square), last) - finer, step_u = only(spread, p.long_u),
                 step_v = only(spread, p.long_v);
    reading_begin(map, r);
    for (int up = 0, levels = any_lane((square > 1.0f) & (finer < last)) ? 2 : 1; up < levels; up++) {
        const Level level = level_at(world, map->texels, to_int(vmin(finer + (float)up, last)));
        const vfloat weight = (up ? coarse : 1.0f - coarse) * (1.0f / (float)taps);
        reading_look_ahead(r, level, p.u, p.v);
        for (int tap = 0; tap < taps; tap++) {
            const vfloat step = pick(slanted, splat(FOUR_TAPS[tap]), splat(TWO_TAPS[tap])),
                         u = vmad(step, step_u, p.u), v = vmad(step, step_v, p.v);
            reading_add(world, map, r, level, u, v, weight);
        }
    }
}

#endif
