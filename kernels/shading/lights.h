/* Direct light: what each source would give a surface, and the shadow ray that decides whether it does. */
#ifndef KERNELS_SHADING_LIGHTS_H
#define KERNELS_SHADING_LIGHTS_H

#include "kernels/geometry/gouraud.h"
#include "kernels/shading/sampler.h"

/* Shadow rays stop just short of the light, so that a lamp set flush in a ceiling still shines. */
#define SHADOW_REACH 0.9999f
#define GOLDEN_TURN 0x61c88647U /* the golden angle, as a fraction of 2^32 */

/* How a surface answers to light; the weights include the ray's throughput. */
typedef struct {
    vvec point, normal;
    vvec diffuse, specular;
    vvec mirrored; /* the mirrored ray's direction: R.V equals L.mirrored */
    vvec start;    /* of shadow rays */
    vfloat shininess;
    vmask live;
    int shiny, depth;
    Gouraud gouraud; /* set only in scenes that have such shading */
} ShadingPoint;

/* Light that reaches the eye unless something stands along `dir` within `reach`. */
typedef struct {
    vvec color, dir;
    vfloat reach;
    vmask lanes;
} LightSample;

/* The unit vector from `point` towards a lamp at `position`, and the falloff over that distance. */
INLINE vvec towards(GLOBAL const PackedLight *light, Triple position, vvec point, vfloat *falloff) {
    *falloff = splat(1.0f);
    if (light->kind == LAMP_DIRECTIONAL)
        return splat3(position);
    const vvec offset = sub(splat3(position), point);
    const vfloat d = length3(offset);
    if (light->linear_term + light->square_term > 0.0f)
        *falloff = 1.0f / (light->constant_term + d * (light->linear_term + d * light->square_term));
    return scale(offset, 1.0f / d);
}

/* Adds one vertex's share of the diffuse and highlight terms under Gouraud shading. */
INLINE void gouraud_add(GLOBAL const PackedLight *light, Triple position, const ShadingPoint *r, vvec corner,
                        vvec normal, vfloat share, vfloat *diffuse, vfloat *highlight) {
    vfloat falloff;
    const vvec l = towards(light, position, corner, &falloff);
    const vfloat cosine = dot3(normal, l), lit = only(cosine > 0.0f, share * falloff);
    *diffuse += lit * cosine;
    *highlight += lit * vpow(dot3(sub(scale(normal, 2.0f * cosine), l), unit(sub(r->gouraud.eye, corner))),
                             r->shininess);
}

INLINE LightSample sample_lamp(const World *world, GLOBAL const PackedLight *light, Triple position,
                               const ShadingPoint *r) {
    LightSample g;
    vfloat falloff;
    g.dir = towards(light, position, r->point, &falloff);
    g.reach = splat(FAR_AWAY);
    const vfloat cosine = dot3(r->normal, g.dir);
    g.lanes = r->live & (cosine > 0.0f);
    g.color = zero3();
    if (!any_lane(g.lanes))
        return g;

    vfloat diffuse = cosine * falloff, highlight = splat(0.0f);
    if (r->shiny)
        highlight = vpow(dot3(r->mirrored, g.dir), r->shininess) * falloff;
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
    g.color = mul(splat3(light->color), along(scale(r->diffuse, diffuse), r->specular, highlight));
    if (light->kind != LAMP_DIRECTIONAL) {
        const vvec offset = sub(splat3(position), r->start);
        const vfloat d = length3(offset);
        g.dir = scale(offset, 1.0f / d);
        g.reach = d * SHADOW_REACH;
    }
    return g;
}

INLINE int glow_slots(const World *world) {
    const int glows = HAS(world, FEATURE_PATH) ? world->frame.glow_count : 0;
    return glows < GLOW_SAMPLES ? glows : GLOW_SAMPLES;
}

/* Samples the cone that a glowing sphere fills. Where there are many, slot `slot` picks one at random from
 * its share of them. */
INLINE LightSample sample_glow(const World *world, int slot, const ShadingPoint *r, Sampler sampler) {
    const int count = world->frame.glow_count, slots = glow_slots(world), depth = r->depth;
    const float share = (float)count / (float)slots;
    vint choice = splat_int(slot);
    if (count > slots)
        choice = to_int(vmin((surface_sample(sampler, depth, DIMENSION_GLOW_CHOICE) + (float)slot) * share,
                             splat((float)(count - 1))));
    vvec centre = zero3(), glow = zero3();
    vfloat radius = splat(0.0f);
    for (int todo = mask_bits(r->live); todo != 0;) {
        vmask lanes;
        GLOBAL const PackedLight *light =
            &world->lights[world->frame.light_count + take_alike(&todo, choice, &lanes)];
        centre = pick3(lanes, splat3(light->position), centre);
        glow = pick3(lanes, splat3(light->color), glow);
        radius = pick(lanes, splat(light->radius), radius);
    }

    const vvec offset = sub(centre, r->start);
    const vfloat d = length3(offset), sine_squared = vmin(radius * radius / (d * d), splat(1.0f));
    const vfloat cap = sine_squared / (1.0f + vsqrt(1.0f - sine_squared)); /* 1 - cos, exact when small */
    const vfloat drop = cap * surface_sample(sampler, depth, DIMENSION_GLOW), off_axis = drop * (2.0f - drop);
    LightSample g;
    g.dir = unit(
        around(scale(offset, 1.0f / d),
               on_circle(vsqrt(off_axis), surface_sample(sampler, depth, DIMENSION_GLOW + 1), 1.0f - drop)));
    g.reach =
        (d * (1.0f - drop) - vsqrt(vmax(radius * radius - d * d * off_axis, splat(0.0f)))) * SHADOW_REACH -
        radius * 1e-3f;
    g.reach = vmax(g.reach, splat(0.0f));
    const vfloat cosine = dot3(r->normal, g.dir);
    g.lanes = mask_of(depth < world->frame.depth ? ALL_LANES : 0) & r->live & (cosine > 0.0f) & (d > radius) &
              (largest(r->diffuse) > 0.0f);
    g.color = scale(mul(glow, r->diffuse), cosine * 2.0f * cap * share);
    return g;
}

/* A place in the round of a scene's light sources: each point of each lamp, then the glowing spheres. One
 * loop over them all keeps one copy of the shadow traversal in the kernel. */
typedef struct {
    int light, point;
} Source;

INLINE bool source_is_disk(const World *world, const Source *source) {
    return COMPILED(FEATURE_DISK_LIGHTS) && world->lights[source->light].kind == LAMP_DISK;
}

INLINE Source source_first_of(int light) {
    const Source source = {light, 0};
    return source;
}

INLINE Source source_after(const World *world, Source s) {
    if (!source_is_disk(world, &s) || s.point + 1 >= world->lights[s.light].samples)
        return source_first_of(s.light + 1);
    s.point++;
    return s;
}

/* Point `i` of a sunflower spiral over a disk light, turned and shifted by the sample's number. All pixels
 * share a sample's points, which keeps their shadow rays coherent. */
INLINE Triple disk_point(GLOBAL const PackedLight *light, int i, unsigned sample) {
    const float turn = (float)((sample * SEQUENCE_STEPS[0] + (unsigned)i * GOLDEN_TURN) >> 8) * 0x1p-24f,
                shift = (float)((sample * SEQUENCE_STEPS[1] + 0x80000000U) >> 8) * 0x1p-24f;
    const vvec disk =
        on_circle(vsqrt(splat(((float)i + shift) / (float)light->samples)), splat(turn), splat(0.0f));
    const vvec p =
        along(along(splat3(light->position), splat3(light->disk_u), disk.x), splat3(light->disk_v), disk.y);
    const Triple point = {LANE(p.x, 0), LANE(p.y, 0), LANE(p.z, 0)};
    return point;
}

INLINE int source_lights(const World *world) { return world->frame.light_count + glow_slots(world); }
INLINE bool source_exists(const World *world, const Source *source) {
    return source->light < source_lights(world);
}

INLINE Triple source_position(const World *world, const Source *source, unsigned sample) {
    GLOBAL const PackedLight *light = &world->lights[source->light];
    return source_is_disk(world, source) ? disk_point(light, source->point, sample) : light->position;
}

INLINE LightSample sample_source(const World *world, const Source *source, Triple position,
                                 const ShadingPoint *r, Sampler sampler) {
    if (COMPILED(FEATURE_PATH) && source->light >= world->frame.light_count)
        return sample_glow(world, source->light - world->frame.light_count, r, sampler);
    return sample_lamp(world, &world->lights[source->light], position, r);
}

#endif
