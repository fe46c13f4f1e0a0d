/* Sets of the scene's roots: its trees, planes and lone primitives. */
#ifndef KERNELS_PACKETS_ROOTS_H
#define KERNELS_PACKETS_ROOTS_H

#include "kernels/geometry/query.h"

/* A bit for each root. The last bit stands for all the roots from there on. */
typedef unsigned RootSet;

#define EVERY_ROOT 0xffffffffU

INLINE RootSet root_bit(int root) { return 1U << (root < 31 ? root : 31); }

INLINE RootSet common_roots(const World *world) { return EVERY_ROOT << first_common_root(world); }

INLINE bool is_one_root(RootSet roots) { return roots < root_bit(31) && count_bits((int)roots) == 1; }

#endif
