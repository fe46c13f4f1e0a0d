/* From the primitive that each ray met to the geometry that shading needs. */
#ifndef KERNELS_GEOMETRY_SURFACE_H
#define KERNELS_GEOMETRY_SURFACE_H

#include "kernels/geometry/shapes.h"
/* A new ray starts this far off the surface, relative to the size of the coordinates involved: about
 * eight float roundings. */
#ifndef SURFACE_GAP
#define SURFACE_GAP 0x1p-20f
#endif

/* Where rays met a surface. Steps that few scenes need take a copy of this, so that the common path can keep
 * the original in registers. */
typedef struct {
    vvec point;
    vvec face, normal; /* the true and the shading normal, both on the ray's side */
    vfloat gap;
    vint material, style; /* the second has FACE_ bits */
    vmask outside;
} SurfacePoint;

/* Compilers copy a struct of this size word by word. */
INLINE void surface_point_copy(SurfacePoint *to, const SurfacePoint *from) {
    to->point = vec(from->point.x, from->point.y, from->point.z);
    to->face = vec(from->face.x, from->face.y, from->face.z);
    to->normal = vec(from->normal.x, from->normal.y, from->normal.z);
    to->gap = from->gap;
    to->material = from->material;
    to->style = from->style;
    to->outside = from->outside;
}

typedef struct {
    SurfacePoint at;
    vvec lift; /* from a smooth-shaded triangle to the curved surface that it stands for */
    vmask smooth, gouraud;
    vfloat side; /* 1 or -1, to turn a smooth triangle's normals to the ray's side */
} Surface;

/* What the later features need of each lane's material. */
typedef struct {
    vint flags, medium;
    vfloat density, ior;
} MaterialTerms;

/* The material's four quads, counted from `facing`. */
INLINE Columns material_quad(const World *world, vint materials, size_t number) {
    return gather_alike(world->materials, sizeof(PackedMaterial), materials,
                        sizeof(PackedMaterial) - 16 * (4 - number));
}

INLINE MaterialTerms material_terms(const World *world, vint materials) {
    const Columns quad = material_quad(world, materials, 3);
    const MaterialTerms terms = {bits_of(quad.first.x), bits_of(quad.first.y), quad.first.z, quad.last};
    return terms;
}

INLINE vvec shape_normal(GLOBAL const PackedShape *shape, vvec point, vfloat part) {
    const vvec p = map_point(&shape->to_local, point);
    vvec n = p;
    if (shape->kind == SHAPE_BOX) {
        n = vec(only(part == 0.0f, p.x), only(part == 1.0f, p.y), only(part == 2.0f, p.z));
    } else if (shape->kind != SHAPE_ELLIPSOID) {
        const vfloat radius = vmax(vsqrt(p.x * p.x + p.z * p.z), splat(1e-12f));
        n = pick3(part == PART_CAP, vec(splat(0.0f), p.y - 0.5f, splat(0.0f)),
                  vec(p.x / radius, splat(-shape->slope), p.z / radius));
    }
    return unmap_normal(&shape->to_local, n);
}

/* Fills `lanes` from a sphere, a plane or a shape. */
INLINE void surface_fetch(const World *world, const Query *hit, int leaf, vmask lanes, Surface *s) {
    const int index = LEAF_INDEX(leaf);
    vvec face;
    int material, style = 0;
    float size;
    if (LEAF_TAG(leaf) == TAG_SPHERE) {
        GLOBAL const PackedSphere *sphere = &world->spheres[index];
        face = sub(s->at.point, splat3(sphere->centre));
        material = sphere->material;
        size = sphere->radius;
    } else {
        GLOBAL const PackedShape *shape = &world->shapes[index];
        face = COMPILED(FEATURE_SHAPES) && LEAF_TAG(leaf) == TAG_SHAPE
                   ? shape_normal(shape, s->at.point, hit->u)
                   : splat3(shape->to_local.y);
        material = shape->material;
        size = shape->size;
        style = COMPILED(FEATURE_MEDIA) ? shape_style(shape) : 0;
    }
    s->at.face = pick3(lanes, face, s->at.face);
    s->at.style =
        pick_int(lanes, splat_int(material << FACE_MATERIAL_SHIFT | style | SHADE_FLAT), s->at.style);
    s->at.gap = pick(lanes, splat(size), s->at.gap);
}

/* The same for triangles, which are left in their mesh's space. It comes first, and fills the other lanes
 * too. */
INLINE void surface_fetch_triangles(const World *world, vint indices, Triad *triangles, Surface *s) {
    *triangles = triangles_load(world, indices);
    s->at.face = unit(triangles->end);
    s->at.gap = dot3(abs3(triangles->corners.a), abs3(s->at.face));
    s->at.style =
        bits_of(gather_alike(world->faces, sizeof(PackedFace), indices, sizeof(PackedFace) - 16).last);
}

/* The triangles that `lanes` met. Other lanes get a copy of one. */
INLINE vint triangles_met(const Query *hit, vmask lanes) { return fill_idle(LEAF_INDEX(hit->leaf), lanes); }

INLINE Corners normals_load(const World *world, vint triangles) {
    return gather_triad(world->faces, sizeof(PackedFace), triangles).corners;
}

INLINE vvec hit_weights(const Query *hit) { return vec(1.0f - hit->u - hit->v, hit->u, hit->v); }

/* Interpolates the normal, and lifts shadow rays onto the curved surface so that a coarse mesh does not
 * shadow itself in steps (Hanika 2021, "Hacking the Shadow Terminator"). */
INLINE void surface_interpolate(const Corners *p, const Corners *n, vvec weights, Surface *s) {
    const vvec point = blend(p->a, p->b, p->c, weights);
    /* How far the point lies under each corner's tangent plane. */
    const vvec under =
        vec(dot3(sub(p->a, point), n->a), dot3(sub(p->b, point), n->b), dot3(sub(p->c, point), n->c));
    const vvec normal = blend(n->a, n->b, n->c, weights);
    s->side = pick(s->at.outside ^ (dot3(normal, s->at.face) < 0.0f), splat(1.0f), splat(-1.0f));
    s->at.normal = scale(normal, s->side);
    const vvec steps = vec(only(s->side * under.x > 0.0f, under.x), only(s->side * under.y > 0.0f, under.y),
                           only(s->side * under.z > 0.0f, under.z));
    s->lift = blend(n->a, n->b, n->c, mul(steps, weights));
}

/* Takes `lanes` from an instance's space to the world's, and applies what the instance overrides. */
INLINE void surface_place(GLOBAL const PackedInstance *instance, vmask lanes, bool smooth, Surface *s,
                          vint *shading) {
    s->at.face = pick3(lanes, unmap_normal(&instance->to_local, s->at.face), s->at.face);
    s->at.gap = pick(lanes, splat(instance->size), s->at.gap);
    s->at.material = pick_int(lanes,
                              instance->material >= 0 ? splat_int(instance->material)
                                                      : s->at.material + instance->material_shift,
                              s->at.material);
    if (COMPILED(FEATURE_PATTERNS) && instance->material >= 0)
        s->at.style = pick_int(lanes, s->at.style & ~FACE_COLORED, s->at.style);
    if (!smooth)
        return;
    *shading = pick_int(lanes & (*shading == SHADE_INHERIT), splat_int(instance->shading), *shading);
    s->at.normal = pick3(lanes, unmap_normal(&instance->to_local, s->at.normal), s->at.normal);
    s->lift = pick3(lanes, map_vector(&instance->to_world, s->lift), s->lift);
}

/* Also sets `triangles`, if some lane met one. */
INLINE void surface_make(const World *world, vvec origin, vvec dir, const Query *hit, vmask live,
                         Triad *triangles, Surface *s) {
    const vfloat t = only(live, hit->t);
    vmask lanes;
    s->at.point = along(origin, dir, t);
    s->at.face = dir;
    s->at.normal = s->lift = zero3();
    s->at.gap = s->side = splat(0.0f);
    s->at.style = splat_int(SHADE_FLAT);
    const vmask flat = live & (LEAF_TAG(hit->leaf) < TAG_SPHERE);
    if (WITH_TRIANGLES && any_lane(flat))
        surface_fetch_triangles(world, triangles_met(hit, flat), triangles, s);
    for (int todo = mask_bits(live & vnot(flat)); todo != 0;) {
        const int leaf = take_alike(&todo, hit->leaf, &lanes);
        surface_fetch(world, hit, leaf, lanes, s);
    }
    vint shading = pick_int(live, s->at.style & FACE_SHADE_MASK, splat_int(SHADE_FLAT));
    s->at.material = s->at.style >> FACE_MATERIAL_SHIFT;
    const int placed = HAS(world, FEATURE_INSTANCES) ? mask_bits(live & (hit->instance >= 0)) : 0;
    vvec local_dir = dir;
    for (int todo = placed; todo != 0;) {
        const int index = take_alike(&todo, hit->instance, &lanes);
        local_dir = pick3(lanes, map_vector(&world->instances[index].to_local, dir), local_dir);
    }
    s->at.outside = dot3(local_dir, s->at.face) < 0.0f;
    const bool smooth = HAS(world, FEATURE_SMOOTH) && any_lane(shading != SHADE_FLAT);
    if (smooth) {
        const vint indices = triangles_met(hit, shading != SHADE_FLAT);
        const Corners corners = triangles_again(world, indices, triangles).corners,
                      normals = normals_load(world, indices);
        surface_interpolate(&corners, &normals, hit_weights(hit), s);
    }
    for (int todo = placed; todo != 0;) {
        const int index = take_alike(&todo, hit->instance, &lanes);
        surface_place(&world->instances[index], lanes, smooth, s, &shading);
    }

    /* The normals of planes, and of triangles outside instances, are of unit length already. */
    vfloat sign = pick(s->at.outside, splat(1.0f), splat(-1.0f));
    if (LANES == 1 || placed != 0 || any_lane(live & vnot(flat) & (LEAF_TAG(hit->leaf) != TAG_PLANE)))
        sign /= length3(s->at.face);
    s->at.face = scale(s->at.face, sign);
    s->at.gap = (s->at.gap + largest(abs3(s->at.point)) + t) * SURFACE_GAP;
    if (HAS(world, FEATURES_RICH))
        s->at.material = fill_idle(s->at.material, live);
    s->smooth = s->gouraud = mask_of(0);
    if (smooth) {
        shading = pick_int(shading == SHADE_INHERIT, splat_int(world->frame.shading), shading);
        s->smooth = (shading != SHADE_FLAT) & (dot3(s->at.normal, s->at.normal) > 1e-30f);
        s->gouraud = s->smooth & (shading == SHADE_GOURAUD);
        s->at.normal = pick3(s->smooth, unit(s->at.normal), s->at.face);
        s->lift = only3(s->smooth, s->lift);
    } else {
        s->at.normal = s->at.face;
    }
}

/* Where a ray that leaves along `dir` starts: just off the side that it leaves by. */
INLINE vvec spawn_origin(const SurfacePoint *s, vvec dir) {
    return along(s->point, s->face, with_sign_of(s->gap, dot3(dir, s->face)));
}

#endif
