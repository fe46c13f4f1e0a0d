/* The taps that make up one filtered read of an image. */
#ifndef KERNELS_TEXTURES_READING_H
#define KERNELS_TEXTURES_READING_H

#include "kernels/shading/block.h"
#include "kernels/textures/texels.h"

enum { TEXTURE_TAPS = 4 }; /* at most, in each of two levels */

#if LANES == 1

/* One lane has no registers to keep taps in, and adds each as it comes. */
typedef struct {
    vvec sum;
} Reading;

INLINE void reading_begin(GLOBAL const PackedMap *map, Reading *r) {
    (void)map;
    r->sum = zero3();
}

INLINE void reading_look_ahead(Reading *r, Level level, vfloat u, vfloat v) {
    (void)r, (void)level, (void)u, (void)v;
}

INLINE void reading_add(const World *world, GLOBAL const PackedMap *map, Reading *r, Level level, vfloat u,
                        vfloat v, vfloat weight) {
    r->sum = bilinear_add(world, r->sum, level, map->flags, u, v, weight);
}

INLINE vvec reading_value(const World *world, GLOBAL const PackedMap *map, const Reading *r) {
    return (void)world, sum_in_units(r->sum, map->flags);
}

#else

/* A packet lists its taps before it reads any. Images of one size are laid out alike, so the list also serves
 * the maps that are TEXELS_ALIGNED with the one that it was made for. */
typedef struct {
    Tap taps[2 * TEXTURE_TAPS];
    Places ahead[2]; /* texels to prefetch in each level */
    int count, levels;
    int texels; /* of that map */
} Reading;

INLINE void reading_begin(GLOBAL const PackedMap *map, Reading *r) {
    r->count = r->levels = 0;
    r->texels = map->texels;
}

/* Where a coordinate will be one block to the right, going by the ends of the packet's rows. */
INLINE vfloat a_block_on(vfloat x) {
    const vint left = lane_numbers() & -PACKET_WIDTH;
    const vfloat rise = from_bits(permute(bits_of(x), left + (PACKET_WIDTH - 1))) -
                        from_bits(permute(bits_of(x), left)),
                 ahead = vmad(rise, splat((float)BLOCK_SIDE / (PACKET_WIDTH - 1)), x);
    return wrapped(ahead, false, false);
}

/* An image is far larger than a processor's caches, and a picture crosses it in a direction that the
 * processor cannot foresee. So this notes the texels that the next block will probably want. The lanes take
 * turns at the two rows of a tap. A wrong guess is harmless. */
INLINE void reading_look_ahead(Reading *r, Level level, vfloat u, vfloat v) {
    const vint row = to_int(a_block_on(v) * level.height) + (lane_numbers() & 1);
    places_set(&r->ahead[r->levels++], level.first + row * level.stride + to_int(a_block_on(u) * level.width),
               sizeof(unsigned));
}

INLINE void reading_add(const World *world, GLOBAL const PackedMap *map, Reading *r, Level level, vfloat u,
                        vfloat v, vfloat weight) {
    (void)world;
    tap_make(level, map->flags, u, v, weight, &r->taps[r->count++]);
}

INLINE vvec taps_sum(GLOBAL const unsigned *words, const Reading *r, int flags) {
    vvec sum = zero3();
    for (int i = 0; i < r->count; i++)
        sum = tap_add(words, sum, &r->taps[i], flags);
    return sum_in_units(sum, flags);
}

/* The commonest kinds of texel get loops of their own, with no choices left in them. */
INLINE vvec reading_value(const World *world, GLOBAL const PackedMap *map, const Reading *r) {
    GLOBAL const unsigned *words = world->texels + (map->texels - r->texels);
    for (int level = 0; level < r->levels; level++) {
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            prefetch_at((size_t)words + sizeof(unsigned) * (unsigned)r->ahead[level].of[lane]);
    }
    const int kind = map->flags & TEXELS_KIND;
    if (kind & TEXELS_ROOTS)
        return taps_sum(words, r, TEXELS_ROOTS);
    if (COMPILED(FEATURE_MAPS) && kind == 0)
        return taps_sum(words, r, 0);
    return taps_sum(words, r, kind & ~TEXELS_ROOTS);
}

#endif
#endif
