/* Direct light, with its shadow rays. */
#ifndef KERNELS_LIGHTS_H
#define KERNELS_LIGHTS_H

#include "sampler.h"
#include "surface.h"
#if LANES == 1
#include "trace_single.h"
#else
#include "trace_packet.h"
#endif

/* Shadow rays stop just short of the light, so that a lamp set flush in a ceiling still shines. */
#define SHADOW_REACH 0.9999f
#define GOLDEN_COS (-0.73736888f)
#define GOLDEN_SIN 0.67549029f

/* What one sample of a packet's pixels has gathered so far. */
typedef struct {
    vvec color;
    vuint key;
    vfloat node_tests, primitive_tests;
    int eye_hits, reflections, refractions, shadows;
} Tally;

/* How a surface answers to light; the weights include the ray's own. */
typedef struct {
    vvec diffuse, specular;
    vvec mirrored; /* the mirrored ray's direction: R.V equals L.mirrored */
    vvec eye;      /* the ray's origin */
    vvec start;    /* of shadow rays */
    vfloat shininess;
    vmask live;
    bool shiny;
} Response;

/* Light that reaches the eye unless something stands along `dir` within `reach`. */
typedef struct {
    vvec color, dir;
    vfloat reach;
    vmask lanes;
} Glint;

INLINE void tally_cost(Tally *tally, const Query *query) {
    if (COMPILED(FEATURE_COST)) {
        tally->node_tests += query->node_tests;
        tally->primitive_tests += query->primitive_tests;
    }
}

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
INLINE void gouraud_add(GLOBAL const PackedLight *light, Triple position, const Response *r, vvec corner,
                        vvec normal, vfloat share, vfloat *diffuse, vfloat *highlight) {
    vfloat falloff;
    const vvec l = towards(light, position, corner, &falloff);
    const vfloat cosine = dot3(normal, l), lit = only(cosine > 0.0f, share * falloff);
    *diffuse += lit * cosine;
    *highlight +=
        lit * vpow(dot3(sub(scale(normal, 2.0f * cosine), l), unit(sub(r->eye, corner))), r->shininess);
}

INLINE Glint lamp_glint(const World *world, GLOBAL const PackedLight *light, Triple position,
                        const Surface *s, const Response *r) {
    Glint g;
    vfloat falloff;
    g.dir = towards(light, position, s->point, &falloff);
    g.reach = splat(FAR_AWAY);
    const vfloat cosine = dot3(s->normal, g.dir);
    g.lanes = r->live & (cosine > 0.0f);
    g.color = zero3();
    if (!any_lane(g.lanes))
        return g;

    vfloat diffuse = cosine * falloff, highlight = splat(0.0f);
    if (r->shiny)
        highlight = vpow(dot3(r->mirrored, g.dir), r->shininess) * falloff;
    if (HAS(world, FEATURE_GOURAUD) && any_lane(s->gouraud)) {
        vfloat mixed_diffuse = splat(0.0f), mixed_highlight = splat(0.0f);
        gouraud_add(light, position, r, s->corners.a, s->normals.a, s->weights.x, &mixed_diffuse,
                    &mixed_highlight);
        gouraud_add(light, position, r, s->corners.b, s->normals.b, s->weights.y, &mixed_diffuse,
                    &mixed_highlight);
        gouraud_add(light, position, r, s->corners.c, s->normals.c, s->weights.z, &mixed_diffuse,
                    &mixed_highlight);
        diffuse = pick(s->gouraud, mixed_diffuse, diffuse);
        highlight = pick(s->gouraud, mixed_highlight, highlight);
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

/* Samples the cone that a glowing sphere fills. Where there are many, slot `slot` picks one at random from
 * its share of them. */
INLINE Glint glow_glint(const World *world, int slot, int slots, const Surface *s, const Response *r,
                        vuint key, int depth) {
    const int count = world->frame.glow_count;
    const float share = (float)count / (float)slots;
    vint choice = splat_int(slot);
    if (count > slots)
        choice = to_int(vmin((surface_sample(world, key, depth, DIMENSION_GLOW_CHOICE) + (float)slot) * share,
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
    const vfloat drop = cap * surface_sample(world, key, depth, DIMENSION_GLOW),
                 off_axis = drop * (2.0f - drop);
    Glint g;
    g.dir = unit(around(
        scale(offset, 1.0f / d),
        on_circle(vsqrt(off_axis), surface_sample(world, key, depth, DIMENSION_GLOW + 1), 1.0f - drop)));
    g.reach =
        (d * (1.0f - drop) - vsqrt(vmax(radius * radius - d * d * off_axis, splat(0.0f)))) * SHADOW_REACH -
        radius * 1e-3f;
    g.reach = vmax(g.reach, splat(0.0f));
    const vfloat cosine = dot3(s->normal, g.dir);
    g.lanes = r->live & (cosine > 0.0f) & (d > radius) & (largest(r->diffuse) > 0.0f);
    g.color = scale(mul(glow, r->diffuse), cosine * 2.0f * cap * share);
    return g;
}

/* Point `i` of a sunflower spiral over a disk light; (`x`, `y`) is its direction from the centre. */
INLINE Triple disk_point(const World *world, GLOBAL const PackedLight *light, int i, float x, float y) {
    const float radius = MATH(sqrt)(((float)i + world->frame.disk_shift) / (float)light->samples);
    const Triple p = {light->position.x + radius * (x * light->disk_u.x + y * light->disk_v.x),
                      light->position.y + radius * (x * light->disk_u.y + y * light->disk_v.y),
                      light->position.z + radius * (x * light->disk_u.z + y * light->disk_v.z)};
    return p;
}

INLINE void glint_add(const World *world, const Glint *g, vvec start, Tally *tally) {
    if (!any_lane(g->lanes))
        return;
    Query query;
    query_begin(&query, g->lanes, g->reach);
    query.light = g->color;
    trace(world, start, g->dir, &query, true);
    tally->shadows += count_lanes(g->lanes);
    tally_cost(tally, &query);
    tally->color = add(tally->color, only3(query.t >= 0.0f, query.light));
}

/* One loop serves every kind of light, so that the kernel holds one copy of the shadow traversal. */
INLINE void light_surface(const World *world, const Surface *s, const Response *r, int depth, Tally *tally) {
    const int lamps = world->frame.light_count,
              glows = HAS(world, FEATURE_PATH) && depth < world->frame.depth ? world->frame.glow_count : 0;
    const int slots = glows < GLOW_SAMPLES ? glows : GLOW_SAMPLES;
    for (int i = 0; i < lamps + slots; i++) {
        GLOBAL const PackedLight *light = &world->lights[i];
        const bool disk = COMPILED(FEATURE_DISK_LIGHTS) && light->kind == LAMP_DISK;
        float x = world->frame.disk_cos, y = world->frame.disk_sin;
        for (int point = 0; point < (disk ? light->samples : 1); point++) {
            Glint g;
            if (COMPILED(FEATURE_PATH) && i >= lamps)
                g = glow_glint(world, i - lamps, slots, s, r, tally->key, depth);
            else
                g = lamp_glint(world, light, disk ? disk_point(world, light, point, x, y) : light->position,
                               s, r);
            glint_add(world, &g, r->start, tally);
            const float turned = x * GOLDEN_COS - y * GOLDEN_SIN;
            y = x * GOLDEN_SIN + y * GOLDEN_COS;
            x = turned;
        }
    }
}

#endif
