/* Takes squads down a tree in rounds: a few nodes, and then the leaves that those have led to. A leaf is
 * tested against whole packets. As it comes up only once, no shadow ray crosses it twice. */
#ifndef KERNELS_PACKETS_SQUADS_H
#define KERNELS_PACKETS_SQUADS_H

#include "kernels/packets/meeting.h"
#include "kernels/packets/primitives.h"
#include "kernels/packets/squad.h"

enum { SQUAD_PAIRS_MOST = ROUND_CHILDREN * SQUAD_PACKETS * LEAF_TRIANGLES_MOST + LANES };

/* Tests the round's spheres and shapes. Lists its pairs of a triangle and a packet, as triangle *
 * SQUAD_PACKETS + packet, and returns how many they are. */
INLINE int squad_pairs(const World *world, const Squad *s, int *pairs, bool shadow) {
    size_t count = 0;
    for (int i = 0; i < s->leaves.count; i++) {
        const int leaf = s->leaves.links[i];
        const RaySet rays = stop_rays(&s->leaves, i);
        if (WITH_TRIANGLES && LEAF_TAG(leaf) < TAG_SPHERE) {
            const vint triangles = (LEAF_INDEX(splat_int(leaf)) + lane_numbers()) * SQUAD_PACKETS;
            prefetch_lines((size_t)&world->triangles[LEAF_INDEX(leaf)], 3);
            UNROLLED
            for (int packet = 0; packet < SQUAD_PACKETS; packet++) {
                store_ints(pairs + count, triangles + packet);
                count += (unsigned)(LEAF_TAG(leaf) + 1) * (rays_of_packet(rays, packet) != 0);
            }
        } else if (LEAF_TAG(leaf) != TAG_INSTANCE) {
            for (RaySet rest = rays; rest != 0;) {
                const int packet = first_ray(rest) / LANES;
                rest &= ~packet_as_rays(ALL_LANES, packet);
                packets_analytic(world, s->lines[packet], s->queries[packet], 1, leaf, shadow);
            }
        }
    }
    return (int)count;
}

INLINE Outline pair_outline(const World *world, const Squad *s, size_t pair) {
    vvec normal;
    const Corners at = load_triangle(world->triangles + pair / SQUAD_PACKETS, &normal);
    return outline_of(&s->shears[pair % SQUAD_PACKETS], &at);
}

/* As for a bundle, the pairs that may have a hit are first marked without a branch. */
INLINE void squad_test_pairs(const World *world, const Squad *s, const int *pairs, int count, bool shadow) {
    vvec weights[MEETINGS_MOST];
    int met = 0;
    for (int i = 0; i < count; i++) {
        const size_t pair = (unsigned)pairs[i];
        const Outline outline = pair_outline(world, s, pair);
        const vint ended = load_ints(s->rays.reach + pair % SQUAD_PACKETS * LANES);
        weights[i] = vec(outline.weights.x, outline.weights.y, outline.weights.z);
        met |= (bits_below_int(outline_misses(&outline) | ended, splat_int(0)) != ALL_LANES) << i;
    }
    FOR_EACH_LANE (i, met) {
        const size_t pair = (unsigned)pairs[i], packet = pair % SQUAD_PACKETS;
        Outline outline = {zero3(), zero3(), weights[i]};
        if (needs_corners(world, &outline, shadow))
            outline = pair_outline(world, s, pair);
        cross_outline(world, s->lines[packet], &outline, (int)(pair / SQUAD_PACKETS), s->instance,
                      s->queries[packet], shadow);
    }
}

/* The caller sees to the instances among the round's leaves. */
OUTLINE void squad_round(const World *world, Squad *s, bool shadow) {
    int pairs[SQUAD_PAIRS_MOST];
    while (s->nodes.count > 0 && s->leaves.count == 0)
        squad_descend(world, s, shadow);
    const int count = squad_pairs(world, s, pairs, shadow);
    for (int first = 0; WITH_TRIANGLES && first < count; first += MEETINGS_MOST)
        squad_test_pairs(world, s, pairs + first,
                         count - first < MEETINGS_MOST ? count - first : MEETINGS_MOST, shadow);
    squad_shorten(s);
}

/* Ends a round. */
INLINE bool squad_goes_on(Squad *s) {
    s->leaves.count = 0;
    return s->nodes.count > 0 && s->live != 0;
}

/* Sends those of `rays` that come near an instance through its mesh, as a squad of their own. */
OUTLINE void squad_instance(const World *world, Squad *s, int index, RaySet rays, bool shadow) {
    GLOBAL const PackedInstance *instance = &world->instances[index];
    Line lines[SQUAD_PACKETS];
    Squad inside;
    RaySet near = 0;
    inside.count = 0;
    for (int packet = 0; packet < s->count; packet++) {
        const int at = inside.count,
                  own = mask_bits(near_instance(instance, s->lines[packet],
                                                mask_of(rays_of_packet(rays, packet)), s->queries[packet]));
        if (own == 0)
            continue;
        lines[at] = line_in_instance(instance, s->lines[packet]);
        inside.lines[at] = &lines[at];
        inside.queries[inside.count++] = s->queries[packet];
        near |= packet_as_rays(own, at);
    }
    if (near == 0)
        return;
    squad_begin(&inside, instance->root, near, index);
    do
        squad_round(world, &inside, shadow);
    while (squad_goes_on(&inside));
    squad_shorten(s);
}

/* Traces the `count` packets whose numbers are listed. */
OUTLINE void trace_squads(const World *world, const Line *lines, Query *queries, const int *packets,
                          int count, int root, bool shadow) {
    for (int next = 0; next < count;) {
        Squad s;
        for (s.count = 0; s.count < SQUAD_PACKETS && next < count; s.count++, next++) {
            s.lines[s.count] = &lines[packets[next]];
            s.queries[s.count] = &queries[packets[next]];
        }
        squad_begin(&s, root, ~(RaySet)0 >> (64 - s.count * LANES), -1);
        do {
            squad_round(world, &s, shadow);
            for (int i = 0; HAS(world, FEATURE_INSTANCES) && i < s.leaves.count; i++)
                if (LEAF_TAG(s.leaves.links[i]) == TAG_INSTANCE)
                    squad_instance(world, &s, LEAF_INDEX(s.leaves.links[i]), stop_rays(&s.leaves, i) & s.live,
                                   shadow);
        } while (squad_goes_on(&s));
    }
}

#endif
