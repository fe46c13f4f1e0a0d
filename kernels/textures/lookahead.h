/* An image is far larger than a processor's caches, and a picture crosses it in a direction that the
 * processor cannot foresee. So each packet starts to load the texels that the next block will probably want.
 */
#ifndef KERNELS_TEXTURES_LOOKAHEAD_H
#define KERNELS_TEXTURES_LOOKAHEAD_H

#include "kernels/shading/block.h"
#include "kernels/textures/texels.h"

#if LANES == 1

INLINE void level_prefetch(const World *world, Level level, vfloat u, vfloat v) {
    (void)world, (void)level, (void)u, (void)v;
}

#else

/* Where a coordinate will be one block to the right, going by the ends of the packet's rows. */
INLINE vfloat a_block_on(vfloat x) {
    const vint left = lane_numbers() & -PACKET_WIDTH;
    const vfloat rise = from_bits(permute(bits_of(x), left + (PACKET_WIDTH - 1))) -
                        from_bits(permute(bits_of(x), left)),
                 ahead = vmad(rise, splat((float)BLOCK_SIDE / (PACKET_WIDTH - 1)), x);
    return wrapped(ahead, false, false);
}

/* The lanes take turns at the two rows of a bilinear read. A wrong guess is harmless. */
INLINE void level_prefetch(const World *world, Level level, vfloat u, vfloat v) {
    const vint row = to_int(a_block_on(v) * level.height) + (lane_numbers() & 1);
    int places[LANES];
    spill_ints(&places, level.first + row * level.stride + to_int(a_block_on(u) * level.width));
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        prefetch_at((size_t)world->texels + sizeof(unsigned) * (unsigned)places[lane]);
}

#endif
#endif
