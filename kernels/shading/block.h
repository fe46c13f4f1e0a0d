/* How a block of pixels divides into packets. */
#ifndef KERNELS_SHADING_BLOCK_H
#define KERNELS_SHADING_BLOCK_H

#include "kernels/lanes/lanes.h"

enum {
    PACKET_WIDTH = LANES == 1   ? 1
                   : LANES == 4 ? 2
                                : 4,
    PACKET_HEIGHT = LANES / PACKET_WIDTH,
    PACKET_SHIFT = PACKET_WIDTH / 2,
    BLOCK_PACKETS = BLOCK_SIDE * BLOCK_SIDE / LANES,
    /* A wave of several samples covers few pixels. A longer one has more shadow rays that go the same way. */
    WAVE_PACKETS = BLOCK_PACKETS * (COMPILED(FEATURE_SUPERSAMPLING) ? 2 : 1)
};

/* Where a block's packet lies in it. Each run of LANES packets makes a square of LANES by LANES pixels,
 * column by column. */
INLINE int packet_left(int packet) {
    const unsigned n = (unsigned)packet;
    return (int)(n / LANES % (BLOCK_SIDE / LANES) * LANES + n % LANES / PACKET_WIDTH * PACKET_WIDTH);
}

INLINE int packet_top(int packet) {
    const unsigned n = (unsigned)packet;
    return (int)(n / LANES / (BLOCK_SIDE / LANES) * LANES + n % PACKET_WIDTH * PACKET_HEIGHT);
}

#endif
