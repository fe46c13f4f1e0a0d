/* Follows an eye ray and all that comes of it, with a stack in place of recursion. */
#ifndef KERNELS_INTEGRATOR_H
#define KERNELS_INTEGRATOR_H

#include "paint.h"
#include "scatter.h"

/* The light that a surface gives without any lamp: its emission, and the ambient term. */
INLINE vvec unlit_color(const World *world, const Ray *ray, const Query *hit, const Surface *s,
                        const Look *look) {
    if (!HAS(world, FEATURE_PATH))
        return along(look->emission, mul(look->color, splat3(world->frame.ambient)), look->ambient);
    const vmask counted = ray->sampled & s->outside & (LEAF_TAG(hit->leaf) == TAG_SPHERE);
    return only3(vnot(counted), look->emission);
}

INLINE void shade(const World *world, Ray *ray, const Query *hit, vmask live, RayStack *stack, Tally *tally) {
    Surface s;
    Look look;
    surface_make(world, ray->origin, ray->dir, hit, live, &s);
    look_make(world, s.material, live, &look);
    if (HAS(world, FEATURE_PATTERNS)) {
        ray->travelled += only(live, hit->t);
        const vfloat width = ray->travelled * world->frame.spread;
        if (look.painted != 0)
            paint_surface(world, &s, hit, &ray->dir, &width, look.painted, &look.color);
    }
    ray->weight = only3(live, ray->weight);
    tally->color = add(tally->color, mul(ray->weight, unlit_color(world, ray, hit, &s, &look)));

    Response r;
    r.live = live;
    r.diffuse = mul(ray->weight, scale(look.color, look.diffuse));
    r.specular = scale(ray->weight, look.specular);
    r.shininess = look.shininess;
    r.shiny = any_lane(live & (look.specular > 0.0f));
    r.eye = ray->origin;
    r.start = along(add(s.point, s.lift), s.face, s.gap);
    r.mirrored = along(ray->dir, s.normal, -2.0f * dot3(ray->dir, s.normal));
    /* One Newton step back to unit length, which sphere tests rely on, however many mirrors follow. */
    r.mirrored = scale(r.mirrored, 1.5f - 0.5f * dot3(r.mirrored, r.mirrored));
    /* Scattering first leaves fewer values alive across the shadow rays. */
    if (ray->depth < world->frame.depth)
        scatter(world, ray, &s, &look, &r, stack, tally);
    light_surface(world, &s, &r, ray->depth, tally);
}

/* Adds the light along `ray` to the tally. */
INLINE void integrate(const World *world, Ray ray, Tally *tally) {
    Ray waiting[RAY_STACK];
    RayStack stack = {waiting, 0, splat(0.0f)};
    for (;;) {
        const vmask live = largest(ray.weight) > 0.0f;
        Query hit;
        query_begin(&hit, live, splat(FAR_AWAY));
        trace(world, ray.origin, ray.dir, &hit, false);
        tally_cost(tally, &hit);

        const vmask met = hit.leaf != LINK_NONE;
        tally->color = add(tally->color, only3(vnot(met), mul(ray.weight, splat3(world->frame.background))));
        if (ray.depth == 1)
            tally->eye_hits += count_lanes(met);
        if (any_lane(met))
            shade(world, &ray, &hit, met, &stack, tally);
        if (stack.size == 0)
            return;
        ray_copy(&ray, &waiting[--stack.size]);
    }
}

#endif
