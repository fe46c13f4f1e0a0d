/* Reading the wide BVH, whose nodes have as many children as there are lanes. */
#ifndef KERNELS_NODES_H
#define KERNELS_NODES_H

#include "query.h"

enum { NODE_WORDS = NODE_ROWS * LANES, TREE_DEPTH = TREE_DEPTH_FOR(LANES) };

/* For rays of one octant: where in a node the planes are that they enter and leave by, and where in the order
 * row their order is. */
typedef struct {
    unsigned entries[3], exits[3];
    int order_shift;
} Octant;

/* Bits 0 to 2 of `falling` say which of x, y and z fall along the rays. */
INLINE Octant octant_make(int falling) {
    const unsigned x = falling & 1, y = falling >> 1 & 1, z = falling >> 2 & 1;
    const Octant octant = {{x * LANES, (2 + y) * LANES, (4 + z) * LANES},
                           {(1 - x) * LANES, (3 - y) * LANES, (5 - z) * LANES},
                           4 * falling};
    return octant;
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

INLINE int box_link(GLOBAL const float *box) { return ((GLOBAL const int *)box)[NODE_LINK_ROW * LANES]; }
INLINE vint node_links(GLOBAL const float *node) { return bits_of(load_row(node + NODE_LINK_ROW * LANES)); }

/* For `permute`: the children, nearest first. */
INLINE vint node_order(GLOBAL const float *node, int order_shift) {
    return bits_of(load_row(node + NODE_ORDER_ROW * LANES)) >> order_shift;
}

/* The distances at which rays meet three planes. */
INLINE vvec plane_times(vvec sides, vvec inverse, vvec start) {
    return vec(vmad(sides.x, inverse.x, start.x), vmad(sides.y, inverse.y, start.y),
               vmad(sides.z, inverse.z, start.z));
}

/* Starts loading what a link leads to. The address is wrong, but harmless, for leaves other than triangles.
 */
INLINE void prefetch_link(const World *world, int link) {
    const size_t start = link >= 0
                             ? (size_t)node_at(world, link)
                             : (size_t)world->triangles + (size_t)LEAF_INDEX(link) * sizeof(PackedTriangle);
    for (size_t line = 0; line < 4; line++)
        PREFETCH(start + 64 * line);
}

#endif
