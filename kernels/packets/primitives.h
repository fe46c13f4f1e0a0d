/* Tests packets against primitives that need no tree. */
#ifndef KERNELS_PACKETS_PRIMITIVES_H
#define KERNELS_PACKETS_PRIMITIVES_H

#include "kernels/packets/bundle.h"

/* Tests `packets` against a sphere, a plane or a shape. Returns those in which some ray got shorter. */
SHARED int packets_analytic(const World *world, const Line *lines, Query *queries, int packets, int leaf,
                            bool shadow) {
    int touched = 0;
    FOR_EACH_LANE (packet, packets) {
        const vfloat before = queries[packet].t;
        test_analytic(world, &lines[packet], leaf, before >= 0.0f, &queries[packet], shadow);
        touched |= any_lane(queries[packet].t < before) << packet;
    }
    return touched;
}

/* Tests `packets` against a run of triangles, or an instance without a tree. */
OUTLINE void packets_triangles(const World *world, const Line *lines, Query *queries, int packets, int leaf,
                               bool shadow) {
    const int index = LEAF_INDEX(leaf);
    GLOBAL const PackedInstance *instance =
        COMPILED(FEATURE_INSTANCES) && LEAF_TAG(leaf) == TAG_INSTANCE ? &world->instances[index] : 0;
    FOR_EACH_LANE (packet, packets) {
        Line line;
        line_copy(&line, &lines[packet]);
        vmask live = queries[packet].t >= 0.0f;
        if (instance) {
            live = near_instance(instance, &line, live, &queries[packet]);
            line = line_in_instance(instance, &line);
        }
        if (any_lane(live))
            test_triangles(world, &line, instance ? instance->first : index,
                           instance ? instance->count : LEAF_TAG(leaf) + 1, instance ? index : -1, live,
                           &queries[packet], shadow);
    }
}

/* Those of `packets` that pass near a triangle, and reach its plane. The ball round it grows with the rays'
 * distance, to cover their rounding. */
INLINE int packets_at_triangle(GLOBAL const PackedTriangle *t, const Line *lines, const Query *queries,
                               int packets) {
    const vvec a = splat3(t->a), b = splat3(t->b), c = splat3(t->c),
               centre = scale(add(a, add(b, c)), splat(1.0f / 3.0f));
    const vvec to_a = sub(a, centre), to_b = sub(b, centre), to_c = sub(c, centre);
    const vfloat radius = vmad(vsqrt(largest(vec(dot3(to_a, to_a), dot3(to_b, to_b), dot3(to_c, to_c)))),
                               splat(1.001f), largest(abs3(centre)) * TUBE_SLACK);
    FOR_EACH_LANE (packet, packets) {
        const vfloat distance = vabs(dot3(sub(centre, lines[packet].origin), lines[packet].dir));
        const vmask near =
            near_ball(&lines[packet], centre, vmad(distance, splat(TUBE_SLACK), radius), queries[packet].t);
        packets ^=
            !(any_lane(near) && any_lane(query_within(&queries[packet], near,
                                                      plane_distance(&lines[packet], a, splat3(t->normal)))))
            << packet;
    }
    return packets;
}

/* Most rays cannot reach most floors and walls. This finds the packets that may: by their spans where there
 * is a `survey`, and else, for shadow rays, ray by ray. */
INLINE int packets_at_plane(GLOBAL const PackedShape *plane, const Line *lines, const Query *queries,
                            const Survey *survey, int packets, bool shadow) {
    if (COMPILED(FEATURE_TREES) && survey && survey->packets != 0)
        return packets & ~(survey->packets &
                           mask_bits(span_avoids_plane(&survey->span, plane, reach_of_each(queries))));
    FOR_EACH_LANE (packet, shadow ? packets : 0)
        packets ^= !any_lane(query_within(&queries[packet], mask_of(ALL_LANES),
                                          plane_crossing(plane, &lines[packet])))
                   << packet;
    return packets;
}

/* A sphere takes so few steps that a loop of its own, for each kind of ray, is worth its code. */
INLINE void packets_at_sphere(const World *world, const Line *lines, Query *queries, int count, int leaf,
                              bool shadow) {
    for (int packet = 0; packet < count; packet++) {
        const vmask live = queries[packet].t >= 0.0f;
        query_count(&queries[packet].primitive_tests, live, 1);
        test_sphere(world, &lines[packet], leaf, live, &queries[packet], shadow);
    }
}

/* Tests `count` packets, at most LANES, against a root that has no tree. `survey` may be null. */
INLINE void packets_at_root(const World *world, const Line *lines, Query *queries, const Survey *survey,
                            int count, int root, bool shadow) {
    int packets = (1 << count) - 1;
    if (LEAF_TAG(root) == TAG_PLANE && !COMPILED(FEATURE_COST))
        packets = packets_at_plane(&world->shapes[LEAF_INDEX(root)], lines, queries, survey, packets, shadow);
    if (WITH_LONE_SHORTCUTS && WITH_TRIANGLES && !COMPILED(FEATURE_COST) && LEAF_TAG(root) == 0)
        packets = packets_at_triangle(&world->triangles[LEAF_INDEX(root)], lines, queries, packets);
    if (WITH_LONE_TRIANGLES && (LEAF_TAG(root) < TAG_SPHERE || LEAF_TAG(root) == TAG_INSTANCE))
        packets_triangles(world, lines, queries, packets, root, shadow);
    else if (WITH_LONE_SHORTCUTS && LEAF_TAG(root) == TAG_SPHERE && !shadow)
        packets_at_sphere(world, lines, queries, count, root, false);
    else if (WITH_LONE_SHORTCUTS && LEAF_TAG(root) == TAG_SPHERE &&
             !material_filters(world, analytic_material(world, root)))
        packets_at_sphere(world, lines, queries, count, root, true);
    else if (packets != 0)
        packets_analytic(world, lines, queries, packets, root, shadow);
}

#endif
