/* Sorts a run's items into bins along each axis, and parts them at a cut between two bins. */
#ifndef PACK_BINS_H
#define PACK_BINS_H

#include "base/array.h"
#include "pack/split.h"

#define LANES 4
#define FEATURES 0
#include "kernels/lanes/shuffles.h"

enum {
    BINS_MOST = 32,
    BATCH = 256 /* items that are sorted to their sides at once */
};

/* An item is small if no side is longer than this share of its run's longest. */
#define SMALL_SHARE 0.125f

/* Its size is a power of two, so that one shift finds a bin on every axis. */
typedef struct {
    _Alignas(64) Bounds bounds;
    vint count; /* in the lane of its axis */
} Bin;

typedef struct {
    Bin of[3][BINS_MOST];
} Bins;

/* Maps a doubled centre to a bin on each axis. */
typedef struct {
    Quad origin, scale;
    int size;
} Grid;

static inline Bounds bounds_empty(void) { return (Bounds){splat(1e18f), splat(-1e18f)}; }
static inline Bounds bounds_join(Bounds a, Bounds b) {
    return (Bounds){vmin(a.low, b.low), vmax(a.high, b.high)};
}
static inline Bounds bounds_of(const BvhItem *item) {
    return (Bounds){load_row(item->low), load_row(item->high)};
}
static inline void bounds_store(BvhItem *item, Bounds b) {
    memcpy(item, &b.low, sizeof b.low);
    memcpy((char *)item + sizeof b.low, &b.high, sizeof b.high);
}
static inline Quad centre_of(Bounds b) { return b.low + b.high; }

/* The half areas of three boxes, one in each lane. */
static inline Quad areas_of(const Bounds *three) {
    const Quad a = three[0].high - three[0].low, b = three[1].high - three[1].low,
               c = three[2].high - three[2].low;
    const vvec sides = columns_of((const Quad[]){a, b, c, c}).first;
    return sides.x * (sides.y + sides.z) + sides.y * sides.z;
}

static inline void run_include(Run *run, const BvhItem *item) {
    const Bounds b = bounds_of(item);
    run->size += bvh_item_size(item);
    run->bounds = bounds_join(run->bounds, b);
    run->centres = bounds_join(run->centres, (Bounds){centre_of(b), centre_of(b)});
}

static inline vint grid_bin(const Grid *grid, Bounds b) {
    return to_int((centre_of(b) - grid->origin) * grid->scale);
}

static inline void bins_add(Bins *bins, const Grid *grid, Bounds b, int count) {
    const vuint offsets = unsigned_of(grid_bin(grid, b)) * (unsigned)sizeof(Bin);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        Bin *bin = (Bin *)((char *)bins->of[axis] + offsets[axis]);
        bin->bounds = bounds_join(bin->bounds, b);
        bin->count[axis] += count;
    }
}

static inline float longest_side(Bounds b) {
    const Quad d = b.high - b.low;
    return MAX(MAX(d[0], d[1]), d[2]);
}

static inline void bins_clear(Bins *bins, int size) {
    for (int i = 0; i < size; i++) {
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            bins->of[axis][i].bounds = bounds_empty();
            bins->of[axis][i].count = splat_int(0);
        }
    }
}

/* Bins one small item in every `stride`, and all the others: a single large one can decide a cut. */
static inline void bins_fill(Bins *bins, const Grid *grid, const BvhItem *items, const Run *run,
                             size_t stride) {
    bins_clear(bins, grid->size);
    const BvhItem *first = items + run->begin, *end = first + run->count;
    if (stride == 1) {
        for (const BvhItem *item = first; item < end; item++)
            bins_add(bins, grid, bounds_of(item), (int)bvh_item_size(item));
        return;
    }
    const Quad small = splat(SMALL_SHARE * longest_side(run->bounds));
    for (size_t i = 0, next = stride / 2; i < run->count; i++) {
        const Bounds b = bounds_of(&first[i]);
        const bool large = (mask_bits(b.high - b.low > small) & 7) != 0, drawn = i == next;
        next += drawn ? stride : 0;
        if (large || drawn)
            bins_add(bins, grid, b, (int)(bvh_item_size(&first[i]) * (large ? 1 : stride)));
    }
}

static inline void swap_items(BvhItem *a, BvhItem *b) {
    const Bounds first = bounds_of(a), second = bounds_of(b); /* with the numbers, in their last lanes */
    bounds_store(a, second);
    bounds_store(b, first);
}

static inline float centre_on(const BvhItem *item, int axis) { return item->low[axis] + item->high[axis]; }

/* Puts first the items in bins below `cut`. Listing them before moving them needs no branch on their side. */
static inline void part(BvhItem *items, const Run *run, const Grid *grid, int axis, int cut, Run *left,
                        Run *right) {
    const float origin = grid->origin[axis], scale = grid->scale[axis];
    BvhItem *first = items + run->begin;
    Run kept = {bounds_empty(), bounds_empty(), run->begin, 0};
    for (size_t start = 0; start < run->count; start += BATCH) {
        BvhItem *found[BATCH];
        size_t count = 0;
        for (BvhItem *item = first + start, *end = first + MIN(start + BATCH, run->count); item < end;
             item++) {
            found[count] = item;
            count += (centre_on(item, axis) - origin) * scale < (float)cut;
        }
        for (size_t i = 0; i < count; i++) {
            run_include(&kept, found[i]);
            swap_items(found[i], &first[kept.count++]);
        }
    }
    *left = kept;
    *right = run_measure(items, run->begin + kept.count, run->count - kept.count);
}

#endif
