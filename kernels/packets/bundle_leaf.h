/* Tests a bundle against its leaves of triangles, a batch of them at a time. */
#ifndef KERNELS_PACKETS_BUNDLE_LEAF_H
#define KERNELS_PACKETS_BUNDLE_LEAF_H

#include "kernels/packets/bundle.h"
#include "kernels/packets/meeting.h"

/* The first batch does this for all, as a loop over just its own packets would be of no foreseeable length.
 */
INLINE void bundle_slant(Bundle *b) {
    FOR_EACH_LANE (packet, b->unslanted)
        b->slants[packet] =
            slant_make(on_axes(&b->lines[packet].origin, b->axes), on_axes(&b->lines[packet].dir, b->axes));
    b->unslanted = 0;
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

/* Adds a run of triangles that `packets` have come to, if there are any. */
INLINE void batch_add(const World *world, LeafBatch *batch, int leaf, int packets, vfloat leave, float size) {
    const int at = batch->leaf_count, count = batch->count, taken = packets != 0;
    batch->leaves[at] = leave;
    batch->sizes[at] = size;
    batch->packets[at] = packets;
    store_ints(batch->triangles + count, LEAF_INDEX(splat_int(leaf)) + lane_numbers());
    store_ints(batch->leaf_of + count, splat_int(at));
    prefetch_lines((size_t)&world->triangles[LEAF_INDEX(leaf)], 3);
    batch->leaf_count = at + taken;
    batch->count = count + (LEAF_TAG(leaf) + 1) * taken;
    batch->pair_count += (LEAF_TAG(leaf) + 1) * count_bits(packets);
}

/* Moves to the batch those of a fork's runs of triangles that come before any other child. */
INLINE void batch_runs(const World *world, Bundle *b, Fork *fork, bool shadow) {
    const int others = fork->children & ~fork->runs,
              runs = fork->children & fork->runs & (shadow ? -1 : others - 1);
    if (runs == 0)
        return;
    const Range boxes = node_boxes(fork->node);
    const vfloat sizes = vmax(-smallest(boxes.ends[0]), largest(boxes.ends[1]));
    fork->children ^= runs;
    FOR_EACH_LANE (place, runs) {
        GLOBAL const float *box = fork_box(fork, b, place, shadow);
        const Passage p = bundle_passage(b, box);
        batch_add(world, &b->batch, box_link(box), bits_within(p.entry, p.leave), p.leave,
                  LANE(sizes, (int)(box - fork->node)));
    }
}

/* A test of the tubes takes as long as two of a packet's rays, so it pays only where a triangle has this many
 * packets. */
enum { TUBES_LEAST = 4 };

/* The packets whose tubes miss the batch's triangle `i`. */
INLINE int batch_misses(const World *world, const Bundle *b, const size_t *axes, int i) {
    const unsigned leaf = (unsigned)b->batch.leaf_of[i];
    const Corners on = corners_along(world->triangles + (unsigned)b->batch.triangles[i], axes);
    return tubes_miss(&b->tubes, tubes_width(&b->tubes, b->batch.leaves[leaf], splat(b->batch.sizes[leaf])),
                      &on);
}

/* Lists the pairs of a triangle and a packet that may touch it, as triangle * LANES + packet. */
INLINE unsigned batch_pairs(const World *world, Bundle *b, const size_t *axes, int *pairs) {
    const LeafBatch *batch = &b->batch;
    const bool by_tubes = !COMPILED(FEATURE_COST) && batch->pair_count >= TUBES_LEAST * batch->count;
    if (by_tubes && !b->has_tubes)
        tubes_make(b->span, b->axes, &b->tubes);
    b->has_tubes |= by_tubes;
    unsigned count = 0;
    for (int i = 0; i < batch->count; i++) {
        const int near =
            batch->packets[batch->leaf_of[i]] & ~(by_tubes ? batch_misses(world, b, axes, i) : 0);
        store_ints(pairs + count, compress(lane_numbers() + batch->triangles[i] * LANES, near));
        count += (unsigned)count_bits(near);
    }
    return count;
}

/* Sets each pair's weights, and returns the pairs in which some ray may be within the outline. It is slower
 * to store only those, as each store's place then waits for the test before. */
INLINE int meetings_find(const World *world, const Bundle *b, const size_t *axes, const int *pairs, int count,
                         vvec *weights) {
    int met = 0;
    for (int i = 0; i < count; i++) {
        const size_t pair = (unsigned)pairs[i];
        const Corners on = corners_along(world->triangles + pair / LANES, axes);
        const Outline outline = slant_outline(&b->slants[pair % LANES], &on);
        Query *query = &b->queries[pair % LANES];
        query_count(&query->primitive_tests, query->t >= 0.0f, 1);
        weights[i] = vec(outline.weights.x, outline.weights.y, outline.weights.z);
        met |= outline_may_be_hit(&outline) << i;
    }
    return met;
}

INLINE void meetings_cross(const World *world, const Bundle *b, const size_t *axes, const int *pairs, int met,
                           const vvec *weights, bool shadow) {
    FOR_EACH_LANE (i, met) {
        const unsigned packet = (unsigned)pairs[i] % LANES, index = (unsigned)pairs[i] / LANES;
        Outline outline = {zero3(), zero3(), weights[i]};
        if (needs_corners(world, &outline, shadow)) {
            const Corners on = corners_along(world->triangles + index, axes);
            outline = slant_outline(&b->slants[packet], &on);
        }
        cross_outline(world, &b->lines[packet], &outline, (int)index, b->instance, &b->queries[packet],
                      shadow);
    }
}

/* Which packets pass through which triangles is a toss-up, so each step lists the next one's work, without a
 * branch. */
OUTLINE void batch_test(const World *world, Bundle *b, bool shadow) {
    const size_t axes[3] = {(size_t)b->axes[0], (size_t)b->axes[1], (size_t)b->axes[2]};
    int pairs[BATCH_MOST * LANES];
    bundle_slant(b);
    const int count = (int)batch_pairs(world, b, axes, pairs);
    for (int first = 0; first < count; first += MEETINGS_MOST) {
        vvec weights[MEETINGS_MOST];
        const int taken = count - first < MEETINGS_MOST ? count - first : MEETINGS_MOST,
                  met = meetings_find(world, b, axes, pairs + first, taken, weights);
        meetings_cross(world, b, axes, pairs + first, met, weights, shadow);
    }
    b->batch.count = b->batch.leaf_count = b->batch.pair_count = 0;
    bundle_shorten(b);
}

#endif
