/* What traversal and the primitive tests share: the ray, and what it has met so far. */
#ifndef KERNELS_QUERY_H
#define KERNELS_QUERY_H

#include "maths.h"

/* Stretches the far side of a box test over the rounding errors that grow with distance. */
#define SLAB_SLACK 1.000002f

/* A ray made ready for box and triangle tests. Inside an instance, `dir` is not of unit length. */
typedef struct {
    vvec origin, dir;
    vvec inverse, start;   /* a plane at p along an axis is at t = p * inverse + start */
    vvec shear_x, shear_y; /* these project a vertex onto a plane where the ray is the point (0, 0) */
    vfloat shift_x, shift_y;
    int instance; /* or -1 */
} Probe;

/* A search for the closest surface, or, for a shadow ray, for all that lie nearer than `t`. */
typedef struct {
    vfloat t; /* negative in lanes that are idle or in full shadow */
    vint leaf, instance;
    vfloat u, v; /* weights of a triangle's second and third vertex; for a shape, u is the part hit */
    vvec light;  /* what gets through, for shadow rays */
    vfloat node_tests, primitive_tests;
} Query;

/* Clamped away from zero, keeping the sign of -0, so that box tests meet no NaN or infinity. */
INLINE vfloat reciprocal(vfloat x) { return 1.0f / with_sign_of(vmax(vabs(x), splat(1e-18f)), x); }

/* Readies a probe for triangles. One lane does this at each leaf, to keep eight registers free between. */
INLINE void probe_shear(Probe *p) {
    /* Shear along the direction's largest axis (Woop, Benthin and Wald 2013, "Watertight Ray/Triangle
     * Intersection"). Writing the shear as two full vectors lets every lane have its own axis. */
    const vvec size = abs3(p->dir);
    const vmask is_x = size.x >= vmax(size.y, size.z), is_y = vnot(is_x) & (size.y >= size.z);
    const vmask is_z = vnot(is_x | is_y);
    const vvec slope = scale(p->dir, -pick(is_x, p->inverse.x, pick(is_y, p->inverse.y, p->inverse.z)));
    const vfloat one = splat(1.0f);
    p->shear_x = vec(pick(is_x, slope.y, only(is_z, one)), pick(is_y, slope.z, only(is_x, one)),
                     pick(is_z, slope.x, only(is_y, one)));
    p->shear_y = vec(pick(is_x, slope.z, only(is_y, one)), pick(is_y, slope.x, only(is_z, one)),
                     pick(is_z, slope.y, only(is_x, one)));
    p->shift_x = -dot3(p->origin, p->shear_x);
    p->shift_y = -dot3(p->origin, p->shear_y);
}

INLINE Probe probe_make(vvec origin, vvec dir, int instance) {
    Probe p;
    p.origin = origin;
    p.dir = dir;
    p.instance = instance;
    p.inverse = vec(reciprocal(dir.x), reciprocal(dir.y), reciprocal(dir.z));
    p.start = mul(sub(zero3(), origin), p.inverse);
    probe_shear(&p);
    return p;
}

INLINE Probe probe_for_instance(const World *world, vvec origin, vvec dir, int instance) {
    GLOBAL const PackedAffine *to_local = &world->instances[instance].to_local;
    return probe_make(map_point(to_local, origin), map_vector(to_local, dir), instance);
}

INLINE void query_begin(Query *query, vmask live, vfloat reach) {
    query->t = pick(live, reach, splat(-1.0f));
    query->leaf = splat_int(LINK_NONE);
    query->instance = splat_int(-1);
    query->u = query->v = query->node_tests = query->primitive_tests = splat(0.0f);
    query->light = grey(splat(1.0f));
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
    if (material_is_clear(world, material))
        query->light = pick3(lanes, mul(query->light, splat3(world->materials[material].pass)), query->light);
    else
        query->t = pick(lanes, splat(-1.0f), query->t);
}

#endif
