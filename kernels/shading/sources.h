/* The round of a surface's light sources: each point of each lamp; under `path`, something that glows and the
 * sky; and a shadow catcher's rays. One loop over them all keeps one copy of the shadow traversal in the
 * kernel. */
#ifndef KERNELS_SHADING_SOURCES_H
#define KERNELS_SHADING_SOURCES_H

#include "kernels/shading/emitters.h"
#include "kernels/shading/environment.h"
#include "kernels/shading/lights.h"

typedef struct {
    int light, point;
} Source;

/* The editor compiles these ahead of need, but they add no code without FEATURE_PATH. */
#define WITH_EMITTERS (COMPILED(FEATURE_PATH) && COMPILED(FEATURE_EMITTERS))
#define WITH_MANY_LAMPS (COMPILED(FEATURE_PATH) && COMPILED(FEATURE_MANY_LAMPS))

INLINE bool lamps_are_chosen(const World *world) {
    return COMPILED(FEATURE_PATH) && HAS(world, FEATURE_MANY_LAMPS);
}

INLINE bool has_catcher(const World *world) {
    return HAS(world, FEATURE_CUTOUTS) && (world->frame.flags & FRAME_CATCHER) != 0;
}

/* Where each kind of source ends in the round. */
INLINE int lamps_end(const World *world) { return lamps_are_chosen(world) ? 1 : world->frame.light_count; }
INLINE int emitters_end(const World *world) {
    return lamps_end(world) + (COMPILED(FEATURE_PATH) && HAS(world, FEATURE_EMITTERS));
}
INLINE int sky_end(const World *world) {
    return emitters_end(world) + (HAS(world, FEATURE_PATH) && has_panorama(world));
}
INLINE int sources_end(const World *world) {
    return sky_end(world) + (has_catcher(world) ? CATCHER_RAYS : 0);
}

INLINE bool source_is_lamp(const World *world, const Source *source) {
    return !COMPILED(FEATURES_RICH) || (source->light < lamps_end(world) && !lamps_are_chosen(world));
}

INLINE bool source_is_disk(const World *world, const Source *source) {
    return COMPILED(FEATURE_DISK_LIGHTS) && source_is_lamp(world, source) &&
           world->lights[source->light].kind == LAMP_DISK;
}

/* In how many places the source is, for a packet's samples. */
INLINE int source_places(const World *world, const Source *source, const Sampler *sampler) {
    return !source_is_lamp(world, source) || source_is_disk(world, source) ? sample_count(sampler) : 1;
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

INLINE bool source_exists(const World *world, const Source *source) {
    return source->light < sources_end(world);
}

/* All pixels share a shadow catcher's directions too. They are spread by the cosine, within 60 degrees of its
 * normal. */
INLINE vvec catcher_direction(int ray, vuint sample) {
    const vuint n = sample * (unsigned)CATCHER_RAYS + (unsigned)ray;
    const vfloat spread = 0.75f * fraction_of(n * SEQUENCE_STEPS[0] + 0x40000000U);
    return on_circle(vsqrt(spread), fraction_of(n * SEQUENCE_STEPS[1]), vsqrt(1.0f - spread));
}

/* A lamp's place, or a catcher's direction, for each lane's sample. */
INLINE vvec source_position(const World *world, const Source *source, vuint sample) {
    if (!source_is_lamp(world, source))
        return catcher_direction(source->light - sky_end(world), sample);
    GLOBAL const PackedLight *light = &world->lights[source->light];
    return source_is_disk(world, source) ? disk_point(light, source->point, sample) : splat3(light->position);
}

/* One point of one lamp in each lane, chosen by power. */
OUTLINE void sample_chosen_lamp(const World *world, const ShadingPoint *r, const Sampler *sampler,
                                LightSample *lit) {
    enum { STRIDE = sizeof(PackedLight) / sizeof(float) };
    const vint chosen = first_over(world->lights, splat_int(STRIDE - 1), STRIDE, world->frame.light_count,
                                   sample_pair(*sampler, r->depth, PAIR_LAMP).x);
    for (int todo = mask_bits(r->live); todo != 0;) {
        vmask lanes;
        GLOBAL const PackedLight *light = &world->lights[take_alike(&todo, chosen, &lanes)];
        const LightSample one = sample_lamp(
            world, light,
            light->kind == LAMP_DISK
                ? disk_point(light, (int)(sampler->index % (unsigned)light->samples), sample_numbers(sampler))
                : splat3(light->position),
            r);
        lit->color = pick3(lanes, scale(one.color, splat((float)light->samples / light->chance)), lit->color);
        lit->dir = pick3(lanes, one.dir, lit->dir);
        lit->reach = pick(lanes, one.reach, lit->reach);
        lit->lanes |= lanes & one.lanes;
    }
}

/* Unless it is to be `traced`, the sample's direction may be left out. */
INLINE LightSample sample_source(const World *world, const Source *source, vvec position,
                                 const ShadingPoint *r, const Sampler *sampler, bool traced) {
    if (source_is_lamp(world, source))
        return sample_lamp(world, &world->lights[source->light], position, r);
    LightSample lit = light_sample_none();
    if (source->light >= sky_end(world)) {
        lit.color = r->rich.caught;
        lit.lanes = largest(lit.color) > 0.0f;
        if (LANES == 1 || (traced && any_lane(lit.lanes)))
            lit.dir = around(r->normal, position);
    } else if (WITH_MANY_LAMPS && source->light < lamps_end(world)) {
        sample_chosen_lamp(world, r, sampler, &lit);
    } else if (COMPILED(FEATURE_PATH) && r->depth < world->frame.depth) {
        if (WITH_EMITTERS && source->light < emitters_end(world))
            sample_emitter(world, r, sampler, &lit);
        else if (COMPILED(FEATURE_ENVIRONMENT))
            sample_sky(world, r, sampler, &lit);
    }
    return lit;
}

#endif
