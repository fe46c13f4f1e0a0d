/* What comes of a traced ray: light for its pixel, new rays, and a shading point for the light sources. */
#ifndef KERNELS_SHADING_SHADE_H
#define KERNELS_SHADING_SHADE_H

#include "kernels/shading/paint.h"
#include "kernels/shading/scatter.h"

/* The light that a surface gives without any lamp: its emission, and the ambient term. */
INLINE vvec unlit_color(const World *world, const Ray *ray, const Query *hit, const Surface *s,
                        const Bsdf *bsdf) {
    if (!HAS(world, FEATURE_PATH))
        return along(bsdf->emission, mul(bsdf->color, splat3(world->frame.ambient)), bsdf->ambient);
    const vmask counted = ray->sampled & s->at.outside & (LEAF_TAG(hit->leaf) == TAG_SPHERE);
    return only3(vnot(counted), bsdf->emission);
}

INLINE void shade(const World *world, const Ray *ray, const Query *hit, vmask live, RayStack *stack,
                  PixelSample *sample, ShadingPoint *r) {
    Surface s;
    surface_make(world, ray->line.origin, ray->line.dir, hit, live, &s);
    /* Each part of the shading point is set as soon as it is known, which frees a GPU's registers. */
    r->live = live;
    r->depth = ray->depth;
    r->point = s.at.point;
    r->normal = s.at.normal;
    r->start = along(add(s.at.point, s.lift), s.at.face, s.at.gap);
    const vvec mirrored = along(ray->line.dir, s.at.normal, -2.0f * dot3(ray->line.dir, s.at.normal));
    /* One Newton step back to unit length, which sphere tests rely on, however many mirrors follow. */
    r->mirrored = scale(mirrored, 1.5f - 0.5f * dot3(mirrored, mirrored));
    if (HAS(world, FEATURE_GOURAUD))
        gouraud_make(world, hit, &s, ray->line.origin, &r->gouraud);

    /* Painting needs the most registers, so it comes before the material's other terms are loaded. */
    const int painted = HAS(world, FEATURE_PATTERNS) ? painted_lanes(world, s.at.material, live) : 0;
    vvec paint = zero3();
    const vfloat travelled = HAS(world, FEATURE_PATTERNS) ? ray->travelled + only(live, hit->t) : splat(0.0f);
    if (painted != 0) {
        const SurfacePoint at = s.at;
        const Footprint patch = footprint_make(&at, ray->line.dir, travelled * world->frame.spread);
        vvec color = zero3();
        paint_surface(world, &at, &patch, hit, painted, &color);
        paint = color;
    }
    Bsdf bsdf;
    bsdf_make(world, s.at.material, live, &bsdf);
    if (painted != 0)
        bsdf.color = pick3(mask_of(painted), paint, bsdf.color);
    Ray landed; /* new rays will take the place of `ray` */
    ray_copy(&landed, ray);
    landed.throughput = only3(live, ray->throughput);
    landed.travelled = travelled;
    sample->color = add(sample->color, mul(landed.throughput, unlit_color(world, ray, hit, &s, &bsdf)));
    r->diffuse = mul(landed.throughput, scale(bsdf.color, bsdf.diffuse));
    r->specular = scale(landed.throughput, bsdf.specular);
    r->shininess = bsdf.shininess;
    r->shiny = any_lane(live & (bsdf.specular > 0.0f));
    if (ray->depth < world->frame.depth)
        scatter(world, &landed, &s.at, &bsdf, r, stack, sample);
}

INLINE void count_tests(PixelSample *sample, const Query *query) {
    if (COMPILED(FEATURE_COST)) {
        sample->node_tests += query->node_tests;
        sample->primitive_tests += query->primitive_tests;
    }
}

/* Takes the top ray off the stack, with the result of its search. True if some lane met a surface, for which
 * `r` is then set. */
INLINE bool ray_land(const World *world, const Query *hit, RayStack *stack, PixelSample *sample,
                     ShadingPoint *r) {
    const Ray *top = &stack->rays[--stack->size];
    const vmask met = hit->leaf != LINK_NONE;
    count_tests(sample, hit);
    if (mask_bits(met) != ALL_LANES)
        sample->color =
            add(sample->color, only3(vnot(met), mul(top->throughput, splat3(world->frame.background))));
    if (!any_lane(met))
        return false;
    if (top->depth == 1)
        count_rays(sample, COUNT_EYE_HITS, count_lanes(met));
    shade(world, top, hit, met, stack, sample, r);
    return true;
}

/* The same for a shadow search, whose `light` began as the light sample's colour. */
INLINE void shadow_land(const Query *shadow, PixelSample *sample) {
    count_tests(sample, shadow);
    sample->color = add(sample->color, only3(shadow->t >= 0.0f, shadow->light));
}

INLINE void shadow_begin(const LightSample *lit, Query *shadow, const PixelSample *sample) {
    query_begin(shadow, lit->lanes, lit->reach, true);
    shadow->light = lit->color;
    count_rays(sample, COUNT_SHADOW, count_lanes(lit->lanes));
}

#endif
