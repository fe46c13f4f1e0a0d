/* The OpenCL entry point. The build expands the includes, so a driver sees one string. */
#include "kernels/render.h"

#define BUFFER_PARAMETER(type, name) __global const type *restrict name,
#define BUFFER_ARGUMENT(type, name) name,

/* A work-item traces one pixel or, with packets, one block. */
__kernel void render(SCENE_BUFFERS(BUFFER_PARAMETER) __global float *restrict linear,
                     __global unsigned *restrict display, __global unsigned *counters,
                     const PackedFrame frame) {
    const World world = {SCENE_BUFFERS(BUFFER_ARGUMENT) frame};
    const Targets targets = {linear, display};
    const int x = (int)get_global_id(0), y = (int)get_global_id(1);
    RayCounts counts = {{0, 0, 0, 0, 0}};
#if LANES == 1
    if (x >= frame.width || y >= frame.height)
        return;
    render_pixel(&world, targets, x, y, &counts);
#else
    render_block(&world, targets, x * BLOCK_SIDE, y * BLOCK_SIDE, &counts);
#endif
    const int slot = (LANES == 1 ? x / 8 + 7 * (y / 8) : x + 7 * y) % COUNTER_SLOTS;
    for (int kind = 0; kind < COUNT_KINDS; kind++)
        if (counts.of[kind] != 0)
            atomic_add(&counters[slot * COUNTER_STRIDE + kind], counts.of[kind]);
}
