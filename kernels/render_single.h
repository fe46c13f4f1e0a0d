/* Follows one eye ray and all that comes of it, with a stack in place of recursion. */
#ifndef KERNELS_RENDER_SINGLE_H
#define KERNELS_RENDER_SINGLE_H

#include "pixels.h"
#include "shade.h"
#include "trace_single.h"

INLINE void light_surface(const World *world, const Response *r, Tally *tally) {
    FOR_EACH_SOURCE(source, world) {
        const Glint glint = source_glint(world, &source, r, tally->key);
        if (!glint.lanes)
            continue;
        const Line line = {r->start, glint.dir};
        Query shadow;
        glint_begin(&glint, &shadow, tally);
        trace(world, &line, &shadow, true);
        glint_land(&shadow, tally);
    }
}

/* Traces one sample of pixel (x, y) of the tile. */
INLINE void render_pixel(const World *world, Targets targets, int x, int y, RayCounts *counts) {
    Tally tally;
    Ray waiting[RAY_STACK], ray = packet_begin(world, x, y, counts, &tally);
    RayStack stack = {waiting, 0, 0.0f};
    for (;;) {
        const Line line = {ray.origin, ray.dir};
        Query hit;
        Response response;
        query_begin(&hit, 1, FAR_AWAY, false);
        trace(world, &line, &hit, false);
        if (ray_land(world, &ray, &hit, &stack, &tally, &response))
            light_surface(world, &response, &tally);
        if (stack.size == 0)
            break;
        ray_copy(&ray, &waiting[--stack.size]);
    }
    packet_end(world, targets, x, y, &tally);
}

INLINE void render_block(const World *world, Targets targets, int left, int top, RayCounts *counts) {
    for (int y = top; y < top + BLOCK_SIDE && y < world->frame.height; y++)
        for (int x = left; x < left + BLOCK_SIDE && x < world->frame.width; x++)
            render_pixel(world, targets, x, y, counts);
}

#endif
