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

/* Each work-item draws runs of blocks, and takes each block through the frame's samples, until none is left
 * or the host sets `stop`. The hint tells a driver that the code is vectorised already. */
__kernel FLATTENED __attribute__((vec_type_hint(vfloat))) void
render(SCENE_BUFFERS(BUFFER_PARAMETER) const PackedFrame frame, const PackedLaunch launch,
       __global Board *board, __global float *restrict linear, __global unsigned *restrict display,
       __global const volatile unsigned *stop) {
    const World world = {SCENE_BUFFERS(BUFFER_ARGUMENT) frame};
    const Targets targets = {linear, display};
    const unsigned across = ((unsigned)frame.width + BLOCK_SIDE - 1) / BLOCK_SIDE;
    RayCounts counts = {{0}};
    for (unsigned first; *stop == 0 && (first = atomic_add(&board->drawn, launch.run)) < launch.end;) {
        for (unsigned ticket = first; ticket < first + launch.run && ticket < launch.end; ticket++) {
            for (unsigned sample = frame.first_sample; sample < frame.end_sample; sample++)
                render_block(&world, targets, (int)(ticket % across) * BLOCK_SIDE,
                             (int)(ticket / across) * BLOCK_SIDE, sample, &counts);
            counts_hand_in(board, &counts, 1U << 24); /* long before one could overflow */
        }
    }
    counts_hand_in(board, &counts, 1);
}

#endif
