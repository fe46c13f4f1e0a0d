/* A material's colour at a hit: checkers, images and vertex colours. */
#ifndef KERNELS_SHADING_PAINT_H
#define KERNELS_SHADING_PAINT_H

#include "kernels/geometry/surface.h"
#include "kernels/shading/texels.h"

/* A checker is read this many surface gaps inside, so that a face on a cell boundary does not speckle. */
#define CHECKER_DEPTH 4.0f

/* The patch of surface that a pixel covers: its centre and two axes. */
typedef struct {
    vvec centre, lengthwise, crosswise;
} Footprint;

/* `width` is a pixel's, at this distance. */
INLINE Footprint footprint_make(const SurfacePoint *s, vvec dir, vfloat width) {
    const vfloat cosine = dot3(dir, s->face);
    const vvec slant = along(dir, s->face, -cosine),
               any_tangent = around(s->face, vec(splat(1.0f), splat(0.0f), splat(0.0f)));
    const vvec tangent = pick3(dot3(slant, slant) > 1e-8f, unit(slant), any_tangent);
    const Footprint f = {s->point, scale(tangent, width / vmax(vabs(cosine), splat(1e-3f))),
                         scale(cross3(s->face, tangent), width)};
    return f;
}

INLINE Footprint footprint_mapped(GLOBAL const PackedAffine *m, Footprint f) {
    const Footprint mapped = {map_point(m, f.centre), map_vector(m, f.lengthwise),
                              map_vector(m, f.crosswise)};
    return mapped;
}

/* +1 in even cells and -1 in odd ones, fading to 0 as a pixel grows from half a cell to a whole one. */
INLINE vfloat checker_axis(vfloat x, vfloat lengthwise, vfloat crosswise) {
    const vfloat pair = x * 0.5f,
                 contrast =
                     vclamp(2.0f - 2.0f * vsqrt(lengthwise * lengthwise + crosswise * crosswise), 0.0f, 1.0f);
    return pick(pair - vfloor(pair) < 0.5f, contrast, -contrast);
}

INLINE vvec checker_color(GLOBAL const PackedMaterial *m, Footprint f) {
    const vvec p = scale(f.centre, splat(m->cells)), l = scale(f.lengthwise, splat(m->cells)),
               c = scale(f.crosswise, splat(m->cells));
    const vfloat even =
        0.5f + 0.5f * checker_axis(p.x, l.x, c.x) * checker_axis(p.y, l.y, c.y) * checker_axis(p.z, l.z, c.z);
    return along(scale(splat3(m->color), even), splat3(m->odd_color), 1.0f - even);
}

/* The weights of a triangle's vertices at a point in its plane. */
INLINE vvec triangle_weights(GLOBAL const PackedTriangle *t, vvec point) {
    const vvec n = splat3(t->normal), ab = sub(splat3(t->b), splat3(t->a)),
               ac = sub(splat3(t->c), splat3(t->a)), ap = sub(point, splat3(t->a));
    const vfloat inverse = 1.0f / dot3(cross3(ab, ac), n), u = dot3(cross3(ap, ac), n) * inverse,
                 v = dot3(cross3(ab, ap), n) * inverse;
    return vec(1.0f - u - v, u, v);
}

/* atan2(y, x) in turns. */
INLINE vfloat turns(vfloat y, vfloat x, vmask lanes) {
    vfloat angle = splat(0.0f);
    FOR_EACH_LANE (lane, mask_bits(lanes))
        SET_LANE(angle, lane, MATH(atan2)(LANE(y, lane), LANE(x, lane)));
    return angle * (0.5f / PI_F);
}

/* Texture coordinates, in x and y, of a point in the space of a shape of the given kind. */
INLINE vvec shape_uv(int kind, vvec p, vfloat part, vmask lanes) {
    const vfloat zero = splat(0.0f);
    if (kind == SHAPE_PLANE)
        return vec(p.x, -p.z, zero);
    if (kind == SHAPE_BOX) { /* each face shows the whole image, upright and unmirrored from outside */
        const vfloat u =
            pick(part == 0.0f, pick(p.x > 0.0f, -p.z, p.z), pick((part == 2.0f) & (p.z < 0.0f), -p.x, p.x));
        const vfloat v = pick(part == 1.0f, pick(p.y > 0.0f, -p.z, p.z), p.y);
        return vec(0.5f + 0.5f * u, 0.5f + 0.5f * v, zero);
    }
    const vfloat v =
        kind == SHAPE_ELLIPSOID ? 0.5f + 2.0f * turns(p.y, vsqrt(p.x * p.x + p.z * p.z), lanes) : p.y;
    const vvec side = vec(0.5f + turns(p.x, p.z, lanes), v, zero);
    return kind == SHAPE_ELLIPSOID
               ? side
               : pick3(part == PART_CAP, vec(0.5f + 0.5f * p.x, 0.5f - 0.5f * p.z, zero), side);
}

INLINE vvec triangle_uv(const World *world, int index, vvec point) {
    const vvec weights = triangle_weights(&world->triangles[index], point);
    return vec(dot3(splat3(world->attributes[index].u), weights),
               dot3(splat3(world->attributes[index].v), weights), splat(0.0f));
}

/* Takes a footprint from the space of its triangle or shape to texture coordinates. */
INLINE Footprint footprint_uv(const World *world, int leaf, Footprint f, vfloat part, vmask lanes) {
    const int index = LEAF_INDEX(leaf), tag = LEAF_TAG(leaf);
    const int kind = tag <= TAG_SPHERE ? SHAPE_ELLIPSOID : world->shapes[index].kind;
    Footprint uv = f;
    for (int i = 0; i < 3; i++) {
        const vvec p = i == 0 ? f.centre : add(f.centre, i == 1 ? f.lengthwise : f.crosswise);
        const vvec here = tag < TAG_SPHERE ? triangle_uv(world, index, p) : shape_uv(kind, p, part, lanes);
        vvec step = sub(here, uv.centre);
        if (tag >= TAG_SPHERE && kind >= SHAPE_ELLIPSOID) /* the short way round the seam */
            step.x -= vfloor(step.x + 0.5f);
        if (i == 0)
            uv.centre = here;
        else if (i == 1)
            uv.lengthwise = step;
        else
            uv.crosswise = step;
    }
    return uv;
}

INLINE vvec image_colors(const World *world, GLOBAL const PackedMaterial *m, Footprint uv, vmask lanes) {
    vvec color = zero3();
    FOR_EACH_LANE (lane, mask_bits(lanes)) {
        const Uv at = {LANE(uv.centre.x, lane) * m->scale_u + m->offset_u,
                       LANE(uv.centre.y, lane) * m->scale_v + m->offset_v};
        const Uv lengthwise = {LANE(uv.lengthwise.x, lane) * m->scale_u,
                               LANE(uv.lengthwise.y, lane) * m->scale_v};
        const Uv crosswise = {LANE(uv.crosswise.x, lane) * m->scale_u,
                              LANE(uv.crosswise.y, lane) * m->scale_v};
        const Triple texel = image_color(world, m, at, lengthwise, crosswise);
        SET_LANE(color.x, lane, texel.x);
        SET_LANE(color.y, lane, texel.y);
        SET_LANE(color.z, lane, texel.z);
    }
    return mul(color, splat3(m->color));
}

/* The colour in `lanes`, which all met one primitive of one instance. */
INLINE vvec primitive_color(const World *world, const SurfacePoint *s, Footprint patch, vfloat part, int leaf,
                            int instance, vmask lanes) {
    GLOBAL const PackedMaterial *m = &world->materials[LANE_INT(s->material, first_bit(mask_bits(lanes)))];
    const int index = LEAF_INDEX(leaf), tag = LEAF_TAG(leaf);
    const bool placed = COMPILED(FEATURE_INSTANCES) && instance >= 0;
    const int frame = tag < TAG_SPHERE    ? world->attributes[index].frame
                      : tag == TAG_SPHERE ? world->spheres[index].frame
                                          : world->shapes[index].frame;
    vvec color = splat3(m->color);

    if (m->paint == PAINT_CHECKER) {
        Footprint inside = patch;
        inside.centre = along(patch.centre, s->face,
                              s->gap * pick(s->outside, splat(-CHECKER_DEPTH), splat(CHECKER_DEPTH)));
        if (placed || frame >= 0)
            inside = footprint_mapped(
                placed ? &world->instances[instance].to_local : &world->shapes[frame].to_local, inside);
        color = checker_color(m, inside);
    }
    if (placed)
        patch = footprint_mapped(&world->instances[instance].to_local, patch);
    if (HAS(world, FEATURE_IMAGES) && m->paint == PAINT_IMAGE) {
        if (tag >= TAG_SPHERE)
            patch = footprint_mapped(&world->shapes[tag == TAG_SPHERE ? frame : index].to_local, patch);
        color = image_colors(world, m, footprint_uv(world, leaf, patch, part, lanes), lanes);
    }
    if (tag < TAG_SPHERE && (world->faces[index].style & FACE_COLORED) != 0 &&
        !(placed && world->instances[instance].material >= 0)) {
        GLOBAL const PackedAttributes *attributes = &world->attributes[index];
        color = mul(color, abs3(blend(splat3(attributes->a), splat3(attributes->b), splat3(attributes->c),
                                      triangle_weights(&world->triangles[index], patch.centre))));
    }
    return color;
}

/* Those of `live` whose colour varies over the surface. */
INLINE int painted_lanes(const World *world, vint materials, vmask live) {
    int painted = 0;
    for (int todo = mask_bits(live); todo != 0;) {
        vmask lanes;
        if (world->materials[take_alike(&todo, materials, &lanes)].paint != PAINT_PLAIN)
            painted |= mask_bits(lanes);
    }
    return painted;
}

/* Replaces `color` in the lanes whose material is `painted`. */
OUTLINE void paint_surface(const World *world, const SurfacePoint *s, const Footprint *patch,
                           const Query *hit, int painted, vvec *color) {
    while (painted != 0) {
        vmask lanes;
        const int instance = take_alike(&painted, hit->instance, &lanes);
        for (int todo = mask_bits(lanes); todo != 0;) {
            const int leaf = take_alike(&todo, hit->leaf, &lanes);
            *color = pick3(lanes, primitive_color(world, s, *patch, hit->u, leaf, instance, lanes), *color);
        }
    }
}

#endif
