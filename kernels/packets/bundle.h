/* A bundle: up to LANES packets of like rays, which go down a tree together. */
#ifndef KERNELS_PACKETS_BUNDLE_H
#define KERNELS_PACKETS_BUNDLE_H

#include "kernels/packets/detours.h"
#include "kernels/packets/tube.h"

/* A packet leaves its bundle if its rays are this few, if their directions differ by this share of their
 * length, or if they come to a node that their beam is this many times as wide as. */
enum { THIN_PACKET = LANES / 4 };
#define FLARE_MOST (WITH_FANS ? 0.15f : 0.3f)
#define BEAM_WIDTH_MOST 2.0f

/* Leaves wait until they have this many triangles, so that the loops over those are long. */
enum {
    BATCH_ENOUGH = LANES,
    BATCH_LEAVES = BATCH_ENOUGH + LANES,
    BATCH_MOST = BATCH_ENOUGH + LANES * LEAF_TRIANGLES_MOST
};

/* Triangles that the bundle has come to, and is yet to be tested against. */
typedef struct {
    vfloat leaves[BATCH_LEAVES]; /* where each packet's beam leaves a leaf's box */
    float sizes[BATCH_LEAVES];   /* of a box's coordinates */
    int packets[BATCH_LEAVES];
    int triangles[BATCH_MOST + LANES], leaf_of[BATCH_MOST + LANES];
    int leaf_count, count, pair_count; /* the last is of a triangle and a packet */
} LeafBatch;

typedef struct {
    Beam each, all;      /* lane i bounds packet i; every lane bounds them all */
    vfloat reach;        /* of each packet; negative for those that are not, or no longer, in the bundle */
    vfloat girth, flare; /* a beam's width is about girth + flare t */
    Slant slants[LANES];
    Tubes tubes;
    LeafBatch batch;
    const Span *span;
    const Line *lines;
    Query *queries;
    float *girth_most; /* see trace_shadows; null if nothing is to be learnt */
    float farthest;    /* the greatest reach */
    Octant octant;
    int axes[3]; /* the last is the one that the rays run along most */
    int instance;
    int unslanted; /* packets whose slant is not yet set */
    int parted;    /* packets that have left, to be traced in another way */
    bool straddles, has_tubes;
} Bundle;

/* Gives idle lanes a copy of a live ray, so that they widen no beam. */
INLINE void line_fill(Line *line, vmask live) {
    const int lane = first_bit(mask_bits(live));
    for (int axis = 0; axis < 3; axis++) {
        vfloat *origin = &AXIS(line->origin, axis), *dir = &AXIS(line->dir, axis);
        *origin = pick(live, *origin, splat(LANE(*origin, lane)));
        *dir = pick(live, *dir, splat(LANE(*dir, lane)));
    }
}

/* What is known of up to LANES packets before they meet anything. */
typedef struct {
    Span span;         /* unset if there are no `packets` */
    int packets, thin; /* the second have too few rays to go in a bundle */
} Survey;

/* Lane i gets the longest reach of packet i. */
SHARED vfloat reach_of_each(const Query *queries) { return extreme_of_each(&queries->t, QUERY_STRIDE, true); }

/* Also fills the idle lanes, and the places from `count` to LANES. */
OUTLINE void survey_make(Line *lines, Query *queries, int count, Survey *survey) {
    for (int i = count; i < LANES; i++) {
        line_copy(&lines[i], &lines[0]);
        queries[i].t = splat(-1.0f);
    }
    const int all = (1 << count) - 1;
    survey->thin = 0;
    FOR_EACH_LANE (i, all & mask_bits(extreme_of_each(&queries->t, QUERY_STRIDE, false) < 0.0f)) {
        const vmask live = queries[i].t >= 0.0f;
        if (count_lanes(live) <= THIN_PACKET)
            survey->thin |= 1 << i;
        else
            line_fill(&lines[i], live);
    }
    survey->packets = all & ~survey->thin;
    if (survey->packets != 0)
        span_of_each(lines, &survey->span);
}

INLINE void bundle_set_reach(Bundle *b, vfloat reach) {
    b->reach = reach;
    b->farthest = greatest(reach);
}

/* Takes from `todo` the packets that head the way that its first does, and makes them the bundle. */
OUTLINE void bundle_aim(Bundle *b, const vfloat *reach, int *todo) {
    const Span *span = b->span;
    const int lead = first_bit(*todo);
    const vvec heading = add(span->dir.ends[0], span->dir.ends[1]);
    const float x = LANE(heading.x, lead), y = LANE(heading.y, lead), z = LANE(heading.z, lead);
    const vint octants = octant_numbers(heading);
    const int octant = LANE_INT(octants, lead);
    const float size_x = MATH(fabs)(x), size_y = MATH(fabs)(y), size_z = MATH(fabs)(z);
    const int axis = size_x >= size_y && size_x >= size_z ? 0 : size_y >= size_z ? 1 : 2;
    const vmask alike = (smallest(mul(range_front(&span->dir, octant), octant_signs(octant))) >= 0.0f) &
                        (2.0f * vabs(AXIS(heading, axis)) > largest(abs3(heading)));
    const int packets = *todo & (mask_bits(alike) | 1 << lead);
    *todo &= ~packets;

    beam_of_each(span, octant, &b->each);
    beam_of_all(span, mask_of(packets), octant, &b->all);
    b->straddles = beam_straddles(&b->all);
    bundle_set_reach(b, pick(mask_of(packets), *reach * SLAB_SLACK, splat(-1.0f)));
    b->octant = OCTANTS[octant];
    b->axes[0] = axis == 2 ? 0 : axis + 1;
    b->axes[1] = axis == 0 ? 2 : axis - 1;
    b->axes[2] = axis;
    b->unslanted = packets;
    b->has_tubes = false;
    b->batch.count = b->batch.leaf_count = b->batch.pair_count = 0;
}

/* Takes in any change to the packets' queries. */
INLINE void bundle_shorten(Bundle *b) {
    bundle_set_reach(b, vmin(b->reach, reach_of_each(b->queries) * SLAB_SLACK));
}

INLINE void bundle_part(Bundle *b, int packets) {
    b->parted |= packets;
    bundle_set_reach(b, pick(mask_of(packets), splat(-1.0f), b->reach));
}

/* Those of a node's children that the bundle has yet to visit. */
typedef struct {
    GLOBAL const float *node;
    int children; /* for closest hits, bit i is for the i-th nearest */
    int runs;     /* those that are runs of triangles */
} Fork;

INLINE Fork fork_make(const World *world, const Bundle *b, int link, int packets, bool shadow) {
    GLOBAL const float *node = node_at(world, link);
    const Passage p = beam_passage(&b->all, b->straddles, node_sides(node, b->octant.entries),
                                   node_sides(node, b->octant.exits), splat(b->farthest));
    FOR_EACH_LANE (packet, COMPILED(FEATURE_COST) ? packets : 0)
        query_count(&b->queries[packet].node_tests, b->queries[packet].t >= 0.0f, 1);
    vint links = node_links(node), stays = bits_of(p.leave - p.entry);
    if (!shadow) {
        const vint order = node_order(node, b->octant.order_shift);
        links = permute(links, order);
        stays = permute(stays, order);
    }
    const Fork fork = {node, bits_within(splat(0.0f), from_bits(stays)),
                       WITH_TRIANGLES ? bits_below_int(links, splat_int(LEAF(TAG_SPHERE, 0))) : 0};
    FOR_EACH_LANE (child, wants_prefetch(world) ? fork.children & ~bits_below_int(links, splat_int(0)) : 0)
        node_prefetch(world, LANE_INT(links, child));
    return fork;
}

INLINE GLOBAL const float *fork_box(const Fork *fork, const Bundle *b, int place, bool shadow) {
    return fork->node + (shadow ? place : node_child(fork->node, b->octant.order_shift, place));
}

INLINE Passage bundle_passage(const Bundle *b, GLOBAL const float *box) {
    return beam_passage(&b->each, b->straddles, box_sides(box, b->octant.entries),
                        box_sides(box, b->octant.exits), b->reach);
}

/* Takes the next child from a fork, and returns the packets that go there. */
INLINE int fork_take(Fork *fork, Bundle *b, int *link, bool shadow) {
    GLOBAL const float *box = fork_box(fork, b, first_bit(fork->children), shadow);
    fork->children &= fork->children - 1;
    *link = box_link(box);
    const Passage p = bundle_passage(b, box);
    const int packets = bits_within(p.entry, p.leave);
    if (packets == 0 || *link < 0)
        return packets;
    /* A beam much wider than the boxes would meet far more of them than its rays do. */
    const vfloat most = box_width(box) * BEAM_WIDTH_MOST;
    const int wide = packets & bits_below(most, vmad(b->flare, p.leave, b->girth));
    if (wide == 0)
        return packets;
    bundle_part(b, wide);
    if (b->girth_most)
        *b->girth_most = LANE(most, 0);
    return packets & ~wide;
}

#endif
