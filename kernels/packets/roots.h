/* Sets of the scene's roots: its trees, planes and lone primitives. */
#ifndef KERNELS_PACKETS_ROOTS_H
#define KERNELS_PACKETS_ROOTS_H

#include "kernels/geometry/shapes.h"

/* A bit for each root. The last bit stands for all the roots from there on. */
typedef unsigned RootSet;

#define EVERY_ROOT 0xffffffffU

INLINE RootSet root_bit(int root) { return 1U << (root < 31 ? root : 31); }

INLINE RootSet common_roots(const World *world) { return EVERY_ROOT << first_common_root(world); }

INLINE bool is_one_root(RootSet roots) { return roots < root_bit(31) && count_bits((int)roots) == 1; }

/* Null unless `roots` is just one plane, and that catches shadows. */
INLINE GLOBAL const PackedShape *lone_catcher(const World *world, RootSet roots) {
    const int root = is_one_root(roots) ? world->roots[first_bit((int)roots)] : LINK_NONE;
    return root < 0 && LEAF_TAG(root) == TAG_PLANE &&
                   (world->materials[analytic_material(world, root)].flags & MATERIAL_CATCHER)
               ? &world->shapes[LEAF_INDEX(root)]
               : 0;
}

#endif
