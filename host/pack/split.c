#include "pack/split.h"

#include "base/array.h"
#include "base/thread.h"

#define LANES 4
#define FEATURES 0
#include "kernels/lanes/lanes.h"

enum { BINS_MOST = 32, SHARED_BINNING = 1 << 16, SHARES_MOST = 16 };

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

float run_area(const Run *run) {
    const Quad d = run->bounds.high - run->bounds.low;
    return d[0] * (d[1] + d[2]) + d[1] * d[2];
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

static void bins_fill(Bins *bins, const Grid *grid, const BvhItem *items, size_t count) {
    for (int i = 0; i < grid->size; i++) {
        bins->bounds[i][0] = bins->bounds[i][1] = bins->bounds[i][2] = bounds_empty();
        bins->counts[i] = splat_int(0);
    }
    for (size_t i = 0; i < count; i++) {
        const Bounds b = bounds_of(&items[i]);
        const vint bin = grid_bin(grid, b);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            bins->bounds[bin[axis]][axis] = bounds_join(bins->bounds[bin[axis]][axis], b);
            bins->counts[bin[axis]][axis]++;
        }
    }
}

typedef struct {
    const Grid *grid;
    const BvhItem *items;
    size_t count, shares;
    Bins bins[SHARES_MOST];
} SharedBinning;

static void fill_share(void *context, size_t index) {
    SharedBinning *s = context;
    const size_t begin = s->count * index / s->shares;
    bins_fill(&s->bins[index], s->grid, s->items + begin, s->count * (index + 1) / s->shares - begin);
}

static __attribute__((noinline)) void bins_fill_shared(Bins *bins, const Grid *grid, const BvhItem *items,
                                                       size_t count, int threads) {
    SharedBinning s = {
        .grid = grid, .items = items, .count = count, .shares = (size_t)MIN(threads, SHARES_MOST)};
    thread_share(threads, s.shares, fill_share, &s);
    *bins = s.bins[0];
    for (size_t share = 1; share < s.shares; share++) {
        for (int i = 0; i < grid->size; i++) {
            bins->counts[i] += s.bins[share].counts[i];
            for (int axis = 0; axis < 3; axis++)
                bins->bounds[i][axis] = bounds_join(bins->bounds[i][axis], s.bins[share].bounds[i][axis]);
        }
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
    const BvhItem kept = *a;
    *a = *b;
    *b = kept;
}

void split_by_area(BvhItem *items, const Run *run, int threads, Run *left, Run *right) {
    const int size = (int)MIN(BINS_MOST, 4 + run->count / 16);
    const Quad extent = run->centres.high - run->centres.low;
    const Grid grid = {run->centres.low,
                       pick(extent > 1e-30f, 0.99f * (float)size / vmax(extent, splat(1e-30f)), splat(0)),
                       size};
    BvhItem *first = items + run->begin;
    Bins bins;
    int axis, cut;
    if (threads > 1 && run->count >= SHARED_BINNING)
        bins_fill_shared(&bins, &grid, first, run->count, threads);
    else
        bins_fill(&bins, &grid, first, run->count);
    if (!best_cut(&bins, size, &axis, &cut)) {
        split_at_median(items, run, left, right);
        return;
    }

    /* Swapping every item and counting, rather than branching, is faster where the sides are a toss-up. */
    size_t kept = 0;
    for (size_t i = 0; i < run->count; i++) {
        const size_t goes_left = (size_t)(mask_bits(grid_bin(&grid, bounds_of(&first[i])) < cut) >> axis & 1);
        swap_items(&first[i], &first[kept]);
        kept += goes_left;
    }
    *left = run_measure(items, run->begin, kept);
    *right = run_measure(items, run->begin + kept, run->count - kept);
}

static inline float centre_on(const BvhItem *item, int axis) { return item->low[axis] + item->high[axis]; }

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
    const Quad extent = run->centres.high - run->centres.low;
    const size_t half = run->count / 2;
    select_nth(items + run->begin, (ptrdiff_t)run->count, (ptrdiff_t)half,
               extent[0] >= extent[1] && extent[0] >= extent[2] ? 0
               : extent[1] >= extent[2]                         ? 1
                                                                : 2);
    *left = run_measure(items, run->begin, half);
    *right = run_measure(items, run->begin + half, run->count - half);
}
