/* Follows one eye ray and all that comes of it, with a stack in place of recursion. */
#ifndef KERNELS_RENDER_SINGLE_H
#define KERNELS_RENDER_SINGLE_H

#include "pixels.h"
#include "shade.h"
#include "trace_single.h"

/* Traces one sample of pixel (x, y) of the tile. Each round traces a shadow ray, if the last surface has a
 * light source left, or else the top ray of the stack. Neighbouring work-items thus share one traversal loop,
 * whichever kind of ray each is on. */
INLINE void render_pixel(const World *world, Targets targets, int x, int y, RayCounts *counts) {
    /* Traversal reads neither of these, and needs the registers. Volatile pointers keep them in private
     * memory. */
    Tally kept_tally, *volatile tally = &kept_tally;
    Response kept_response, *volatile response = &kept_response;
    Ray waiting[RAY_STACK];
    const Ray eye = packet_begin(world, x, y, counts, tally);
    ray_copy(waiting, &eye);
    RayStack stack = {waiting, 1, 0.0f};
    Source source = source_first_of(world, source_lights(world));
    do {
        const bool shadow = source_exists(world, &source);
        Line line;
        Query query;
        query_begin(&query, 1, FAR_AWAY, false);
        query.light = zero3();
        if (shadow) {
            const Response *r = response;
            const Glint glint = source_glint(world, &source, source_position(world, &source), r, tally->key);
            line.origin = r->start;
            line.dir = glint.dir;
            glint_begin(&glint, &query, tally);
            source = source_after(world, source);
        } else {
            line = waiting[stack.size - 1].line;
        }
        trace(world, &line, &query, shadow);
        if (shadow)
            glint_land(&query, tally);
        else if (ray_land(world, &query, &stack, tally, response))
            source = source_first_of(world, 0);
    } while (stack.size > 0 || source_exists(world, &source));
    packet_end(world, targets, x, y, tally);
}

INLINE void render_block(const World *world, Targets targets, int left, int top, RayCounts *counts) {
    for (int y = top; y < top + BLOCK_SIDE && y < world->frame.height; y++)
        for (int x = left; x < left + BLOCK_SIDE && x < world->frame.width; x++)
            render_pixel(world, targets, x, y, counts);
}

#endif
