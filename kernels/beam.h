/* Box tests on the wide BVH. A node has as many children as there are lanes, so the lanes can hold either
 * one ray or beam against all the children, or all the rays against one child. */
#ifndef KERNELS_BEAM_H
#define KERNELS_BEAM_H

#include "query.h"

enum {
    NODE_WORDS = NODE_ROWS * LANES,
    /* A mesh's tree may hang below the scene's, hence twice the depth. */
    WALK_DEPTH = 2 * TREE_DEPTH_FOR(LANES) + 1,
    /* This many rays or fewer are not worth a beam. */
    THIN_PACKET = LANES / 4
};

/* For rays of one octant: where in a node the planes that they enter by are (the exits are at these ^
 * LANES), and where in the order row their order is. */
typedef struct {
    int x, y, z, order_shift;
} Octant;

/* Bounds on where any ray of one octant can enter and leave a slab: an interval form of Probe. */
typedef struct {
    vvec entry_inverse, entry_start, exit_inverse, exit_start;
} Beam;

INLINE Octant octant_of(const Probe *p, int lane) {
    const int x = LANE(p->inverse.x, lane) < 0.0f, y = LANE(p->inverse.y, lane) < 0.0f,
              z = LANE(p->inverse.z, lane) < 0.0f;
    const Octant octant = {x * LANES, (2 + y) * LANES, (4 + z) * LANES, 4 * x + 8 * y + 16 * z};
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

INLINE vmask slab_test(const Beam *b, vvec entries, vvec exits, vfloat reach) {
    const vfloat entry = vmax(vmax(vmad(entries.x, b->entry_inverse.x, b->entry_start.x),
                                   vmad(entries.y, b->entry_inverse.y, b->entry_start.y)),
                              vmax(vmad(entries.z, b->entry_inverse.z, b->entry_start.z), splat(0.0f)));
    const vfloat leave = vmin(vmin(vmad(exits.x, b->exit_inverse.x, b->exit_start.x),
                                   vmad(exits.y, b->exit_inverse.y, b->exit_start.y)),
                              vmin(vmad(exits.z, b->exit_inverse.z, b->exit_start.z), reach));
    return entry <= leave * SLAB_SLACK;
}

/* The children of `node` that the beam may meet, as bits. With `ordered`, bit i is for the i-th nearest. */
INLINE int test_children(const Beam *beam, Octant o, GLOBAL const float *node, float reach, bool ordered) {
    const vvec entries = vec(load_row(node + o.x), load_row(node + o.y), load_row(node + o.z));
    const vvec exits =
        vec(load_row(node + (o.x ^ LANES)), load_row(node + (o.y ^ LANES)), load_row(node + (o.z ^ LANES)));
    const vmask met = slab_test(beam, entries, exits, splat(reach));
    return mask_bits(
        ordered ? shuffle_mask(met, bits_of(load_row(node + NODE_ORDER_ROW * LANES)) >> o.order_shift) : met);
}

/* The box of the child that a bit from test_children stands for. */
INLINE GLOBAL const float *child_box(GLOBAL const float *node, Octant o, int bit, bool ordered) {
    return node +
           (ordered ? ((GLOBAL const int *)node)[NODE_ORDER_ROW * LANES + bit] >> o.order_shift & (LANES - 1)
                    : bit);
}

/* The rays that meet one child's box. */
INLINE vmask test_child(const Probe *p, Octant o, GLOBAL const float *box, vfloat reach) {
    const Beam rays = beam_of_rays(p->inverse, p->start);
    return slab_test(&rays, vec(splat(box[o.x]), splat(box[o.y]), splat(box[o.z])),
                     vec(splat(box[o.x ^ LANES]), splat(box[o.y ^ LANES]), splat(box[o.z ^ LANES])), reach);
}

/* Starts loading what a link leads to. The address is wrong, but harmless, for leaves other than triangles.
 */
INLINE void prefetch_link(const World *world, int link) {
    const size_t start = link >= 0
                             ? (size_t)(world->nodes + link * NODE_WORDS)
                             : (size_t)world->triangles + (size_t)LEAF_INDEX(link) * sizeof(PackedTriangle);
    for (size_t line = 0; line < 4; line++)
        PREFETCH(start + 64 * line);
}

INLINE int link_of(GLOBAL const float *box) { return ((GLOBAL const int *)box)[NODE_LINK_ROW * LANES]; }

/* A node on one ray's way down, with the children that it has yet to visit. */
typedef struct {
    int node, children;
} Fork;

/* One ray's place in a tree. */
typedef struct {
    Octant octant;
    int depth; /* forks[0] is a dummy, so that stepping needs no branch */
    Fork forks[WALK_DEPTH + 1];
} Trail;

/* Takes the next child from the deepest fork; LINK_NONE if there is none. */
INLINE int trail_next(const World *world, Trail *trail, int depth, bool ordered) {
    Fork *fork = &trail->forks[depth];
    const int children = fork->children, rest = children & (children - 1);
    const int link = link_of(
        child_box(world->nodes + fork->node, trail->octant, first_bit(children | 1 << (LANES - 1)), ordered));
    fork->children = rest;
    trail->depth = depth - (rest == 0);
    return depth > 0 ? link : LINK_NONE;
}

/* Visits the node at `link` with one ray, and returns the link to visit next. */
INLINE int trail_step(const World *world, const Probe *p, int lane, float reach, Trail *trail, int link,
                      bool ordered) {
    const Beam ray = beam_of_rays(lane_of(&p->inverse, lane), lane_of(&p->start, lane));
    const Fork fork = {link * NODE_WORDS,
                       test_children(&ray, trail->octant, world->nodes + link * NODE_WORDS, reach, ordered)};
    trail->forks[trail->depth + 1] = fork;
    return trail_next(world, trail, trail->depth + (fork.children != 0), ordered);
}

#endif
