/* What traversal and the primitive tests share: the ray, and what it has met so far. */
#ifndef KERNELS_GEOMETRY_QUERY_H
#define KERNELS_GEOMETRY_QUERY_H

#include "kernels/lanes/maths.h"

/* Stretches the far side of a box test over the rounding errors that grow with distance. */
#define SLAB_SLACK 1.000002f

/* Marks the place on a stack of links where the ray leaves an instance. */
#define LINK_LEAVE LEAF(TAG_NONE, 1)

/* Inside an instance, `dir` is not of unit length. */
typedef struct {
    vvec origin, dir;
} Line;

/* Compilers copy a whole struct in narrower pieces than its vectors. */
INLINE void line_copy(Line *to, const Line *from) {
    to->origin = vec(from->origin.x, from->origin.y, from->origin.z);
    to->dir = vec(from->dir.x, from->dir.y, from->dir.z);
}

/* Projects a point onto a plane in which a line is the point (0, 0). */
typedef struct {
    vvec x, y;
    vfloat shift_x, shift_y;
} Shear;

/* A search for the closest surface, or, for a shadow ray, for all that lie nearer than `t`. Under `path`, a
 * shadow ray's u is 1 if solids stop it, and v is its weight against the bounce that could find the same
 * light. No bounce finds a light through a surface, so any crossing makes that 1. */
typedef struct {
    vfloat t; /* negative in lanes that are idle or in full shadow */
    vint leaf, instance;
    vfloat u, v;   /* weights of a triangle's second and third vertex; for a shape, u is the part hit */
    vvec light;    /* what gets through, for shadow rays */
    vvec absorbed; /* and the halvings that it has still to take inside solids */
    vfloat node_tests, primitive_tests;
} Query;

/* The vectors in each, for steps that go through one field of many packets. */
enum { LINE_STRIDE = sizeof(Line) / sizeof(vfloat), QUERY_STRIDE = sizeof(Query) / sizeof(vfloat) };

/* Clamped away from zero, keeping the sign of -0, so that box tests meet no NaN or infinity. */
INLINE vfloat reciprocal(vfloat x) { return 1.0f / with_sign_of(vmax(vabs(x), splat(1e-18f)), x); }

INLINE vvec reciprocal3(vvec v) { return vec(reciprocal(v.x), reciprocal(v.y), reciprocal(v.z)); }

/* What brings a direction, such as one inside an instance, to about unit length. */
INLINE vfloat unit_factor(vvec dir) { return 1.0f / largest(abs3(dir)); }

/* Along the direction's largest axis (Woop, Benthin and Wald 2013, "Watertight Ray/Triangle Intersection").
 * The rows are the direction's cross products with the other two axes, so every lane can have its own. It
 * must be of about unit length, or the outlines could leave a float's range. */
INLINE Shear shear_make(vvec origin, vvec dir) {
    const vvec size = abs3(dir);
    const vmask is_x = size.x >= vmax(size.y, size.z), is_z = size.z > vmax(size.x, size.y);
    Shear s;
    s.x = vec(only(is_x, -dir.z), only(vnot(is_x), dir.z), pick(is_x, dir.x, -dir.y));
    s.y = vec(pick(is_z, -dir.z, dir.y), only(vnot(is_z), -dir.x), only(is_z, dir.x));
    s.shift_x = -dot3(origin, s.x);
    s.shift_y = -dot3(origin, s.y);
    return s;
}

INLINE Shear shear_of(const Line *line, int instance) {
    const bool placed = COMPILED(FEATURE_INSTANCES) && instance >= 0;
    return shear_make(line->origin, placed ? scale(line->dir, unit_factor(line->dir)) : line->dir);
}

INLINE Line line_in_instance(GLOBAL const PackedInstance *instance, const Line *line) {
    const Line inside = {map_point(&instance->to_local, line->origin),
                         map_vector(&instance->to_local, line->dir)};
    return inside;
}

/* Where any but an eye ray starts among the roots. */
INLINE int first_common_root(const World *world) {
    return COMPILED(FEATURE_CUTOUTS) ? world->frame.eye_roots : 0;
}

INLINE void query_begin(Query *query, vmask live, vfloat reach, bool shadow) {
    query->t = pick(live, reach, splat(-1.0f));
    if (shadow) {
        query->light = grey(splat(1.0f));
        if (COMPILED(FEATURE_MEDIA))
            query->absorbed = zero3();
    } else {
        query->leaf = splat_int(LINK_NONE);
        query->instance = splat_int(-1);
        query->u = query->v = splat(0.0f);
    }
    if (COMPILED(FEATURE_COST))
        query->node_tests = query->primitive_tests = splat(0.0f);
}

INLINE void query_count(vfloat *tests, vmask lanes, int count) {
    if (COMPILED(FEATURE_COST))
        *tests += only(lanes, splat((float)count));
}

/* Those of `lanes` in which distance `t` is ahead of the origin and within reach. */
INLINE vmask query_within(const Query *query, vmask lanes, vfloat t) {
    return lanes & (t > 0.0f) & (t < query->t);
}

INLINE void query_record(Query *query, vmask lanes, vfloat t, int leaf, int instance) {
    query->t = pick(lanes, t, query->t);
    query->leaf = pick_int(lanes, splat_int(leaf), query->leaf);
    if (COMPILED(FEATURE_INSTANCES))
        query->instance = pick_int(lanes, splat_int(instance), query->instance);
}

INLINE bool material_is_clear(const World *world, int material) {
    return HAS(world, FEATURE_TRANSPARENCY) && world->materials[material].transparency > 0.0f;
}

/* A shadow ray crosses a surface. */
INLINE void query_dim(const World *world, Query *query, vmask lanes, int material) {
    if (!material_is_clear(world, material)) {
        query->t = pick(lanes, splat(-1.0f), query->t);
        return;
    }
    query->light = pick3(lanes, mul(query->light, splat3(world->materials[material].pass)), query->light);
    if (HAS(world, FEATURE_PATH))
        query->v = pick(lanes, splat(1.0f), query->v);
}

#endif
