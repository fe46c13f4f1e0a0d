/* Traces rays that are unlike their neighbours. Many take steps in turn, and a step has no branch, so the
 * processor overlaps their cache misses and has little to mispredict. A ray that ends makes room for the
 * next. */
#ifndef KERNELS_PACKETS_STRAYS_H
#define KERNELS_PACKETS_STRAYS_H

#include "kernels/packets/pairs.h"
#include "kernels/shading/block.h"

/* Tests the leaves that `waiting` are at, and moves those that have come to their end to `idle`. */
INLINE void strays_test_leaves(const World *world, Stray *strays, StrayList *waiting, StrayList *idle,
                               bool shadow) {
    StrayList runs, spheres, shapes, instances, pairs;
    const int count = waiting->count;
    runs.count = spheres.count = shapes.count = instances.count = waiting->count = 0;
    for (int i = 0; i < count; i += LANES) {
        const vint names = load_ints(waiting->names + i), leaves = load_ints(waiting->links + i),
                   tags = LEAF_TAG(leaves);
        const int listed = lanes_before(count, i), going = listed & mask_bits(leaves != LINK_NONE);
        const int triangles = WITH_TRIANGLES ? listed & bits_below_int(tags, splat_int(TAG_SPHERE)) : 0;
        list_add(idle, listed & ~going, names, leaves);
        list_add(waiting, going, names, leaves);
        if (WITH_TRIANGLES)
            list_add(&runs, triangles, names, leaves);
        if (triangles == going)
            continue;
        list_add(&spheres, going & mask_bits(tags == TAG_SPHERE), names, LEAF_INDEX(leaves));
        if (HAS(world, FEATURE_SHAPES))
            list_add(&shapes, going & mask_bits(tags == TAG_SHAPE), names, LEAF_INDEX(leaves));
        if (HAS(world, FEATURE_INSTANCES))
            list_add(&instances, going & mask_bits(tags >= TAG_INSTANCE), names, leaves);
    }
    for (int i = 0; COMPILED(FEATURE_COST) && i < waiting->count; i++) {
        const Stray *s = stray_named(strays, waiting->names[i]);
        const int tag = LEAF_TAG(waiting->links[i]);
        stray_count(s, &s->query->primitive_tests, tag < TAG_SPHERE ? tag + 1 : tag < TAG_INSTANCE);
    }
    if (WITH_TRIANGLES && runs.count > 0) {
        pairs_of_triangles(world, &runs, &pairs);
        test_triangle_pairs(world, strays, &pairs, shadow);
    }
    if (spheres.count > 0)
        test_sphere_pairs(world, strays, &spheres, shadow);
    if (COMPILED(FEATURE_SHAPES) && shapes.count > 0)
        test_shape_pairs(world, strays, &shapes, shadow);
    if (COMPILED(FEATURE_INSTANCES))
        for (int i = 0; i < instances.count; i++)
            stray_cross_instance(world, stray_named(strays, instances.names[i]), instances.links[i]);
}

/* Takes each stray on from a leaf that it is done with. */
INLINE void strays_pop(Stray *strays, StrayList *list) {
    for (int i = 0, count = list->count; i < count; i++) {
        Stray *s = stray_named(strays, list->names[i]);
        list->links[i] = s->links[--s->top];
    }
}

/* Takes each stray through a node. A step is one long chain of results, so each stray's second half comes
 * after the next one's first, when what it needs is ready. */
INLINE void strays_step(const World *world, Stray *strays, StrayList *list, bool shadow) {
    Branches ready = {splat_int(0), splat_int(0), 0}, next = ready;
    for (int i = 0, count = list->count; i <= count; i++, ready = next) {
        if (i < count)
            next = stray_branches(world, stray_named(strays, list->names[i]), list->links[i], shadow);
        if (i > 0)
            list->links[i - 1] = stray_descend(stray_named(strays, list->names[i - 1]), &ready, shadow);
    }
}

/* The rays of a wave that are to be strays, with each packet's aim and detours. Ray r is lane r % LANES of
 * packet r / LANES. */
typedef struct {
    Aim aims[WAVE_PACKETS];
    Detours detours[WITH_FANS ? WAVE_PACKETS : 1];
    int rays[WAVE_PACKETS * LANES];
    int count;
} StrayQueue;

INLINE void queue_packet(StrayQueue *queue, int packet, int lanes) {
    store_ints(queue->rays + queue->count, compress(lane_numbers() + packet * LANES, lanes));
    queue->count += count_bits(lanes);
}

OUTLINE void trace_strays(const World *world, const Line *lines, Query *queries, const StrayQueue *todo,
                          int root, bool shadow) {
    const int count = todo->count;
    Stray strays[STRAYS];
    StrayList at_nodes, at_leaves, idle;
    at_nodes.count = at_leaves.count = 0;
    idle.count = count < STRAYS ? count : STRAYS;
    for (int i = 0; i < idle.count; i += LANES)
        store_ints(idle.names + i, (lane_numbers() + i) * (int)sizeof(Stray));
    for (int next = 0;;) {
        strays_pop(strays, &at_leaves);
        for (; next < count && idle.count > 0; next++) {
            const int name = idle.names[--idle.count];
            const unsigned ray = (unsigned)todo->rays[next];
            Stray *s = stray_named(strays, name);
            stray_begin(s, &lines[ray / LANES], &todo->aims[ray / LANES], &queries[ray / LANES],
                        (int)(ray % LANES));
            if (WITH_FANS)
                stray_queue_detours(s, &todo->detours[ray / LANES], shadow);
            at_leaves.names[at_leaves.count] = name;
            at_leaves.links[at_leaves.count++] = WITH_FANS ? s->links[--s->top] : root;
        }
        const int busy = at_leaves.count + at_nodes.count;
        if (busy == 0)
            return;
        list_sort(&at_leaves, &at_nodes, true);
        /* Leaves wait until there are enough to fill the lanes. */
        while (4 * at_nodes.count > busy) {
            for (int i = 0; wants_prefetch(world) && i < at_nodes.count; i++)
                node_prefetch(world, at_nodes.links[i]);
            if (shadow) /* the one loop that is worth compiling for each kind of ray */
                strays_step(world, strays, &at_nodes, true);
            else
                strays_step(world, strays, &at_nodes, false);
            list_sort(&at_nodes, &at_leaves, false);
        }
        strays_test_leaves(world, strays, &at_leaves, &idle, shadow);
    }
}

#endif
