/* Traversal for a wave of packets. Those whose rays are alike go in bundles, and the rest in squads, or as
 * fans and strays. */
#ifndef KERNELS_PACKETS_TRACE_H
#define KERNELS_PACKETS_TRACE_H

#include "kernels/packets/bundle_leaf.h"
#include "kernels/packets/fan.h"
#include "kernels/packets/primitives.h"
#include "kernels/packets/roots.h"
#include "kernels/packets/squads.h"
#include "kernels/packets/strays.h"
#include "kernels/shading/block.h"

/* A driver compiles only one of the two ways. */
#define WITH_STRAYS COMPILED(FEATURE_STRAYS)
#ifdef __OPENCL_C_VERSION__
#define WITH_SQUADS (!WITH_STRAYS)
#else
#define WITH_SQUADS 1
#endif

/* Forks see to runs of triangles, so this is for a mesh that has only one, and no box round it. */
INLINE void mesh_leaf(const World *world, Bundle *b, int leaf, int packets, bool shadow) {
    (void)shadow;
    batch_add(world, &b->batch, leaf, packets, splat(0.0f), FAR_AWAY);
}

#define WALK(name) mesh_##name
#include "kernels/packets/bundle_walk.h"
#undef WALK

OUTLINE void bundle_instance(const World *world, Bundle *b, int index, int packets, bool shadow) {
    GLOBAL const PackedInstance *instance = &world->instances[index];
    FOR_EACH_LANE (packet, packets) {
        Query *query = &b->queries[packet];
        packets ^= !any_lane(near_instance(instance, &b->lines[packet], query->t >= 0.0f, query)) << packet;
    }
    if (packets == 0)
        return;
    Line inside[LANES]; /* all are read, though only those of `packets` matter */
    for (int packet = 0; packet < LANES; packet++)
        inside[packet] =
            packets >> packet & 1 ? line_in_instance(instance, &b->lines[packet]) : b->lines[packet];
    Span span;
    span_of_each(inside, &span);
    const int parted =
        mesh_packets(world, inside, &span, b->queries, packets, instance->root, index, 0, shadow);
    bundle_shorten(b);
    bundle_part(b, parted);
}

INLINE void scene_leaf(const World *world, Bundle *b, int leaf, int packets, bool shadow) {
    if (COMPILED(FEATURE_INSTANCES) && LEAF_TAG(leaf) == TAG_INSTANCE)
        bundle_instance(world, b, LEAF_INDEX(leaf), packets, shadow);
    else if (WITH_TRIANGLES && !WITH_LONE_TRIANGLES && LEAF_TAG(leaf) < TAG_SPHERE)
        bundle_part(b, packets);
    else if (packets_analytic(world, b->lines, b->queries, packets, leaf, shadow) != 0)
        bundle_shorten(b);
}

#define WALK(name) scene_##name
#include "kernels/packets/bundle_walk.h"
#undef WALK

/* Returns the packets, among the first `count` of LANES, that no bundle has finished. */
INLINE int trace_bundle(const World *world, const Line *lines, Query *queries, const Survey *survey,
                        int count, int root, float *girth_most, bool shadow) {
    if (survey->packets == 0)
        return survey->thin;
    vvec lights[LANES], absorbed[LANES];
    for (int i = 0; shadow && HAS(world, FEATURE_TRANSPARENCY) && i < count; i++)
        lights[i] = vec(queries[i].light.x, queries[i].light.y, queries[i].light.z);
    for (int i = 0; shadow && HAS(world, FEATURE_MEDIA) && i < count; i++)
        absorbed[i] = queries[i].absorbed;
    const int parted =
        scene_packets(world, lines, &survey->span, queries, survey->packets, root, -1, girth_most, shadow);
    /* They start again from the root, and will meet the same glass. */
    FOR_EACH_LANE (i, shadow && HAS(world, FEATURE_TRANSPARENCY) ? parted : 0)
        queries[i].light = lights[i];
    FOR_EACH_LANE (i, shadow && HAS(world, FEATURE_MEDIA) ? parted : 0)
        queries[i].absorbed = absorbed[i];
    return survey->thin | parted;
}

/* For `packets`, counted from `first`, that no bundle has finished. Queues the rays that are left to go as
 * strays. Most that leave the ground round a model miss it altogether, which one test tells. */
INLINE void trace_parted(const World *world, const Line *lines, Query *queries, int first, int packets,
                         int root, StrayQueue *strays, bool shadow) {
    const bool boxed = !WITH_FANS && !COMPILED(FEATURE_COST) && root >= 0;
    Range box;
    if (boxed)
        box = range_of_all(node_boxes(node_at(world, root)));
    FOR_EACH_LANE (i, packets) {
        const int packet = first + i;
        const Aim *aim = &strays->aims[packet];
        Query *query = &queries[packet];
        strays->aims[packet] = aim_of(&lines[packet]);
        queue_packet(
            strays, packet,
            WITH_FANS ? trace_fan(world, &lines[packet], aim, query, root, &strays->detours[packet], shadow)
            : boxed   ? rays_at_box(aim, box.ends[0], box.ends[1], query->t)
                      : mask_bits(query->t >= 0.0f));
    }
}

INLINE int bundle_size(int count, int first) { return count - first < LANES ? count - first : LANES; }

INLINE void trace_tree(const World *world, const Line *lines, Query *queries, const Survey *surveys,
                       int count, int root, float *girth_most, bool shadow) {
    const bool in_squads = WITH_SQUADS && !HAS(world, FEATURE_STRAYS);
    int parted[WAVE_PACKETS], parted_count = 0;
    StrayQueue strays;
    strays.count = 0;
    for (int first = 0; first < count; first += LANES) {
        const int left = trace_bundle(world, lines + first, queries + first, &surveys[first / LANES],
                                      bundle_size(count, first), root, girth_most, shadow);
        if (WITH_SQUADS && in_squads) {
            store_ints(parted + parted_count, compress(lane_numbers() + first, left));
            parted_count += count_bits(left);
        } else if (WITH_STRAYS && left != 0) {
            trace_parted(world, lines, queries, first, left, root, &strays, shadow);
        }
    }
    if (WITH_SQUADS && parted_count > 0)
        trace_squads(world, lines, queries, parted, parted_count, root, shadow);
    if (WITH_STRAYS && strays.count > 0)
        trace_strays(world, lines, queries, &strays, root, shadow);
}

INLINE bool is_traced_as_tree(const World *world, int link) {
    return link >= 0 || (!WITH_LONE_TRIANGLES && LEAF_TAG(link) < TAG_SPHERE) ||
           (COMPILED(FEATURE_INSTANCES) && LEAF_TAG(link) == TAG_INSTANCE &&
            world->instances[LEAF_INDEX(link)].root >= 0);
}

/* The arrays have room for `count` packets rounded up to whole bundles. Idle lanes of `lines` may change.
 * Only `roots` are searched. */
OUTLINE void trace(const World *world, Line *lines, Query *queries, int count, RootSet roots,
                   float *girth_most, bool shadow) {
    Survey surveys[WAVE_PACKETS / LANES];
    bool trees = false;
    for (int i = 0; COMPILED(FEATURE_TREES) && !trees && i < world->frame.root_count; i++)
        trees = (roots & root_bit(i)) && is_traced_as_tree(world, world->roots[i]);
    if (COMPILED(FEATURE_TREES) && trees)
        for (int first = 0; first < count; first += LANES)
            survey_make(lines + first, queries + first, bundle_size(count, first), &surveys[first / LANES]);
    for (int i = 0; i < world->frame.root_count; i++) {
        const int root = world->roots[i];
        if (!(roots & root_bit(i)))
            continue;
        if (COMPILED(FEATURE_TREES) && is_traced_as_tree(world, root))
            trace_tree(world, lines, queries, surveys, count, root, girth_most, shadow);
        else
            for (int first = 0; first < count; first += LANES)
                packets_at_root(world, lines + first, queries + first, trees ? &surveys[first / LANES] : 0,
                                bundle_size(count, first), root, shadow);
    }
}

INLINE void trace_closest(const World *world, Line *lines, Query *queries, int count, RootSet roots) {
    trace(world, lines, queries, count, roots, 0, false);
}

/* A packet that leaves its bundle at a narrow box has wasted its way there, and a block's other shadow rays
 * start among much the same boxes. So `*girth_most`, which is FAR_AWAY for the block's first wave, keeps the
 * width that the last such box allowed, and packets whose origins spread wider join no bundle. */
INLINE void trace_shadows(const World *world, Line *lines, Query *queries, int count, RootSet roots,
                          float *girth_most) {
    trace(world, lines, queries, count, roots, WITH_FANS ? 0 : girth_most, true);
}

#endif
