/* Reading the wide BVH, whose nodes have as many children as there are lanes. */
#ifndef KERNELS_PACKETS_NODES_H
#define KERNELS_PACKETS_NODES_H

#include "kernels/geometry/query.h"

enum {
    LINE_BYTES = 64, /* in a cache */
    NODE_WORDS = NODE_ROWS * LANES,
    NODE_LINES = NODE_WORDS * sizeof(float) / LINE_BYTES,
    TREE_DEPTH = TREE_DEPTH_FOR(LANES)
};

/* For rays of one octant: where in a node the planes are that they enter and leave by, and where in the order
 * row their order is. */
typedef struct {
    unsigned entries[3], exits[3];
    int order_shift, reverse_shift;
} Octant;

/* Bits 0 to 2 of an octant's number say which of x, y and z fall along its rays. */
#define SIDE_ROWS(k)                                                                                         \
    { ((k)&1) * LANES, (2 + ((k) >> 1 & 1)) * LANES, (4 + ((k) >> 2)) * LANES }
#define OCTANT(k)                                                                                            \
    { SIDE_ROWS(k), SIDE_ROWS(7 - (k)), 4 * (k), 4 * (7 - (k)) }
CONSTANT Octant OCTANTS[8] = {OCTANT(0), OCTANT(1), OCTANT(2), OCTANT(3),
                              OCTANT(4), OCTANT(5), OCTANT(6), OCTANT(7)};

INLINE vint octant_numbers(vvec dir) {
    return ((dir.x < 0.0f) & 1) | ((dir.y < 0.0f) & 2) | ((dir.z < 0.0f) & 4);
}

INLINE GLOBAL const float *node_at(const World *world, int link) {
    return world->nodes + (size_t)(unsigned)link * NODE_WORDS;
}

/* Three sides of every child's box. */
INLINE vvec node_sides(GLOBAL const float *node, const unsigned *rows) {
    return vec(load_row(node + rows[0]), load_row(node + rows[1]), load_row(node + rows[2]));
}

/* Three sides of one child's box, in every lane. `box` is the node's start plus the child's number. */
INLINE vvec box_sides(GLOBAL const float *box, const unsigned *rows) {
    return vec(splat(box[rows[0]]), splat(box[rows[1]]), splat(box[rows[2]]));
}

/* The middle one of the three sides: the width of a flat box, and the thickness of a long one. */
INLINE vfloat box_width(GLOBAL const float *box) {
    const vvec size = vec(splat(box[LANES] - box[0]), splat(box[3 * LANES] - box[2 * LANES]),
                          splat(box[5 * LANES] - box[4 * LANES]));
    return vmax(vmin(size.x, size.y), vmin(vmax(size.x, size.y), size.z));
}

INLINE int box_link(GLOBAL const float *box) { return ((GLOBAL const int *)box)[NODE_LINK_ROW * LANES]; }
INLINE vint node_links(GLOBAL const float *node) { return bits_of(load_row(node + NODE_LINK_ROW * LANES)); }

/* For `permute`: the children, nearest first. */
INLINE vint node_order(GLOBAL const float *node, int order_shift) {
    return bits_of(load_row(node + NODE_ORDER_ROW * LANES)) >> splat_int(order_shift);
}

/* The same for one place in the order. */
INLINE int node_child(GLOBAL const float *node, int order_shift, int place) {
    return ((GLOBAL const int *)node)[NODE_ORDER_ROW * LANES + place] >> order_shift & (LANES - 1);
}

/* The distances at which rays meet three planes. */
INLINE vvec plane_times(vvec sides, vvec inverse, vvec start) {
    return vec(vmad(sides.x, inverse.x, start.x), vmad(sides.y, inverse.y, start.y),
               vmad(sides.z, inverse.z, start.z));
}

INLINE void prefetch_lines(size_t start, size_t count) {
    UNROLLED
    for (size_t line = 0; line < count; line++)
        prefetch_at(start + LINE_BYTES * line);
}

INLINE bool wants_prefetch(const World *world) { return (world->frame.flags & FRAME_PREFETCH) != 0; }

INLINE void node_prefetch(const World *world, int link) {
    prefetch_lines((size_t)node_at(world, link), NODE_LINES);
}

#endif
