/* Glowing surfaces as lights. One is chosen by its power, so a unit of flat area is sampled with a density
 * that depends on its material alone. */
#ifndef KERNELS_SHADING_EMITTERS_H
#define KERNELS_SHADING_EMITTERS_H

#include "kernels/shading/microfacet.h"

/* 1 - cos of the cone that a sphere fills, exact when small. */
INLINE vfloat sphere_cap(vfloat radius, vfloat distance_squared) {
    const vfloat sine_squared = vmin(radius * radius / distance_squared, splat(1.0f));
    return sine_squared / (1.0f + vsqrt(1.0f - sine_squared));
}

/* The chances of a cone's side, base and apex, which are roughly those of their areas. */
INLINE Triple cone_parts(GLOBAL const PackedShape *cone) {
    const float base = cone->radius, apex = base + cone->slope,
                ends = cone->kind == SHAPE_CAPPED_CONE ? 0.5f : 0.0f;
    const float sum = base + apex + ends * (base * base + apex * apex);
    const Triple parts = {(base + apex) / sum, ends * base * base / sum, ends * apex * apex / sum};
    return parts;
}

/* Evenly over the unit sphere; or over a cone's ends, and its side by height and angle. */
INLINE vvec shape_point(GLOBAL const PackedShape *shape, Pair at) {
    vfloat y = 1.0f - 2.0f * at.x, radius = vsqrt(vmax(1.0f - y * y, splat(0.0f)));
    if (shape->kind != SHAPE_ELLIPSOID) {
        const Triple parts = cone_parts(shape);
        const vmask side = at.x < parts.x, base = at.x < parts.x + parts.y;
        const vfloat share = pick(base, (at.x - parts.x) / parts.y, (1.0f - at.x) / parts.z);
        y = pick(side, at.x / parts.x, only(vnot(base), splat(1.0f)));
        radius =
            (shape->radius + shape->slope * y) * pick(side, splat(1.0f), vsqrt(vclamp(share, 0.0f, 1.0f)));
    }
    const vvec ring = on_circle(radius, at.y, y);
    return vec(ring.x, ring.z, ring.y);
}

/* The density of shape_point's points as seen along `dir` from a unit of distance, times the shape's area. */
INLINE vfloat shape_density(GLOBAL const PackedShape *shape, vvec point, vvec dir) {
    const vvec p = map_point(&shape->to_local, point);
    vvec element = scale(p, splat(4.0f * PI_F)); /* the normal, over the density in the shape's own space */
    if (shape->kind != SHAPE_ELLIPSOID) {
        const Triple parts = cone_parts(shape);
        const vfloat zero = splat(0.0f), radius = shape->radius + shape->slope * p.y;
        element =
            pick3(is_on_cap(shape, p),
                  vec(zero, PI_F * radius * radius / pick(p.y < 0.5f, splat(parts.y), splat(parts.z)), zero),
                  scale(vec(p.x, -shape->slope * radius, p.z), splat(2.0f * PI_F / parts.x)));
    }
    const vfloat volume =
        dot3(splat3(shape->to_local.x), cross3(splat3(shape->to_local.y), splat3(shape->to_local.z)));
    return shape->area * vabs(volume / dot3(element, map_vector(&shape->to_local, dir)));
}

/* The density over directions with which sample_emitter finds what a ray has met; zero where it never does.
 */
OUTLINE void emitter_density(const World *world, const Line *line, const Query *hit, const SurfacePoint *s,
                             int glowing, vfloat *density) {
    const vfloat own = *density, square = hit->t * hit->t;
    *density = own * square / vmax(vabs(dot3(line->dir, s->face)), splat(1e-9f));
    for (int todo = glowing & mask_bits(LEAF_TAG(hit->leaf) >= TAG_SPHERE); todo != 0;) {
        vmask lanes;
        const int leaf = take_alike(&todo, hit->leaf, &lanes);
        vfloat found = splat(0.0f);
        if (LEAF_TAG(leaf) == TAG_SPHERE) {
            GLOBAL const PackedSphere *sphere = &world->spheres[LEAF_INDEX(leaf)];
            const vvec offset = sub(splat3(sphere->centre), line->origin);
            found = only(s->outside, own * sphere->radius * sphere->radius /
                                         sphere_cap(splat(sphere->radius), dot3(offset, offset)));
        } else if (COMPILED(FEATURE_SHAPES) && LEAF_TAG(leaf) == TAG_SHAPE) {
            GLOBAL const PackedShape *shape = &world->shapes[LEAF_INDEX(leaf)];
            found = shape->kind == SHAPE_BOX ? only(s->outside, *density)
                                             : own * square * shape_density(shape, s->point, line->dir);
        }
        *density = pick(lanes, found, *density);
    }
}

/* A direction in the cone that a sphere fills. */
INLINE void sphere_sample(vvec offset, vfloat radius, Pair at, vmask lanes, LightSample *lit,
                          vfloat *density) {
    const vfloat d = length3(offset), cap = sphere_cap(radius, d * d), drop = cap * at.x,
                 off_axis = drop * (2.0f - drop);
    const vvec dir =
        unit_again(around(scale(offset, 1.0f / d), on_circle(vsqrt(off_axis), at.y, 1.0f - drop)));
    lit->dir = pick3(lanes, dir, lit->dir);
    lit->reach = pick(lanes, d * (1.0f - drop) - vsqrt(vmax(radius * radius - d * d * off_axis, splat(0.0f))),
                      lit->reach);
    *density = pick(lanes, only(d > radius, radius * radius / cap), *density);
}

/* For one emitter that is a cone or an ellipsoid, or has an image. `at` holds a triangle's weights. */
INLINE void emitter_refine(const World *world, GLOBAL const PackedEmitter *e, vvec start, Pair pair, vvec at,
                           vmask lanes, LightSample *lit, vfloat *density) {
    if (COMPILED(FEATURE_SHAPES) && e->kind == EMITTER_SHAPE) {
        GLOBAL const PackedShape *shape = &world->shapes[LEAF_INDEX(e->leaf)];
        const vvec point = add(splat3(e->origin),
                               blend(splat3(e->u), splat3(e->v), splat3(e->w), shape_point(shape, pair))),
                   offset = sub(point, start);
        lit->reach = pick(lanes, length3(offset), lit->reach);
        lit->dir = pick3(lanes, unit(offset), lit->dir);
        *density = pick(lanes, dot3(offset, offset) * shape_density(shape, point, lit->dir), *density);
    }
    if (!HAS(world, FEATURE_MAPS) || e->map < 0)
        return;
    const vvec point = along(start, lit->dir, lit->reach);
    Chart chart = {dot3(splat3(e->map_u), at), dot3(splat3(e->map_v), at), zero3(), zero3()};
    vvec value;
    if (e->kind != EMITTER_TRIANGLE)
        shape_chart(world, e->leaf, &point, &chart);
    map_at_point(world, &world->maps[e->map], &chart.u, &chart.v, &value);
    lit->color = pick3(lanes, mul(lit->color, value), lit->color);
}

OUTLINE void sample_emitter(const World *world, const ShadingPoint *r, const Sampler *sampler,
                            LightSample *lit) {
    enum { STRIDE = sizeof(PackedEmitter) / sizeof(float), CUMULATIVE = 3 };
    Pair pair = sample_pair(*sampler, r->depth, PAIR_EMITTER);
    const vint chosen =
        first_over(world->emitters, splat_int(CUMULATIVE), STRIDE, world->frame.emitter_count, pair.x);
#define EMITTER_QUAD(n) gather_alike(world->emitters, sizeof(PackedEmitter), chosen, 16 * (n))
    const Columns origin = EMITTER_QUAD(0), u = EMITTER_QUAD(1), v = EMITTER_QUAD(2), w = EMITTER_QUAD(3);
    const vfloat before = only(
        chosen > 0, from_bits(gather_word(world->emitters,
                                          pick_int(chosen > 0, chosen - 1, chosen) * STRIDE + CUMULATIVE)));
    pair.x = vclamp((pair.x - before) / (origin.last - before), 0.0f, 0.9999999f);
    const vint kind = bits_of(v.last);
    const vvec centre = sub(origin.first, r->start);
    vvec at = zero3();
    vfloat density = splat(0.0f);
    lit->color = EMITTER_QUAD(4).first;
    if (any_lane(kind != EMITTER_SPHERE)) {
        const vvec normal = unit(cross3(unit(u.first), unit(v.first)));
        const vfloat root = vsqrt(pair.x), height = dot3(centre, normal), thickness = dot3(w.first, normal);
        /* Of a box's two faces, the one on this side. */
        at = pick3(
            kind == EMITTER_FACES,
            vec(2.0f * pair.x - 1.0f, 2.0f * pair.y - 1.0f, with_sign_of(splat(1.0f), -height * thickness)),
            vec(root * (1.0f - pair.y), root * pair.y, splat(0.0f)));
        const vvec offset = add(centre, blend(u.first, v.first, w.first, at));
        lit->reach = length3(offset);
        lit->dir = scale(offset, 1.0f / lit->reach);
        density = only(vabs(height) > vabs(thickness),
                       lit->reach * lit->reach / vmax(vabs(dot3(lit->dir, normal)), splat(1e-9f)));
    }
    if (any_lane(kind == EMITTER_SPHERE))
        sphere_sample(centre, u.first.x, pair, kind == EMITTER_SPHERE, lit, &density);
    for (int todo = mask_bits(r->live & ((kind == EMITTER_SHAPE) | (bits_of(w.last) >= 0))); todo != 0;) {
        vmask lanes;
        GLOBAL const PackedEmitter *e = &world->emitters[take_alike(&todo, chosen, &lanes)];
        emitter_refine(world, e, r->start, pair, vec(1.0f - at.x - at.y, at.x, at.y), lanes, lit, &density);
    }
    lit->reach =
        vmax(lit->reach * SHADOW_REACH - only(kind == EMITTER_SPHERE, u.first.x * 1e-3f), splat(0.0f));
    lit->lanes = r->live;
    light_sample_weigh(world, r, density * u.last, lit);
}

#endif
