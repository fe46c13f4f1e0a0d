/* What comes of a traced ray: light for its pixel, new rays, and a shading point for the light sources. */
#ifndef KERNELS_SHADING_SHADE_H
#define KERNELS_SHADING_SHADE_H

#include "kernels/shading/physical.h"
#include "kernels/shading/scatter.h"
#include "kernels/shading/sources.h"

/* The darkest that a shadow catcher's shadow gets. */
#define CATCHER_STRENGTH 0.85f

/* The share that a bounce counts of light which a sample finds with that density. */
INLINE vfloat bounce_weight(const Ray *ray, vfloat density) {
    return pick((ray->rich.density == 0.0f) | (density <= 0.0f), splat(1.0f),
                only(ray->rich.density > 0.0f, power_weight(ray->rich.density, density)));
}

/* Its last bits are clear, for with_mirroring. */
INLINE vfloat depth_in_view(const World *world, vvec point) {
    const vfloat depth = dot3(sub(point, splat3(world->frame.eye)), splat3(world->frame.forward));
    return from_bits(bits_of(depth) & ~MIRRORING_MOST);
}

INLINE vfloat with_mirroring(vfloat depth, vfloat share) {
    const vint steps = to_int(vsqrt(vclamp(share, 0.0f, 1.0f)) * (float)MIRRORING_MOST);
    const vfloat marked = from_bits((bits_of(depth) & ~MIRRORING_MOST) | steps);
    return only(depth > 0.0f, vmax(depth, marked));
}

SHARED void panorama_seen(const World *world, const Ray *ray, int lanes, vvec *color) {
    const Pair place = sky_place(world, ray->line.dir);
    const vfloat depth = COMPILED(FEATURE_PHYSICAL) ? sky_depth(ray->rich.blur) : splat(0.0f);
    sky_read(world, &place, &depth, lanes, color);
    if (HAS(world, FEATURE_PATH) && any_lane(ray->rich.density != 0.0f))
        *color = scale(*color, bounce_weight(ray, sky_density(world, place, ray->line.dir)));
}

INLINE bool shows_backdrop(const World *world) {
    return HAS(world, FEATURE_ENVIRONMENT) && (world->frame.flags & FRAME_BACKDROP) != 0;
}

INLINE vvec background_seen(const World *world, const Ray *ray, vmask lanes) {
    vvec color = splat3(world->frame.background);
    if (shows_backdrop(world) && ray->depth == 1)
        color = splat3(world->frame.backdrop);
    else if (COMPILED(FEATURE_ENVIRONMENT) && has_panorama(world))
        panorama_seen(world, ray, mask_bits(lanes), &color);
    return color;
}

/* Sends on, unbent and at the same depth, the part of a ray that the surface is not there for, and leaves the
 * ray with the rest. A shadow catcher is there only for eye rays, and shows them the background. Returns its
 * lanes. */
INLINE vmask pass_holes(const World *world, Ray *ray, const SurfacePoint *s, vfloat opacity,
                        const Boundary *boundary, RayStack *stack, const PixelSample *sample) {
    const vint flags = material_terms(world, s->material).flags;
    const vmask caught =
        ((flags & MATERIAL_CATCHER) != 0) & s->outside & mask_of(ray->depth == 1 ? ALL_LANES : 0);
    vmask culled = ((flags & MATERIAL_ONE_SIDED) != 0) & vnot(s->outside);
    if (COMPILED(FEATURE_PATH)) /* a bounce meets what its shadow rays would */
        culled &= ray->rich.density == 0.0f;
    opacity =
        pick(caught, splat(1.0f),
             only(vnot(culled | boundary->hidden), opacity * material_quad(world, s->material, 2).last));
    opacity = pick(opacity > 0.99999f, splat(1.0f), opacity);
    if (any_lane(opacity < 1.0f)) {
        Ray next;
        ray_copy(&next, ray);
        if (COMPILED(FEATURE_PATH))
            next.rich.density = density_through(world, ray->rich.density, boundary->solid);
        if (COMPILED(FEATURE_MEDIA))
            next.rich.media = pick_int(boundary->hidden, boundary->beyond, ray->rich.media);
        const vmask sent =
            ray_push(world, stack, s, &next, ray->line.dir, scale(ray->throughput, 1.0f - opacity));
        /* A search may pass over a catcher, and the count must not depend on that. */
        count_rays(sample, COUNT_REFRACTION, count_lanes(sent & ((flags & MATERIAL_CATCHER) == 0)));
    }
    ray->throughput = scale(ray->throughput, opacity);
    return caught;
}

INLINE vvec mirrored_at(const Ray *ray, const SurfacePoint *s) {
    return unit_again(mirror_in(ray->line.dir, s->normal));
}

/* Applies the later features to the ray, the Bsdf and the point. Adds the light that needs no source. */
INLINE void shade_richly(const World *world, Ray *ray, const Query *hit, SurfacePoint *s,
                         const Varying *varying, Bsdf *bsdf, Boundary *boundary, RayStack *stack,
                         PixelSample *sample, ShadingPoint *r) {
    const MaterialTerms terms = material_terms(world, s->material);
    const vfloat distance = only(r->live, hit->t);
    if (HAS(world, FEATURE_MEDIA))
        boundary_make(world, s, &distance, ray, boundary);
    if (HAS(world, FEATURE_CUTOUTS)) {
        const vmask caught = r->live & pass_holes(world, ray, s, varied(varying, ROLE_OPACITY, splat(1.0f)),
                                                  boundary, stack, sample);
        const vvec behind = any_lane(caught)
                                ? only3(caught, mul(ray->throughput, background_seen(world, ray, caught)))
                                : zero3();
        sample->color = along(sample->color, behind, splat(1.0f - CATCHER_STRENGTH));
        r->rich.caught = scale(behind, splat(CATCHER_STRENGTH / CATCHER_RAYS));
        if (HAS(world, FEATURE_DISTANCE) && ray->depth == 1)
            sample->distance = pick((sample->distance == 0.0f) & (largest(ray->throughput) >= 0.5f),
                                    depth_in_view(world, s->point), sample->distance);
        ray->throughput = only3(vnot(caught), ray->throughput);
        r->live &= largest(ray->throughput) > 0.0f;
    }
    if (world->frame.flags & FRAME_MATTE)
        r->live = mask_of(0);
    if (!any_lane(r->live))
        return;

    const vmask physical = r->live & ((terms.flags & MATERIAL_PHYSICAL) != 0),
                unlit = (terms.flags & MATERIAL_UNLIT) != 0;
    r->rich.coat_normal = varying ? varying->of[ROLE_COAT_NORMAL] : s->normal;
    if (varying || any_lane(physical)) {
        const vvec normal = varying ? varying->of[ROLE_NORMAL] : s->normal;
        const vmask turned = physical | (largest(abs3(sub(normal, s->normal))) > 0.0f);
        s->normal = r->normal = pick3(turned, normal_in_sight(normal, sub(zero3(), ray->line.dir)), normal);
        const vvec mirrored = mirror_in(ray->line.dir, s->normal);
        r->mirrored = unit_again(mirrored);
        if (LANES == 1 || any_lane(dot3(mirrored, s->face) < 0.0f))
            r->mirrored = pick3(turned, folded_out(mirrored, s->face), r->mirrored);
    } else if (LANES > 1) {
        r->mirrored = mirrored_at(ray, s);
    }
    bsdf->albedo = zero3();
    bsdf->coat_albedo = bsdf->roughness = bsdf->coat_roughness = bsdf->mirror_blur = bsdf->pass_blur =
        splat(0.0f);
    if (HAS(world, FEATURE_PHYSICAL) && any_lane(physical))
        physical_make(world, STORED(ray), STORED(s), varying, mask_bits(physical), STORED(bsdf), STORED(r));

    vvec own =
        pick3(unlit, bsdf->color, varying ? mul(bsdf->emission, varying->of[ROLE_EMISSION]) : bsdf->emission);
    if (!HAS(world, FEATURE_PATH)) {
        vvec surroundings;
        surroundings_reflected(world, STORED(ray), STORED(s), STORED(bsdf), STORED(r), &surroundings);
        own = pick3(unlit, own, along(own, surroundings, varied(varying, ROLE_OCCLUSION, splat(1.0f))));
    } else if (WITH_EMITTERS) {
        const int glowing = mask_bits(r->live & (terms.density > 0.0f) & (ray->rich.density != 0.0f));
        vfloat density = terms.density;
        if (glowing != 0) {
            emitter_density(world, &ray->line, hit, s, glowing, &density);
            own = scale(own, bounce_weight(ray, only(mask_of(glowing), density)));
        }
    }
    sample->color = add(sample->color, only3(r->live, mul(ray->throughput, own)));
    r->live &= vnot(unlit);
}

/* False if the point needs no light source. */
SHARED bool shade(const World *world, const Ray *ray, const Query *hit, vmask live, RayStack *stack,
                  PixelSample *sample, ShadingPoint *r) {
    Surface s;
    Triad triangles;
    surface_make(world, ray->line.origin, ray->line.dir, hit, live, &triangles, STORED(&s));
    /* Each part of the shading point is set as soon as it is known, which frees a GPU's registers. */
    r->live = live;
    r->depth = ray->depth;
    if (LANES > 1)
        r->lifted = any_lane(s.smooth);
    r->point = s.at.point;
    r->normal = s.at.normal;
    r->start = along(add(s.at.point, s.lift), s.at.face, s.at.gap);
    if (LANES == 1) /* packets wait to see whether they need it */
        r->mirrored = mirrored_at(ray, &s.at);
    if (HAS(world, FEATURE_GOURAUD))
        gouraud_make(world, hit, &s, ray->line.origin, &r->gouraud);
    if (HAS(world, FEATURE_DISTANCE) && !HAS(world, FEATURE_CUTOUTS) && ray->depth == 1)
        sample->distance = only(live, depth_in_view(world, s.at.point));

    /* Painting needs the most registers, so it comes before the material's other terms are loaded. */
    const int painted = HAS(world, FEATURE_PATTERNS) ? painted_lanes(world, s.at.material, live) : 0;
    const vfloat spread =
        world->frame.spread + (COMPILED(FEATURE_PHYSICAL) ? ray->rich.blur * ray->rich.blur : splat(0.0f));
    vfloat width = HAS(world, FEATURE_PATTERNS) ? vmad(only(live, hit->t), spread, ray->width) : splat(0.0f);
    if (HAS(world, FEATURE_DISTANCE) && ray->depth == 1)
        width +=
            only(live, world->frame.defocus * vabs(depth_in_view(world, s.at.point) - world->frame.focus));
    Varying varying;
    if (painted != 0) {
        SurfacePoint at;
        surface_point_copy(&at, &s.at);
        const Footprint patch = footprint_make(&at, ray->line.dir, width);
        varying_begin(world, &at, &varying);
        paint_surface(world, STORED(&at), STORED(&patch), STORED(hit), &triangles, painted, STORED(&varying));
    }
    Bsdf bsdf;
    bsdf_make(world, s.at.material, live, &bsdf);
    if (painted != 0)
        bsdf.color = pick3(mask_of(painted), varying.color, bsdf.color);

    Ray landed; /* new rays will take the place of `ray` */
    ray_copy(&landed, ray);
    landed.throughput = only3(live, ray->throughput);
    landed.width = width;
    Boundary boundary = boundary_in_air();
    if (COMPILED(FEATURE_PHYSICAL))
        r->glossy = 0;
    if (HAS(world, FEATURES_RICH)) {
        shade_richly(world, STORED(&landed), STORED(hit), STORED(&s.at),
                     HAS(world, FEATURE_MAPS) && painted != 0 ? STORED(&varying) : 0, STORED(&bsdf),
                     STORED(&boundary), stack, sample, r);
        if (!any_lane(r->live))
            return HAS(world, FEATURE_CUTOUTS) && any_lane(largest(r->rich.caught) > 0.0f);
    } else {
        if (LANES > 1 && any_lane(bsdf.specular + bsdf.transparency + largest(bsdf.mirror) > 0.0f))
            r->mirrored = mirrored_at(ray, &s.at);
        sample->color =
            add(sample->color,
                mul(landed.throughput,
                    along(bsdf.emission, mul(bsdf.color, splat3(world->frame.ambient)), bsdf.ambient)));
    }
    r->diffuse = mul(landed.throughput, scale(bsdf.color, bsdf.diffuse));
    r->specular = scale(landed.throughput, bsdf.specular);
    r->shininess = bsdf.shininess;
    r->shiny = any_lane(live & (bsdf.specular > 0.0f));
    if (HAS(world, FEATURE_DISTANCE) && landed.depth == 1)
        sample->distance =
            with_mirroring(sample->distance, only(r->live, largest(bsdf.mirror) + largest(bsdf.pass)));
    const bool sends_none =
        LANES > 1 && !HAS(world, FEATURE_PATH) && !any_lane(bsdf.transparency + largest(bsdf.mirror) > 0.0f);
    if (landed.depth < world->frame.depth && !sends_none)
        scatter(world, STORED(&landed), STORED(&s.at), STORED(&bsdf), STORED(&boundary), STORED(r), stack,
                sample);
    return true;
}

INLINE void count_tests(PixelSample *sample, const Query *query) {
    if (COMPILED(FEATURE_COST)) {
        sample->node_tests += query->node_tests;
        sample->primitive_tests += query->primitive_tests;
    }
}

/* Takes the top ray off the stack, with the result of its search. True if some lane met a surface that needs
 * its light sources, for which `r` is then set. */
INLINE bool ray_land(const World *world, const Query *hit, RayStack *stack, PixelSample *sample,
                     ShadingPoint *r) {
    const Ray *top = &stack->rays[--stack->size];
    const vmask met = hit->leaf != LINK_NONE, missed = (hit->leaf == LINK_NONE) & (hit->t >= 0.0f);
    count_tests(sample, hit);
    if (any_lane(missed))
        sample->color =
            add(sample->color, only3(missed, mul(top->throughput, background_seen(world, top, missed))));
    if (!any_lane(met))
        return false;
    if (top->depth == 1)
        count_rays(sample, COUNT_EYE_HITS,
                   count_lanes(HAS(world, FEATURE_CUTOUTS) ? met & (stack->traced == 0.0f) : met));
    return shade(world, top, hit, met, stack, sample, r);
}

/* The same for a shadow search, whose `light` began as the light sample's colour. */
INLINE void shadow_land(const World *world, const Query *shadow, PixelSample *sample) {
    vvec light = HAS(world, FEATURE_PATH) ? scale(shadow->light, shadow->v) : shadow->light;
    if (HAS(world, FEATURE_MEDIA) && any_lane(largest(shadow->absorbed) > 0.0f)) {
        const vvec absorbed = shadow->absorbed;
        light = mul(light, halved(scale(add(absorbed, abs3(absorbed)),
                                        splat(0.5f)))); /* none where the light is inside */
    }
    count_tests(sample, shadow);
    sample->color = add(sample->color, only3(shadow->t >= 0.0f, light));
}

/* For a lamp or a shadow catcher's ray, where nothing can be in the way. */
INLINE void light_land(const LightSample *lit, PixelSample *sample) {
    count_rays(sample, COUNT_SHADOW, count_lanes(lit->lanes));
    sample->color = add(sample->color, only3(lit->lanes, lit->color));
}

INLINE void shadow_begin(const World *world, const LightSample *lit, Query *shadow,
                         const PixelSample *sample) {
    query_begin(shadow, lit->lanes, lit->reach, true);
    shadow->light = lit->color;
    if (HAS(world, FEATURE_PATH)) {
        shadow->u = only(lit->weight > 0.0f, splat(world->frame.flags & FRAME_CAUSTICS ? 1.0f : 0.0f));
        shadow->v = pick(lit->weight > 0.0f, lit->weight, splat(1.0f));
    }
    count_rays(sample, COUNT_SHADOW, count_lanes(lit->lanes));
}

#endif
