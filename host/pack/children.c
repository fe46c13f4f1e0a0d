#include "pack/children.h"

enum { LEAF_ENOUGH = 2 }; /* a node's spare places split runs down to this */

/* Whether only even splits from here down can keep within the depth that the kernel's stacks allow. */
static bool must_balance(const BvhPlan *plan, const Run *run, int depth) {
    size_t reach = 1;
    for (int level = depth + 1; level < TREE_DEPTH_FOR(plan->width) && reach < run->count; level++)
        reach *= (size_t)plan->width;
    return reach < run->count;
}

/* Child `old` has been split, and its upper half is the newest. They take its place, the nearer first. */
static void rank_halves(Children *c, int old) {
    const int newest = c->count - 1;
    const Quad gap = (c->runs[newest].centres.low + c->runs[newest].centres.high) -
                     (c->runs[old].centres.low + c->runs[old].centres.high);
    const Quad clear = c->runs[newest].centres.low - c->runs[old].centres.high;
    int axis = 0;
    for (int i = 1; i < 3; i++) /* the axis of the cut, on which the halves' centres do not overlap */
        if ((clear[i] >= 0) != (clear[axis] >= 0) ? clear[i] >= 0 : gap[i] > gap[axis])
            axis = i;
    static const Ranks FALLING[3] = {
        {0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}};
    const Ranks place = c->ranks[old];
    for (int i = 0; i < newest; i++)
        c->ranks[i] -= (Ranks)(c->ranks[i] > place); /* true is -1 */
    c->ranks[old] = place + FALLING[axis];
    c->ranks[newest] = place + (FALLING[axis] ^ 1);
}

/* The child with the greatest is split next. Negative for one that is split no further. */
static float urgency(const BvhPlan *plan, const Run *run, bool balance) {
    return run->size <= (plan->links ? 1 : LEAF_ENOUGH) ? -1 : balance ? (float)run->count : run_area(run);
}

/* Where each item can be a child of its own, only their order is left to find. It is that of their centres
 * along each octant's diagonal. */
static void list_children(const BvhItem *items, const Run *run, Children *c) {
    static const Quad SIGNS_X = {1, -1, 1, -1}, SIGNS_Y = {1, 1, -1, -1};
    Quad keys[WIDTH_MOST];
    c->count = (int)run->count;
    for (int i = 0; i < c->count; i++) {
        c->runs[i] = run_measure(items, run->begin + (size_t)i, 1);
        c->runs[i].first = i == 0 ? run->first : c->runs[i - 1].first + c->runs[i - 1].size;
        const Quad centre = c->runs[i].centres.low;
        keys[i] = SIGNS_X * centre[0] + SIGNS_Y * centre[1] + centre[2];
    }
    typedef int Counts __attribute__((vector_size(sizeof(Quad))));
    Counts before[WIDTH_MOST] = {{0}};
    for (int i = 0; i < c->count; i++) {
        for (int k = i + 1; k < c->count; k++) {
            const Counts first = keys[k] < keys[i]; /* true is -1 */
            before[i] -= first;
            before[k] += first + 1;
        }
        for (int octant = 0; octant < OCTANTS / 2; octant++) {
            c->ranks[i][octant] = (signed char)before[i][octant];
            c->ranks[i][OCTANTS - 1 - octant] = (signed char)(c->count - 1 - before[i][octant]);
        }
    }
}

/* Shares `places` between the halves of child `old`. */
static void follow_cut(Children *c, int old, int places) {
    const Cut *cut = c->cuts[old];
    const int newest = c->count++, first = cut_share(cut, places);
    c->cuts[old] = &cut->halves[0];
    c->cuts[newest] = &cut->halves[1];
    c->runs[old] = cut->halves[0].run;
    c->runs[newest] = cut->halves[1].run;
    rank_halves(c, old);
    if (!cut_stays_whole(&cut->halves[0], first))
        follow_cut(c, old, first);
    if (!cut_stays_whole(&cut->halves[1], places - first))
        follow_cut(c, newest, places - first);
}

/* Splits the largest child until the node is full. */
static void split_largest(BvhItem *items, const BvhPlan *plan, bool balance, int threads, Children *c) {
    Run *children = c->runs;
    float urgencies[WIDTH_MOST];
    urgencies[0] = urgency(plan, children, balance);
    while (c->count < plan->width) {
        int chosen = 0;
        float greatest = urgencies[0];
        for (int i = 1; i < c->count; i++) {
            chosen = urgencies[i] > greatest ? i : chosen;
            greatest = MAX(urgencies[i], greatest);
        }
        if (greatest < 0)
            break;
        const Run whole = children[chosen];
        Run *upper = &children[c->count++];
        if (balance)
            split_at_median(items, &whole, &children[chosen], upper);
        else if (whole.count <= LEAF_FEW + 1)
            split_in_middle(items, &whole, &children[chosen], upper);
        else
            split_by_area(items, &whole, &children[chosen], upper, threads);
        children[chosen].first = whole.first;
        upper->first = whole.first + children[chosen].size;
        rank_halves(c, chosen);
        urgencies[chosen] = urgency(plan, &children[chosen], balance);
        urgencies[c->count - 1] = urgency(plan, &children[c->count - 1], balance);
    }
}

void children_make(BvhItem *items, const BvhPlan *plan, const Run *run, const Cut *cut, int depth,
                   int threads, Children *c) {
    memset(c->cuts, 0, sizeof c->cuts);
    if (!cut && run->count <= (size_t)plan->width) {
        list_children(items, run, c);
        return;
    }
    const bool balance = must_balance(plan, run, depth);
    c->count = 1;
    c->runs[0] = *run;
    c->ranks[0] = (Ranks){0};
    if (cut && !balance) {
        c->cuts[0] = cut;
        follow_cut(c, 0, plan->width);
    } else {
        split_largest(items, plan, balance, threads, c);
    }
}
