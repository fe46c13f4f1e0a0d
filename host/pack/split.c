#include "pack/split.h"

#include "base/array.h"

#define LANES 4
#define FEATURES 0
#include "kernels/lanes/lanes.h"

enum {
    BINS_MOST = 32,
    SAMPLED = 400, /* about so many small items stand for all those of a long run */
    BATCH = 256    /* items that are sorted to their sides at once */
};

/* An item is small if no side is longer than this share of its run's longest. */
#define SMALL_SHARE 0.125f

#define HUGE_COST 3e38f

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

Run run_measure(const BvhItem *items, size_t begin, size_t count) {
    Run run = {bounds_empty(), bounds_empty(), begin, count};
    for (size_t i = begin; i < begin + count; i++)
        run_include(&run, bounds_of(&items[i]));
    return run;
}

/* The half areas of three boxes, one in each lane. */
static inline Quad areas_of(const Bounds *three) {
    const Quad a = three[0].high - three[0].low, b = three[1].high - three[1].low,
               c = three[2].high - three[2].low;
    const Quad x = {a[0], b[0], c[0], 0}, y = {a[1], b[1], c[1], 0}, z = {a[2], b[2], c[2], 0};
    return x * (y + z) + y * z;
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

/* Bins one small item in every `stride`, and all the others: a single large one can decide a cut. */
static void bins_fill(Bins *bins, const Grid *grid, const BvhItem *first, const Run *run, size_t stride) {
    for (int i = 0; i < grid->size; i++) {
        bins->bounds[i][0] = bins->bounds[i][1] = bins->bounds[i][2] = bounds_empty();
        bins->counts[i] = splat_int(0);
    }
    const BvhItem *end = first + run->count;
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

/* Finds the cheapest cut, which leaves bins below `*cut` on the left. False if none parts the items. */
static bool best_cut(const Bins *bins, int size, int *axis, int *cut) {
    Quad right_costs[BINS_MOST], best = splat(HUGE_COST);
    Bounds swept[3] = {bounds_empty(), bounds_empty(), bounds_empty()};
    vint count = splat_int(0), cuts = splat_int(0);
    for (int i = size - 1; i > 0; i--) {
#pragma GCC unroll 3
        for (int a = 0; a < 3; a++)
            swept[a] = bounds_join(swept[a], bins->bounds[i][a]);
        count += bins->counts[i];
        right_costs[i] = pick(count > 0, areas_of(swept) * to_float(count), splat(HUGE_COST));
    }
    swept[0] = swept[1] = swept[2] = bounds_empty();
    count = splat_int(0);
    for (int i = 1; i < size; i++) {
#pragma GCC unroll 3
        for (int a = 0; a < 3; a++)
            swept[a] = bounds_join(swept[a], bins->bounds[i - 1][a]);
        count += bins->counts[i - 1];
        const Quad cost = areas_of(swept) * to_float(count) + right_costs[i];
        const vmask better = (count > 0) & (cost < best);
        best = pick(better, cost, best);
        cuts = pick_int(better, splat_int(i), cuts);
    }
    *axis = best[0] <= best[1] && best[0] <= best[2] ? 0 : best[1] <= best[2] ? 1 : 2;
    *cut = cuts[*axis];
    return *cut > 0;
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

static inline Grid grid_over(const Run *run, int size) {
    const Quad extent = run->centres.high - run->centres.low;
    return (Grid){run->centres.low,
                  pick(extent > 1e-30f, 0.99f * (float)size / vmax(extent, splat(1e-30f)), splat(0)), size};
}

void split_by_area(BvhItem *items, const Run *run, Run *left, Run *right) {
    const Grid grid = grid_over(run, (int)MIN(BINS_MOST, 4 + run->count / 16));
    Bins bins;
    int axis, cut;
    /* An odd stride falls in with no grid of quads. A sample may miss the few items that lie apart. */
    for (size_t stride = run->count / SAMPLED | 1;; stride = 1) {
        bins_fill(&bins, &grid, items + run->begin, run, stride);
        if (best_cut(&bins, grid.size, &axis, &cut))
            break;
        if (stride == 1) {
            split_at_median(items, run, left, right);
            return;
        }
    }
    part(items, run, &grid, axis, cut, left, right);
}

static inline int longest_axis(const Run *run) {
    const Quad extent = run->centres.high - run->centres.low;
    return extent[0] >= extent[1] && extent[0] >= extent[2] ? 0 : extent[1] >= extent[2] ? 1 : 2;
}

void split_in_middle(BvhItem *items, const Run *run, Run *left, Run *right) {
    const Grid grid = grid_over(run, 2);
    const int axis = longest_axis(run);
    if (grid.scale[axis] > 0)
        part(items, run, &grid, axis, 1, left, right);
    else
        split_at_median(items, run, left, right);
}

/* Quickselect. Pivots come from a fixed pseudo-random sequence, so that no usual order is a bad one. */
static void select_nth(BvhItem *items, ptrdiff_t count, ptrdiff_t nth, int axis) {
    uint64_t state = (uint64_t)count;
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        const float pivot = centre_on(&items[low + (ptrdiff_t)(state >> 33) % (high - low + 1)], axis);
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (centre_on(&items[i], axis) < pivot)
                i++;
            while (centre_on(&items[j], axis) > pivot)
                j--;
            if (i <= j)
                swap_items(&items[i++], &items[j--]);
        }
        low = j < nth ? i : low;
        high = nth < i ? j : high;
    }
}

void split_at_median(BvhItem *items, const Run *run, Run *left, Run *right) {
    const size_t half = run->count / 2;
    select_nth(items + run->begin, (ptrdiff_t)run->count, (ptrdiff_t)half, longest_axis(run));
    *left = run_measure(items, run->begin, half);
    *right = run_measure(items, run->begin + half, run->count - half);
}
