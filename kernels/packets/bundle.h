/* A bundle: up to LANES packets of like rays, which go down a tree together. */
#ifndef KERNELS_PACKETS_BUNDLE_H
#define KERNELS_PACKETS_BUNDLE_H

#include "kernels/geometry/shapes.h"
#include "kernels/packets/beam.h"

/* A packet's rays go one by one if they are this few, if their directions differ by this share of their
 * length, or if they come to a node that their beam is this many times as wide as. */
enum { THIN_PACKET = LANES / 4 };
#define FLARE_MOST 0.3f
#define BEAM_WIDTH_MOST 2.0f

/* A shear for a packet whose rays share an axis, which takes fewer steps to apply. */
typedef struct {
    vfloat slope_x, slope_y, shift_x, shift_y;
} Slant;

typedef struct {
    Beam each, all;      /* lane i bounds packet i; every lane bounds them all */
    vfloat reach;        /* of each packet; negative for those that are not, or no longer, in the bundle */
    vfloat girth, flare; /* a beam's width is about girth + flare t */
    Slant slants[LANES];
    const Line *lines;
    Query *queries;
    float farthest; /* no less than any reach */
    Octant octant;
    int axes[3]; /* the last is the one that the rays run along most */
    int instance;
    int slanted; /* packets whose slant is set */
    int parted;  /* packets that have left, to be traced ray by ray */
    bool straddles;
} Bundle;

INLINE const vfloat *axis_of(const vvec *v, int axis) { return &v->x + axis; }

/* Gives idle lanes a copy of a live ray, so that they widen no beam. */
INLINE void line_fill(Line *line, vmask live) {
    const int lane = first_bit(mask_bits(live));
    line->origin = pick3(live, line->origin, lane_of(&line->origin, lane));
    line->dir = pick3(live, line->dir, lane_of(&line->dir, lane));
}

/* Takes from `todo` the packets that head the way that its first does, and makes them the bundle. */
INLINE void bundle_aim(Bundle *b, const Span *span, vfloat reach, int *todo) {
    const int lead = first_bit(*todo);
    const vvec heading = add(span->dir.ends[0], span->dir.ends[1]);
    const float x = LANE(heading.x, lead), y = LANE(heading.y, lead), z = LANE(heading.z, lead);
    const vint octants = octant_numbers(heading);
    const int octant = LANE_INT(octants, lead);
    const float size_x = MATH(fabs)(x), size_y = MATH(fabs)(y), size_z = MATH(fabs)(z);
    const int axis = size_x >= size_y && size_x >= size_z ? 0 : size_y >= size_z ? 1 : 2;
    const vmask alike = (smallest(mul(range_front(&span->dir, octant), octant_signs(octant))) >= 0.0f) &
                        (2.0f * vabs(*axis_of(&heading, axis)) > largest(abs3(heading)));
    const int packets = *todo & (mask_bits(alike) | 1 << lead);
    *todo &= ~packets;

    beam_of_each(span, octant, &b->each);
    beam_of_all(span, mask_of(packets), octant, &b->all);
    b->straddles = beam_straddles(&b->all);
    b->reach = pick(mask_of(packets), reach * SLAB_SLACK, splat(-1.0f));
    b->farthest = greatest(b->reach);
    b->octant = OCTANTS[octant];
    b->axes[0] = axis == 2 ? 0 : axis + 1;
    b->axes[1] = axis == 0 ? 2 : axis - 1;
    b->axes[2] = axis;
}

INLINE void bundle_slant(Bundle *b, int packets) {
    FOR_EACH_LANE (packet, packets & ~b->slanted) {
        const Line *line = &b->lines[packet];
        const vfloat pace = -1.0f / *axis_of(&line->dir, b->axes[2]),
                     depth = *axis_of(&line->origin, b->axes[2]);
        Slant *slant = &b->slants[packet];
        slant->slope_x = *axis_of(&line->dir, b->axes[0]) * pace;
        slant->slope_y = *axis_of(&line->dir, b->axes[1]) * pace;
        slant->shift_x = -vmad(depth, slant->slope_x, *axis_of(&line->origin, b->axes[0]));
        slant->shift_y = -vmad(depth, slant->slope_y, *axis_of(&line->origin, b->axes[1]));
    }
    b->slanted |= packets;
}

/* One coordinate of a triangle's three corners. */
INLINE vvec corners_on(GLOBAL const PackedTriangle *triangle, size_t axis) {
    GLOBAL const float *first = &triangle->a.x + axis;
    return vec(splat(first[0]), splat(first[3]), splat(first[6]));
}

INLINE void bundle_shorten(Bundle *b, int packets, bool shadow) {
    if (packets == 0)
        return;
    FOR_EACH_LANE (packet, packets)
        b->reach =
            pick(lane_numbers() == packet, splat(greatest(b->queries[packet].t) * SLAB_SLACK), b->reach);
    if (!shadow)
        b->farthest = greatest(b->reach);
}

INLINE Outline slant_outline(const Slant *slant, vvec x, vvec y, vvec z) {
    return outline_make(along(add(x, grey(slant->shift_x)), z, slant->slope_x),
                        along(add(y, grey(slant->shift_y)), z, slant->slope_y));
}

/* Which packets pass through which triangles is a toss-up, so they are first listed, without a branch. */
INLINE void bundle_triangles(const World *world, Bundle *b, int leaf, int packets, bool shadow) {
    GLOBAL const PackedTriangle *first = &world->triangles[LEAF_INDEX(leaf)];
    const size_t x = (size_t)b->axes[0], y = (size_t)b->axes[1], z = (size_t)b->axes[2];
    unsigned pairs[LANES * LEAF_TRIANGLES_MOST], count = 0;
    bundle_slant(b, packets);
    for (int i = 0; i <= LEAF_TAG(leaf); i++) {
        const Corners on = {corners_on(first + i, x), corners_on(first + i, y), corners_on(first + i, z)};
        FOR_EACH_LANE (packet, packets) {
            const Outline outline = slant_outline(&b->slants[packet], on.a, on.b, on.c);
            query_count(&b->queries[packet].primitive_tests, b->queries[packet].t >= 0.0f, 1);
            pairs[count] = (unsigned)(i * LANES + packet);
            count += outline_may_be_hit(&outline);
        }
    }
    int touched = 0;
    for (unsigned i = 0; i < count; i++) {
        const unsigned packet = pairs[i] % LANES, which = pairs[i] / LANES;
        GLOBAL const PackedTriangle *t = first + which;
        const Line *line = &b->lines[packet];
        const Outline outline =
            slant_outline(&b->slants[packet], corners_on(t, x), corners_on(t, y), corners_on(t, z));
        touched |= cross_triangle(world, line, plane_distance(line, splat3(t->a), splat3(t->normal)),
                                  &outline, LEAF_INDEX(leaf) + (int)which, b->instance,
                                  outline_is_hit(&outline), &b->queries[packet], shadow)
                   << packet;
    }
    bundle_shorten(b, touched, shadow);
}

INLINE void bundle_part(Bundle *b, int packets) {
    b->parted |= packets;
    b->reach = pick(mask_of(packets), splat(-1.0f), b->reach);
}

/* Those of a node's children that the bundle has yet to visit. */
typedef struct {
    GLOBAL const float *node;
    int children; /* for closest hits, bit i is for the i-th nearest */
} Fork;

INLINE Fork fork_make(const World *world, const Bundle *b, int link, int packets, bool shadow) {
    GLOBAL const float *node = node_at(world, link);
    const Passage p = beam_passage(&b->all, b->straddles, node_sides(node, b->octant.entries),
                                   node_sides(node, b->octant.exits), splat(b->farthest));
    const vmask met = p.entry <= p.leave;
    FOR_EACH_LANE (packet, COMPILED(FEATURE_COST) ? packets : 0)
        query_count(&b->queries[packet].node_tests, b->queries[packet].t >= 0.0f, 1);
    FOR_EACH_LANE (child, wants_prefetch(world) ? mask_bits(met) : 0)
        prefetch_link(world, box_link(node + child));
    const Fork fork = {node, mask_bits(shadow ? met : permute(met, node_order(node, b->octant.order_shift)))};
    return fork;
}

/* Takes the next child from a fork, and returns the packets that go there. */
INLINE int fork_take(Fork *fork, Bundle *b, int *link, bool shadow) {
    const int next = first_bit(fork->children);
    GLOBAL const float *box =
        fork->node + (shadow ? next : node_child(fork->node, b->octant.order_shift, next));
    fork->children &= fork->children - 1;
    *link = box_link(box);
    const Passage p = beam_passage(&b->each, b->straddles, box_sides(box, b->octant.entries),
                                   box_sides(box, b->octant.exits), b->reach);
    const int packets = mask_bits(p.entry <= p.leave);
    if (packets == 0 || *link < 0)
        return packets;
    /* A beam much wider than the boxes would meet far more of them than its rays do. */
    const int wide =
        packets & mask_bits(vmad(b->flare, p.leave, b->girth) > box_width(box) * BEAM_WIDTH_MOST);
    if (wide != 0)
        bundle_part(b, wide);
    return packets & ~wide;
}

#endif
