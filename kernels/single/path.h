/* Follows one eye ray and all that comes of it, with a stack in place of recursion. */
#ifndef KERNELS_SINGLE_PATH_H
#define KERNELS_SINGLE_PATH_H

#include "kernels/shading/camera.h"
#include "kernels/shading/shade.h"
#include "kernels/single/trace.h"

/* A sample's state between rays. Traversal reads none of it. */
typedef struct {
    PixelSample sample;
    ShadingPoint shading;
    Source source;
    RayStack stack;
} Path;

/* `waiting` has room for RAY_STACK rays. */
INLINE void path_begin(const World *world, GLOBAL const unsigned *display, int x, int y, unsigned sample,
                       RayCounts *counts, Ray *waiting, Path *p) {
    const Sampler one = {0, sample, 1};
    const Ray eye = packet_begin(world, display, x, y, 0, &one, counts, &p->sample);
    const RayStack stack = {waiting, 1, 0.0f};
    ray_copy(waiting, &eye);
    p->stack = stack;
    p->source = source_first_of(sources_end(world));
}

INLINE bool path_goes_on(const World *world, const Path *p) {
    return p->stack.size > 0 || source_exists(world, &p->source);
}

/* A shadow ray, if the last surface has a light source left; else the top ray of the stack. True for the
 * first. */
INLINE bool path_next_ray(const World *world, Path *p, Walk *walk, Query *query) {
    const bool shadow = source_exists(world, &p->source);
    Line line;
    int first_root = first_common_root(world);
    query_begin(query, 1, FAR_AWAY, false);
    query->light = query->absorbed = zero3();
    if (shadow) {
        const LightSample lit = sample_source(
            world, &p->source, source_position(world, &p->source, sample_numbers(&p->sample.sampler)),
            &p->shading, &p->sample.sampler, true);
        line.origin = p->shading.start;
        line.dir = lit.dir;
        shadow_begin(world, &lit, query, &p->sample);
        p->source = source_after(world, p->source);
    } else {
        line = p->stack.rays[p->stack.size - 1].line;
        first_root = p->stack.rays[p->stack.size - 1].depth == 1 ? 0 : first_root;
    }
    *walk = walk_begin(line, first_root);
    return shadow;
}

INLINE void path_land(const World *world, Path *p, const Query *query, bool shadow) {
    if (shadow)
        shadow_land(world, query, &p->sample);
    else if (ray_land(world, query, &p->stack, &p->sample, &p->shading))
        p->source = source_first_of(0);
}

#endif
