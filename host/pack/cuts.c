#include "pack/cuts.h"

#include "pack/bins.h"

enum { HALVED_MOST = 12 }; /* items that are simply cut in the middle */

/* The least that the halves cost between them in `start` places, and in the next three numbers of places. */
static inline Quad shared_costs(const Cut *halves, int start) {
    Quad costs = splat(INFINITY);
#pragma GCC unroll 16
    for (int first = 1; first < start + 3; first++)
        costs = vmin(load_row(cut_costs(&halves[1]) + start - first) + cut_costs(&halves[0])[first], costs);
    return costs;
}

/* The run can use no more than `useful` of a node's `width` places. */
static inline void weigh(const BvhPlan *plan, int width, int useful, Cut *cut) {
    Quad shared[WIDTH_MOST / 4];
#pragma GCC unroll 4
    for (int i = 0; i < useful / 4; i++)
        shared[i] = cut->halves ? shared_costs(cut->halves, 1 + 4 * i) : splat(INFINITY);
    for (int i = useful / 4; i < width / 4; i++)
        shared[i] = splat(shared[i - 1][3]);
    const float whole =
        run_is_leaf(plan, &cut->run) ? leaf_cost(&cut->run) : run_area(&cut->run) + shared[width / 4 - 1][3];
    cut->costs[0] = splat(INFINITY);
    for (int i = 0; i < width / 4; i++)
        cut->costs[1 + i] = vmin(shared[i], splat(whole));
}

void cuts_make(BvhItem *items, const BvhPlan *plan, const Run *run, Cut *cuts) {
    Cut *end = cuts + 1;
    cuts->run = *run;
    for (Cut *cut = cuts; cut < end; cut++) {
        cut->halves = cut->run.count == 1 ? NULL : end;
        if (!cut->halves)
            continue;
        if (cut->run.count <= HALVED_MOST)
            split_in_middle(items, &cut->run, &end[0].run, &end[1].run);
        else
            split_by_area(items, &cut->run, &end[0].run, &end[1].run, 1);
        end[0].run.first = cut->run.first;
        end[1].run.first = cut->run.first + end[0].run.size;
        end += 2;
    }
    while (end > cuts) { /* with constants, the loops unroll */
        Cut *cut = --end;
        if (plan->width == 8)
            weigh(plan, 8, 8, cut);
        else if (cut->run.count <= 4)
            weigh(plan, 16, 4, cut);
        else
            weigh(plan, 16, 16, cut);
    }
}

int cut_share(const Cut *cut, int places) {
    int best = 1;
    float least_cost = INFINITY;
    for (int first = 1; first < places; first++) {
        const float cost = cut_costs(&cut->halves[0])[first] + cut_costs(&cut->halves[1])[places - first];
        best = cost < least_cost ? first : best;
        least_cost = MIN(cost, least_cost);
    }
    return best;
}
