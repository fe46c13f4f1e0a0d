/* Follows one eye ray and all that comes of it, with a stack in place of recursion. */
#ifndef KERNELS_SINGLE_RENDER_H
#define KERNELS_SINGLE_RENDER_H

#include "kernels/shading/pixels.h"
#include "kernels/shading/shade.h"
#include "kernels/single/trace.h"

/* A pixel's state between rays. Traversal reads none of it. */
typedef struct {
    PixelSample sample;
    ShadingPoint shading;
    Source source;
    RayStack stack;
    Ray waiting[RAY_STACK];
    Targets targets;
    int x, y;
} Pixel;

/* A shadow ray, if the last surface has a light source left; else the top ray of the stack. True for the
 * first. */
INLINE bool pixel_next_ray(const World *world, Pixel *p, Line *line, Query *query) {
    query_begin(query, 1, FAR_AWAY, false);
    query->light = zero3();
    if (!source_exists(world, &p->source)) {
        *line = p->waiting[p->stack.size - 1].line;
        return false;
    }
    const LightSample lit =
        sample_source(world, &p->source, source_position(world, &p->source), &p->shading, p->sample.key);
    line->origin = p->shading.start;
    line->dir = lit.dir;
    shadow_begin(&lit, query, &p->sample);
    p->source = source_after(world, p->source);
    return true;
}

/* Traces one sample of pixel (x, y) of the tile. Neighbouring work-items share one traversal loop, whichever
 * kind of ray each is on. */
INLINE void render_pixel(const World *world, Targets targets, int x, int y, RayCounts *counts) {
    /* Reading `kept` anew hides where `p` points, so the state stays in private memory and traversal gets the
     * registers. */
    Pixel pixel, *volatile kept = &pixel, *p = kept;
    const Ray eye = packet_begin(world, x, y, counts, &p->sample);
    const RayStack stack = {p->waiting, 1, 0.0f};
    ray_copy(p->waiting, &eye);
    p->stack = stack;
    p->source = source_first_of(world, source_lights(world));
    p->targets = targets;
    p->x = x;
    p->y = y;
    do {
        Line line;
        Query query;
        const bool shadow = pixel_next_ray(world, p, &line, &query);
        trace(world, &line, &query, shadow);
        p = kept;
        if (shadow)
            shadow_land(&query, &p->sample);
        else if (ray_land(world, &query, &p->stack, &p->sample, &p->shading))
            p->source = source_first_of(world, 0);
        p = kept;
    } while (p->stack.size > 0 || source_exists(world, &p->source));
    packet_end(world, p->targets, p->x, p->y, &p->sample);
}

INLINE void render_block(const World *world, Targets targets, int left, int top, RayCounts *counts) {
    for (int y = top; y < top + BLOCK_SIDE && y < world->frame.height; y++)
        for (int x = left; x < left + BLOCK_SIDE && x < world->frame.width; x++)
            render_pixel(world, targets, x, y, counts);
}

#endif
