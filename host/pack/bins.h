/* Sorts a run's items into bins along each axis, and parts them at a cut between two bins. */
#ifndef PACK_BINS_H
#define PACK_BINS_H

#include "base/array.h"
#include "pack/split.h"

#define LANES 4
#define FEATURES 0
#include "kernels/lanes/lanes.h"

enum {
    BINS_MOST = 32,
    BATCH = 256 /* items that are sorted to their sides at once */
};

/* An item is small if no side is longer than this share of its run's longest. */
#define SMALL_SHARE 0.125f

typedef struct {
    Bounds bounds[BINS_MOST][3];
    vint counts[BINS_MOST]; /* a lane for each axis */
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
static inline Quad centre_of(Bounds b) { return b.low + b.high; }

static inline void run_include(Run *run, Bounds b) {
    run->bounds = bounds_join(run->bounds, b);
    run->centres = bounds_join(run->centres, (Bounds){centre_of(b), centre_of(b)});
}

static inline vint grid_bin(const Grid *grid, Bounds b) {
    return to_int((centre_of(b) - grid->origin) * grid->scale);
}

static inline void bins_add(Bins *bins, const Grid *grid, Bounds b, int count) {
    const vint bin = grid_bin(grid, b);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        bins->bounds[bin[axis]][axis] = bounds_join(bins->bounds[bin[axis]][axis], b);
        bins->counts[bin[axis]][axis] += count;
    }
}

static inline float longest_side(Bounds b) {
    const Quad d = b.high - b.low;
    return MAX(MAX(d[0], d[1]), d[2]);
}

static inline void bins_clear(Bins *bins, int size) {
    for (int i = 0; i < size; i++) {
        bins->bounds[i][0] = bins->bounds[i][1] = bins->bounds[i][2] = bounds_empty();
        bins->counts[i] = splat_int(0);
    }
}

/* Bins one small item in every `stride`, and all the others: a single large one can decide a cut. */
static inline void bins_fill(Bins *bins, const Grid *grid, const BvhItem *items, const Run *run,
                             size_t stride) {
    bins_clear(bins, grid->size);
    const BvhItem *first = items + run->begin, *end = first + run->count;
    if (stride == 1) {
        for (const BvhItem *item = first; item < end; item++)
            bins_add(bins, grid, bounds_of(item), 1);
        return;
    }
    const Quad small = splat(SMALL_SHARE * longest_side(run->bounds));
    for (size_t i = 0, next = stride / 2; i < run->count; i++) {
        const Bounds b = bounds_of(&first[i]);
        const bool large = (mask_bits(b.high - b.low > small) & 7) != 0, drawn = i == next;
        next += drawn ? stride : 0;
        if (large || drawn)
            bins_add(bins, grid, b, large ? 1 : (int)stride);
    }
}

static inline void swap_items(BvhItem *a, BvhItem *b) {
    const Bounds first = bounds_of(a), second = bounds_of(b); /* with the ids, in their last lanes */
    memcpy(a, &second, sizeof *a);
    memcpy(b, &first, sizeof *b);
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
            run_include(&kept, bounds_of(found[i]));
            swap_items(found[i], &first[kept.count++]);
        }
    }
    *left = kept;
    *right = run_measure(items, run->begin + kept.count, run->count - kept.count);
}

#endif
