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
    BLOCK_PACKETS = BLOCK_SIDE * BLOCK_SIDE / LANES
};

/* Where a block's packet lies in it. Each run of LANES packets makes a square of LANES by LANES pixels. */
INLINE int packet_left(int packet) {
    const unsigned n = (unsigned)packet;
    return (int)(n / LANES % (BLOCK_SIDE / LANES) * LANES + n % PACKET_HEIGHT * PACKET_WIDTH);
}

INLINE int packet_top(int packet) {
    const unsigned n = (unsigned)packet;
    return (int)(n / LANES / (BLOCK_SIDE / LANES) * LANES + n % LANES / PACKET_HEIGHT * PACKET_HEIGHT);
}

#endif
