/* The entry point for a CPU driver. */
#ifndef KERNELS_PACKETS_LAUNCH_H
#define KERNELS_PACKETS_LAUNCH_H

#include "kernels/board.h"
#include "kernels/packets/culling.h"
#include "kernels/packets/trace.h"

#include "kernels/packets/render.h"

/* Moves to the board those counts that have reached `least`. */
INLINE void counts_hand_in(__global Board *board, RayCounts *counts, unsigned least) {
    for (int kind = 0; kind < COUNT_KINDS; kind++) {
        if (counts->of[kind] >= least) {
            board_add(board, kind, counts->of[kind]);
            counts->of[kind] = 0;
        }
    }
}

/* Narrows `part` to one block of the tile, and gives that block's share of `targets`. If the host wants no
 * linear layer, the mean is needed only from one sample to the next. It then stays in the cache, in the
 * buffer's place number `own`, which is the size of a block. */
INLINE Targets block_begin(const PackedFrame *tile, Targets targets, unsigned block, unsigned own,
                           PackedFrame *part) {
    const unsigned across = ((unsigned)tile->width + BLOCK_SIDE - 1) / BLOCK_SIDE;
    const int left = (int)(block % across) * BLOCK_SIDE, top = (int)(block / across) * BLOCK_SIDE;
    const bool wanted = (tile->flags & FRAME_WRITE_LINEAR) != 0;
    part->x = tile->x + left;
    part->y = tile->y + top;
    part->width = tile->width - left;
    part->height = tile->height - top;
    part->linear_stride = wanted ? tile->linear_stride : BLOCK_SIDE;
    targets.linear += 3 * (wanted ? pixel_offset(left, top, 0, tile->linear_stride)
                                  : (size_t)own * BLOCK_SIDE * BLOCK_SIDE);
    targets.display += pixel_offset(left, top, 0, tile->display_stride);
    return targets;
}

/* Each work-item draws runs of blocks, and takes each block through the frame's samples, until none is left
 * or the host sets `stop`. The hint tells a driver that the code is vectorised already. */
__kernel FLATTENED __attribute__((vec_type_hint(vfloat))) void
render(SCENE_BUFFERS(BUFFER_PARAMETER) const PackedFrame frame, const PackedLaunch launch,
       __global Board *board, __global float *restrict linear, __global unsigned *restrict display,
       __global const volatile unsigned *stop) {
    World world = {SCENE_BUFFERS(BUFFER_ARGUMENT) frame};
    const Targets targets = {linear, display};
    RayCounts counts = {{0}};
    unsigned own = launch.end; /* the first block that it drew, as no other work-item has that number */
    for (unsigned first; *stop == 0 && (first = atomic_add(&board->drawn, launch.run)) < launch.end;) {
        own = first < own ? first : own;
        for (unsigned ticket = first; ticket < first + launch.run && ticket < launch.end; ticket++) {
            const Targets block = block_begin(&frame, targets, ticket, own, &world.frame);
            for (unsigned sample = frame.first_sample; sample < frame.end_sample;)
                sample += render_block(&world, block, sample, &counts);
            counts_hand_in(board, &counts, 1U << 24); /* long before one could overflow */
        }
    }
    counts_hand_in(board, &counts, 1);
}

#endif
