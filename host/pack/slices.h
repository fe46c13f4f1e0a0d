/* Models mix fine detail with long or slanted triangles, whose boxes are mostly empty and lie across many of
 * the small ones. Such a triangle goes through the builder as several slices, each with a box of its own, and
 * is stored once for each (after Karras and Aila 2013, "Fast Parallel Construction of High-Quality Bounding
 * Volume Hierarchies"). */
#ifndef PACK_SLICES_H
#define PACK_SLICES_H

#include "pack/bvh.h"
#include "scene/mesh.h"

/* A slice is usually this many times as wide as the mean item, so as many items yield at most one more. A
 * mesh that is mostly slivers, as from CAD, is cut more finely. */
enum { SLICE_WIDTH = 3 };

typedef struct {
    const Face *faces; /* that the items' ids name */
    const Point *positions;
    /* The materials whose faces must stay whole, because a shadow ray must not cross them twice. */
    const bool *clear;
    size_t spare; /* items that it may make beyond slices_room */
    int threads;
} SlicePlan;

static inline size_t slices_room(size_t count) { return count + count / SLICE_WIDTH; }

/* Slices those of `*count` items that are worth it, and adds to `*triangles` the number that are now listed
 * again. `*items` is from system_alloc_aligned, has slices_room, and is replaced if that is too little. The
 * result is the same whatever the number of threads. */
bool slices_make(BvhItem **items, size_t *count, size_t *triangles, const SlicePlan *plan);

#endif
