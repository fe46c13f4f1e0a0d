/* Traversal for packets. */
#ifndef KERNELS_TRACE_PACKET_H
#define KERNELS_TRACE_PACKET_H

#include "beam.h"
#include "shapes.h"

INLINE void mesh_leaf(const World *world, const Probe *p, int leaf, vmask lanes, Query *query, bool shadow) {
    test_triangles(world, p, LEAF_INDEX(leaf), LEAF_TAG(leaf) + 1, lanes, query, shadow);
}

#define WALK(name) mesh_##name
#include "walk.h"
#undef WALK

INLINE void test_instance(const World *world, vvec origin, vvec dir, int index, vmask lanes, Query *query,
                          bool shadow) {
    GLOBAL const PackedInstance *instance = &world->instances[index];
    const Probe inside = probe_for_instance(world, origin, dir, index);
    if (instance->root >= 0)
        mesh_tree(world, &inside, instance->root, lanes, query, shadow);
    else
        test_triangles(world, &inside, instance->first, instance->count, lanes, query, shadow);
}

OUTLINE void closest_in_instance(const World *world, const Probe *p, int index, int lanes, Query *query) {
    test_instance(world, p->origin, p->dir, index, mask_of(lanes), query, false);
}

OUTLINE void shadow_in_instance(const World *world, const Probe *p, int index, int lanes, Query *query) {
    test_instance(world, p->origin, p->dir, index, mask_of(lanes), query, true);
}

INLINE void scene_leaf(const World *world, const Probe *p, int leaf, vmask lanes, Query *query, bool shadow) {
    if (LEAF_TAG(leaf) < TAG_SPHERE) {
        mesh_leaf(world, p, leaf, lanes, query, shadow);
    } else if (COMPILED(FEATURE_INSTANCES) && LEAF_TAG(leaf) == TAG_INSTANCE) {
        const int index = LEAF_INDEX(leaf);
        const int met = mask_bits(near_instance(&world->instances[index], p->origin, p->dir, lanes, query));
        if (met != 0 && shadow)
            shadow_in_instance(world, p, index, met, query);
        else if (met != 0)
            closest_in_instance(world, p, index, met, query);
    } else {
        test_analytic(world, p->origin, p->dir, leaf, lanes, query, shadow);
    }
}

#define WALK(name) scene_##name
#include "walk.h"
#undef WALK

INLINE void trace(const World *world, vvec origin, vvec dir, Query *query, bool shadow) {
    const Probe p = probe_make(origin, dir, -1);
    for (int i = 0; i < world->frame.root_count; i++) {
        const int root = world->roots[i];
        const vmask live = query->t >= 0.0f;
        if (shadow && !any_lane(live))
            return;
        if (root >= 0)
            scene_tree(world, &p, root, live, query, shadow);
        else
            scene_leaf(world, &p, root, live, query, shadow);
    }
}

#endif
