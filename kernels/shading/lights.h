/* What each kind of lamp would give a surface, and the shadow ray that decides whether it does. */
#ifndef KERNELS_SHADING_LIGHTS_H
#define KERNELS_SHADING_LIGHTS_H

#include "kernels/shading/microfacet.h"

/* Where shininess x (1 - cosine) is more than this, a highlight is under e^-20 of its peak. */
#define HIGHLIGHT_EDGE 20.0f

/* The way from a point to a lamp. Cosines are best taken with `offset` and scaled afterwards, as they then
 * need not wait for the square root. */
typedef struct {
    vvec offset;
    vfloat inverse;        /* of its length */
    vfloat falloff, reach; /* the second is a shadow ray's */
} Way;

INLINE Way way_to_lamp(GLOBAL const PackedLight *light, vvec position, vvec point) {
    Way way = {position, splat(1.0f), splat(1.0f), splat(FAR_AWAY)};
    if (light->kind == LAMP_DIRECTIONAL)
        return way;
    way.offset = sub(way.offset, point);
    const vfloat square = dot_plus(way.offset, way.offset, splat(1e-36f)), d = vsqrt(square);
    way.inverse = 1.0f / d;
    way.reach = d * SHADOW_REACH;
    if (light->linear_term + light->square_term > 0.0f)
        way.falloff = 1.0f / vmad(d, splat(light->linear_term),
                                  vmad(square, splat(light->square_term), splat(light->constant_term)));
    if (COMPILED(FEATURE_SPOTS) && light->inverse_range > 0.0f) {
        const vfloat far = square * light->inverse_range * light->inverse_range;
        way.falloff *= vmax(1.0f - far * far, splat(0.0f));
    }
    if (COMPILED(FEATURE_SPOTS) && light->kind == LAMP_SPOT) {
        const vfloat share =
            vclamp(dot3(way.offset, splat3(light->disk_u)) * way.inverse + light->disk_v.x, 0.0f, 1.0f);
        way.falloff *= share * share;
    }
    return way;
}

/* Adds one vertex's share of the diffuse and highlight terms under Gouraud shading. */
INLINE void gouraud_add(GLOBAL const PackedLight *light, vvec position, const ShadingPoint *r, vvec corner,
                        vvec normal, vfloat share, vfloat *diffuse, vfloat *highlight) {
    const Way way = way_to_lamp(light, position, corner);
    const vvec l = scale(way.offset, way.inverse);
    const vfloat cosine = dot3(normal, l), lit = only(cosine > 0.0f, share * way.falloff);
    *diffuse += lit * cosine;
    *highlight += lit * vpow(dot3(sub(scale(normal, 2.0f * cosine), l), unit(sub(r->gouraud.eye, corner))),
                             r->shininess);
}

INLINE LightSample sample_lamp(const World *world, GLOBAL const PackedLight *light, vvec position,
                               const ShadingPoint *r) {
    LightSample g;
    const bool one_way = LANES > 1 && !r->lifted; /* serves for the light and for its shadow ray */
    const Way way = way_to_lamp(light, position, one_way ? r->start : r->point);
    const vfloat height = dot3(r->normal, way.offset), falloff = way.falloff;
    g.dir = scale(way.offset, way.inverse);
    g.reach = way.reach;
    g.weight = splat(0.0f);
    g.lanes = r->live & (height > 0.0f);
    if (HAS(world, FEATURE_SPOTS))
        g.lanes &= falloff > 0.0f;
    g.color = zero3();
    if (!any_lane(g.lanes))
        return g;

    vfloat diffuse = height * falloff * way.inverse, highlight = splat(0.0f);
    if (r->shiny) {
        const vfloat aim = dot3(r->mirrored, way.offset) * way.inverse;
        const vmask glints = g.lanes & ((1.0f - aim) * r->shininess < HIGHLIGHT_EDGE);
        if (any_lane(glints))
            highlight = only(glints, vpow(aim, r->shininess) * falloff);
    }
    if (HAS(world, FEATURE_GOURAUD) && any_lane(r->gouraud.lanes)) {
        vfloat mixed_diffuse = splat(0.0f), mixed_highlight = splat(0.0f);
        gouraud_add(light, position, r, r->gouraud.corners.a, r->gouraud.normals.a, r->gouraud.weights.x,
                    &mixed_diffuse, &mixed_highlight);
        gouraud_add(light, position, r, r->gouraud.corners.b, r->gouraud.normals.b, r->gouraud.weights.y,
                    &mixed_diffuse, &mixed_highlight);
        gouraud_add(light, position, r, r->gouraud.corners.c, r->gouraud.normals.c, r->gouraud.weights.z,
                    &mixed_diffuse, &mixed_highlight);
        diffuse = pick(r->gouraud.lanes, mixed_diffuse, diffuse);
        highlight = pick(r->gouraud.lanes, mixed_highlight, highlight);
    }
    g.color = along(scale(r->diffuse, diffuse), r->specular, highlight);
    if (HAS(world, FEATURE_PHYSICAL) && r->glossy) {
        const vvec dir = g.dir;
        vvec gloss;
        vfloat unused;
        gloss_reflected(r, &dir, true, &gloss, &unused);
        g.color = along(g.color, gloss, falloff);
    }
    g.color = mul(g.color, splat3(light->color));
    if (light->kind != LAMP_DIRECTIONAL && !one_way) {
        const Way lifted = way_to_lamp(light, position, r->start);
        g.dir = scale(lifted.offset, lifted.inverse);
        g.reach = lifted.reach;
    }
    return g;
}

/* Point `i` of a sunflower spiral over a disk light, turned and shifted by the sample's number. All pixels
 * share a sample's points, which keeps their shadow rays coherent. */
INLINE vvec disk_point(GLOBAL const PackedLight *light, int i, vuint sample) {
    const vfloat turn = fraction_of(sample * SEQUENCE_STEPS[0] + (unsigned)i * GOLDEN_TURN),
                 shift = fraction_of(sample * SEQUENCE_STEPS[1] + 0x80000000U);
    const vvec disk = on_circle(vsqrt(((float)i + shift) / (float)light->samples), turn, splat(0.0f));
    return along(along(splat3(light->position), splat3(light->disk_u), disk.x), splat3(light->disk_v),
                 disk.y);
}

#endif
