/* Rays, the stack on which they wait, and the pixel sample that they add to. */
#ifndef KERNELS_SHADING_RAY_H
#define KERNELS_SHADING_RAY_H

#include "kernels/shading/point.h"

enum { RAY_STACK = RAY_STACK_FOR(FEATURES) };

typedef struct {
    unsigned of[COUNT_KINDS];
} RayCounts;

/* What one sample of a packet's pixels has gathered so far. */
typedef struct {
    vvec color;
    Sampler sampler;
    vfloat node_tests, primitive_tests;
    vfloat distance; /* along the view's axis, to the first surface that is mostly there; zero for none */
    RayCounts *counts;
} PixelSample;

INLINE void count_rays(const PixelSample *sample, int kind, int rays) {
    sample->counts->of[kind] += (unsigned)rays;
}

typedef RICH_FIELDS {
    /* Of the bounce that made the ray. Zero: no light sample stands for it. Negative: one has counted its
     * light in full, through the surfaces that it has passed since. */
    vfloat density;
    vint media;
    vfloat blur; /* under `whitted`, the roughness of what it has come by */
}
RichRay;

typedef struct {
    Line line;
    vvec throughput;   /* zero in idle lanes */
    vfloat width;      /* of its pixel at its origin, for texture filtering */
    vfloat wavelength; /* zero for white light */
    RichRay rich;
    int depth;
} Ray;

typedef struct {
    Ray *rays;
    int size;
    vfloat traced; /* rays in each lane's tree so far */
} RayStack;

/* Copies only what this build reads, which lets the compiler drop the rest. */
INLINE void ray_copy(Ray *to, const Ray *from) {
    line_copy(&to->line, &from->line);
    to->throughput = vec(from->throughput.x, from->throughput.y, from->throughput.z);
    to->depth = from->depth;
    if (COMPILED(FEATURE_PATTERNS))
        to->width = from->width;
    if (COMPILED(FEATURE_DISPERSION))
        to->wavelength = from->wavelength;
    if (COMPILED(FEATURE_PATH))
        to->rich.density = from->rich.density;
    if (COMPILED(FEATURE_MEDIA))
        to->rich.media = from->rich.media;
    if (COMPILED(FEATURE_PHYSICAL))
        to->rich.blur = from->rich.blur;
}

/* The scene's cutoff, raised towards 1 as a ray tree nears RAYS_MOST. Deep glass is exponential without. */
INLINE vfloat cutoff_after(const World *world, vfloat traced) {
    const vfloat cutoff = splat(world->frame.cutoff);
    if (!COMPILED(FEATURE_DEEP | FEATURE_CUTOUTS) || (LANES > 1 && !any_lane(traced > (float)RAYS_UNPRUNED)))
        return cutoff;
    const vfloat used = traced * (1.0f / (float)RAYS_MOST),
                 raised = pick(used < 1.0f, used * used * used * used, splat(FAR_AWAY));
    return vmax(cutoff, only(traced > (float)RAYS_UNPRUNED, raised));
}

/* The most rays that wait on one stack in this frame; at most RAY_STACK. */
INLINE int stack_places(const World *world) {
    return RAY_PLACES_FOR(world->frame.features & FEATURES, world->frame.depth);
}

/* Queues `ray`, leaving `s` along `dir`, in the lanes where `weight` matters. Returns those. */
INLINE vmask ray_push(const World *world, RayStack *stack, const SurfacePoint *s, Ray *ray, vvec dir,
                      vvec weight) {
    const vfloat strength = largest(weight);
    const vmask lanes =
        (strength > 0.0f) & (strength >= cutoff_after(world, stack->traced)) & (strength < FAR_AWAY);
    if (!any_lane(lanes) || (HAS(world, FEATURE_CUTOUTS) && stack->size >= stack_places(world)))
        return mask_of(0);
    ray->line.origin = spawn_origin(s, dir);
    ray->line.dir = dir;
    ray->throughput = only3(lanes, weight);
    ray_copy(&stack->rays[stack->size++], ray);
    if (COMPILED(FEATURE_DEEP | FEATURE_CUTOUTS))
        stack->traced += only(lanes, splat(1.0f));
    return lanes;
}

#endif
