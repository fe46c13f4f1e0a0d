#include "pack/split.h"

#include "pack/pieces.h"

enum { SAMPLED = 400 }; /* about so many small items stand for all those of a long run */

#define HUGE_COST 3e38f

Run run_measure(const BvhItem *items, size_t begin, size_t count) {
    Run run = {bounds_empty(), bounds_empty(), begin, count};
    for (size_t i = begin; i < begin + count; i++)
        run_include(&run, &items[i]);
    return run;
}

/* The bins that a sweep has passed on each axis. */
typedef struct {
    Bounds bounds[3];
    vint counts;
} Sweep;

/* Takes in a bin on each axis, and returns what each side would cost so far. */
static inline Quad sweep_on(Sweep *sweep, const Bins *bins, int bin) {
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        sweep->bounds[axis] = bounds_join(sweep->bounds[axis], bins->of[axis][bin].bounds);
        sweep->counts += bins->of[axis][bin].count;
    }
    return areas_of(sweep->bounds) * to_float(sweep->counts);
}

/* Finds the cheapest cut, which leaves bins below `*cut` on the left. False if none parts the items. */
static bool best_cut(const Bins *bins, int size, int *axis, int *cut) {
    Quad right_costs[BINS_MOST], best = splat(HUGE_COST);
    Sweep right = {{bounds_empty(), bounds_empty(), bounds_empty()}}, left = right;
    vint cuts = splat_int(0);
    for (int i = size - 1; i > 0; i--) {
        const Quad cost = sweep_on(&right, bins, i);
        right_costs[i] = pick(right.counts > 0, cost, splat(HUGE_COST));
    }
    for (int i = 1; i < size; i++) {
        const Quad cost = sweep_on(&left, bins, i - 1) + right_costs[i];
        const vmask better = (left.counts > 0) & (cost < best);
        best = pick(better, cost, best);
        cuts = pick_int(better, splat_int(i), cuts);
    }
    *axis = best[0] <= best[1] && best[0] <= best[2] ? 0 : best[1] <= best[2] ? 1 : 2;
    *cut = cuts[*axis];
    return *cut > 0;
}

static inline Grid grid_over(const Run *run, int size) {
    const Quad extent = run->centres.high - run->centres.low;
    return (Grid){run->centres.low,
                  pick(extent > 1e-30f, 0.99f * (float)size / vmax(extent, splat(1e-30f)), splat(0)), size};
}

void split_by_area(BvhItem *items, const Run *run, Run *left, Run *right, int threads) {
    const Grid grid = grid_over(run, (int)MIN(BINS_MOST, 4 + run->count / 16));
    const bool pieced = run->count >= PIECED_LEAST;
    Bins bins;
    int axis, cut;
    /* An odd stride falls in with no grid of quads. A sample may miss the few items that lie apart. */
    for (size_t stride = run->count / SAMPLED | 1;; stride = 1) {
        if (pieced)
            bins_fill_in_pieces(&bins, &grid, items, run, stride, threads);
        else
            bins_fill(&bins, &grid, items, run, stride);
        if (best_cut(&bins, grid.size, &axis, &cut))
            break;
        if (stride == 1) {
            split_at_median(items, run, left, right);
            return;
        }
    }
    if (pieced)
        part_in_pieces(items, run, &grid, axis, cut, left, right, threads);
    else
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
