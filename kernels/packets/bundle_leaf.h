/* Tests a bundle against a leaf of triangles. */
#ifndef KERNELS_PACKETS_BUNDLE_LEAF_H
#define KERNELS_PACKETS_BUNDLE_LEAF_H

#include "kernels/packets/bundle.h"

INLINE void bundle_slant(Bundle *b, int packets) {
    FOR_EACH_LANE (packet, packets & ~b->slanted)
        b->slants[packet] =
            slant_make(on_axes(&b->lines[packet].origin, b->axes), on_axes(&b->lines[packet].dir, b->axes));
    b->slanted |= packets;
}

/* One coordinate of a triangle's three corners. */
INLINE vvec corners_on(GLOBAL const PackedTriangle *triangle, size_t axis) {
    GLOBAL const float *first = &triangle->a.x + axis;
    return vec(splat(first[0]), splat(first[3]), splat(first[6]));
}

INLINE Corners corners_along(GLOBAL const PackedTriangle *triangle, const size_t *axes) {
    const Corners on = {corners_on(triangle, axes[0]), corners_on(triangle, axes[1]),
                        corners_on(triangle, axes[2])};
    return on;
}

/* One test of the tubes takes as long as two or three of a packet's rays. */
enum { TUBES_LEAST = 4 };

/* Pairs of a leaf's triangle and a packet, as triangle * LANES + packet, with their outlines' weights. */
typedef struct {
    vvec weights[LANES * LEAF_TRIANGLES_MOST];
    int pairs[LANES * LEAF_TRIANGLES_MOST];
    unsigned count;
} Meetings;

/* Returns the new count, which takes in the pair only if some ray may be within the outline. */
INLINE unsigned meeting_add(Meetings *m, unsigned count, int pair, const Outline *outline) {
    m->weights[count] = vec(outline->weights.x, outline->weights.y, outline->weights.z);
    m->pairs[count] = pair;
    return count + outline_may_be_hit(outline);
}

/* Tests each triangle against all the packets' tubes at once, and then the rays of those that it touches. */
INLINE void meet_tubes(Bundle *b, GLOBAL const PackedTriangle *first, int triangles, int packets,
                       const size_t *axes, Meetings *m) {
    if (!b->has_tubes)
        tubes_make(b->span, b->axes, &b->tubes);
    b->has_tubes = true;
    const vvec low = box_sides(b->box, b->octant.entries), high = box_sides(b->box, b->octant.exits);
    const Width width = tubes_width(&b->tubes, b->leave, vmax(largest(abs3(low)), largest(abs3(high))));
    unsigned count = 0;
    int met = 0;
    for (int i = 0; i < triangles; i++) {
        const Corners on = corners_along(first + i, axes);
        const int near = packets & ~mask_bits(tubes_miss(&b->tubes, width, &on));
        store_ints(m->pairs + count, compress(lane_numbers(), near) + i * LANES);
        count += (unsigned)count_bits(near);
        met |= near;
    }
    bundle_slant(b, met);
    m->count = 0;
    for (unsigned i = 0; i < count; i++) {
        const unsigned pair = (unsigned)m->pairs[i];
        const Corners on = corners_along(first + pair / LANES, axes);
        const Outline outline = slant_outline(&b->slants[pair % LANES], &on);
        m->count = meeting_add(m, m->count, (int)pair, &outline);
    }
}

INLINE void meet_rays(Bundle *b, GLOBAL const PackedTriangle *first, int triangles, int packets,
                      const size_t *axes, Meetings *m) {
    bundle_slant(b, packets);
    m->count = 0;
    for (int i = 0; i < triangles; i++) {
        const Corners on = corners_along(first + i, axes);
        FOR_EACH_LANE (packet, packets) {
            const Outline outline = slant_outline(&b->slants[packet], &on);
            query_count(&b->queries[packet].primitive_tests, b->queries[packet].t >= 0.0f, 1);
            m->count = meeting_add(m, m->count, i * LANES + packet, &outline);
        }
    }
}

/* Which packets pass through which triangles is a toss-up, so they are first listed, without a branch. */
OUTLINE void bundle_triangles(const World *world, Bundle *b, int leaf, int packets, bool shadow) {
    GLOBAL const PackedTriangle *first = &world->triangles[LEAF_INDEX(leaf)];
    const size_t axes[3] = {(size_t)b->axes[0], (size_t)b->axes[1], (size_t)b->axes[2]};
    Meetings m;
    if (!COMPILED(FEATURE_COST) && b->box && count_bits(packets) >= TUBES_LEAST)
        meet_tubes(b, first, LEAF_TAG(leaf) + 1, packets, axes, &m);
    else
        meet_rays(b, first, LEAF_TAG(leaf) + 1, packets, axes, &m);
    int touched = 0;
    for (unsigned i = 0; i < m.count; i++) {
        const unsigned packet = (unsigned)m.pairs[i] % LANES, which = (unsigned)m.pairs[i] / LANES;
        GLOBAL const PackedTriangle *t = first + which;
        const Line *line = &b->lines[packet];
        /* An outline's corners matter only in sharing out an edge. */
        Outline outline = {zero3(), zero3(), m.weights[i]};
        if (shadow && HAS(world, FEATURE_TRANSPARENCY) && SELDOM(outline_is_on_edge(&outline))) {
            const Corners on = corners_along(t, axes);
            outline = slant_outline(&b->slants[packet], &on);
        }
        touched |= cross_triangle(world, line, plane_distance(line, splat3(t->a), splat3(t->normal)),
                                  &outline, LEAF_INDEX(leaf) + (int)which, b->instance,
                                  outline_is_hit(&outline), &b->queries[packet], shadow)
                   << packet;
    }
    bundle_shorten(b, touched, shadow);
}

#endif
