/* Box tests on the wide BVH. A node has as many children as there are lanes, so the lanes can hold either
 * one ray or beam against all the children, or all the rays against one child. */
#ifndef KERNELS_BEAM_H
#define KERNELS_BEAM_H

#include "query.h"

enum {
    NODE_WORDS = NODE_ROWS * LANES,
    /* A mesh's tree may hang below the scene's, hence twice the depth. */
    WALK_STACK = 2 * TREE_DEPTH_FOR(LANES) * (LANES - 1) + 2,
    /* With this many rays or fewer, each finishes the subtree alone. */
    THIN_PACKET = LANES / 4
};

/* Where in a node to find the planes that rays of one octant enter by. The exits are at these ^ LANES. */
typedef struct {
    int x, y, z;
} Octant;

/* Bounds on where any ray of one octant can enter and leave a slab: an interval form of Probe. */
typedef struct {
    vvec entry_inverse, entry_start, exit_inverse, exit_start;
} Beam;

/* A child that waits on the stack: a link or, in a packet's walk, its box's place in the node buffer. */
typedef struct {
    int child;
    float entry;
} Pending;

INLINE Octant octant_of(const Probe *p, int lane) {
    const Octant octant = {LANE(p->inverse.x, lane) < 0.0f ? LANES : 0,
                           LANE(p->inverse.y, lane) < 0.0f ? 3 * LANES : 2 * LANES,
                           LANE(p->inverse.z, lane) < 0.0f ? 5 * LANES : 4 * LANES};
    return octant;
}

/* The lanes whose rays point into the same octant as `lane`'s. */
INLINE int octant_mates(const Probe *p, int lane) {
    const int x = mask_bits(p->inverse.x < 0.0f), y = mask_bits(p->inverse.y < 0.0f),
              z = mask_bits(p->inverse.z < 0.0f);
    return ~((x ^ -(x >> lane & 1)) | (y ^ -(y >> lane & 1)) | (z ^ -(z >> lane & 1)));
}

INLINE vvec lane_of(const vvec *v, int lane) {
    return vec(splat(LANE(v->x, lane)), splat(LANE(v->y, lane)), splat(LANE(v->z, lane)));
}

typedef struct {
    vfloat entry_inverse, entry_start, exit_inverse, exit_start;
} BeamAxis;

/* Mirrors the axis so that the rays run forwards: they enter no sooner than the fastest would from the
 * foremost origin, and leave no later than the slowest would from the hindmost. */
INLINE BeamAxis beam_axis(vfloat origin, vfloat inverse, vmask lanes, float lead_inverse) {
    const vfloat sign = with_sign_of(splat(1.0f), splat(lead_inverse)), none = splat(FAR_AWAY);
    const vfloat ahead = origin * sign, pace = vabs(inverse);
    const vfloat fastest = splat(least(pick(lanes, pace, none))),
                 slowest = splat(least(pick(lanes, -pace, none))) * -SLAB_SLACK;
    const BeamAxis axis = {fastest * sign, splat(least(pick(lanes, -ahead, none))) * fastest, slowest * sign,
                           splat(least(pick(lanes, ahead, none))) * -slowest};
    return axis;
}

INLINE Beam beam_make(const Probe *p, vmask lanes, int lead) {
    const BeamAxis x = beam_axis(p->origin.x, p->inverse.x, lanes, LANE(p->inverse.x, lead));
    const BeamAxis y = beam_axis(p->origin.y, p->inverse.y, lanes, LANE(p->inverse.y, lead));
    const BeamAxis z = beam_axis(p->origin.z, p->inverse.z, lanes, LANE(p->inverse.z, lead));
    const Beam beam = {vec(x.entry_inverse, y.entry_inverse, z.entry_inverse),
                       vec(x.entry_start, y.entry_start, z.entry_start),
                       vec(x.exit_inverse, y.exit_inverse, z.exit_inverse),
                       vec(x.exit_start, y.exit_start, z.exit_start)};
    return beam;
}

INLINE Beam beam_of_rays(vvec inverse, vvec start) {
    const Beam beam = {inverse, start, inverse, start};
    return beam;
}

INLINE vmask slab_test(const Beam *b, vvec entries, vvec exits, vfloat reach, vfloat *entry) {
    *entry = vmax(vmax(vmad(entries.x, b->entry_inverse.x, b->entry_start.x),
                       vmad(entries.y, b->entry_inverse.y, b->entry_start.y)),
                  vmax(vmad(entries.z, b->entry_inverse.z, b->entry_start.z), splat(0.0f)));
    const vfloat leave = vmin(vmin(vmad(exits.x, b->exit_inverse.x, b->exit_start.x),
                                   vmad(exits.y, b->exit_inverse.y, b->exit_start.y)),
                              vmin(vmad(exits.z, b->exit_inverse.z, b->exit_start.z), reach));
    return *entry <= leave * SLAB_SLACK;
}

/* The children of `node` that the beam may meet, as bits. */
INLINE int test_children(const Beam *beam, Octant o, GLOBAL const float *node, float reach, vfloat *entry) {
    const vvec entries = vec(load_row(node + o.x), load_row(node + o.y), load_row(node + o.z));
    const vvec exits =
        vec(load_row(node + (o.x ^ LANES)), load_row(node + (o.y ^ LANES)), load_row(node + (o.z ^ LANES)));
    return mask_bits(slab_test(beam, entries, exits, splat(reach), entry));
}

/* The rays that meet one child's box. */
INLINE vmask test_child(const Probe *p, Octant o, GLOBAL const float *box, vfloat reach) {
    const Beam rays = beam_of_rays(p->inverse, p->start);
    vfloat entry;
    return slab_test(&rays, vec(splat(box[o.x]), splat(box[o.y]), splat(box[o.z])),
                     vec(splat(box[o.x ^ LANES]), splat(box[o.y ^ LANES]), splat(box[o.z ^ LANES])), reach,
                     &entry);
}

INLINE int link_of(GLOBAL const float *box) { return ((GLOBAL const int *)box)[NODE_LINK_ROW * LANES]; }

/* Pushes `item`, keeping the entries from `base` up in order, nearest on top. Shadow rays need no order. */
INLINE void push_pending(Pending *stack, int base, int *size, Pending item, bool shadow) {
    int at = (*size)++;
    for (; !shadow && at > base && stack[at - 1].entry < item.entry; at--)
        stack[at] = stack[at - 1];
    stack[at] = item;
}

#endif
