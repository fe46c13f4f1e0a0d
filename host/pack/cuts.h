/* Cuts a short run in two, again and again, and works out which of the pieces are best made a wide node's
 * children (Ylitie, Karras and Laine 2017, "Efficient Incoherent Ray Traversal on GPUs Through Compressed
 * Wide BVHs"). A node that only split its largest child would be blind to what its leaves cost. */
#ifndef PACK_CUTS_H
#define PACK_CUTS_H

#include "pack/split.h"

enum { CUT_ITEMS_MOST = 1024 }; /* longer runs would make no better a tree */

/* For a stray, a leaf takes half as long as a node does, and each triangle over a quarter. */
static inline float leaf_cost(const Run *run) {
    return run_area(run) * (0.5f + 0.28f * (float)(int)run->size);
}

typedef struct Cut {
    Run run;
    Quad costs[1 + WIDTH_MOST / 4];
    const struct Cut *halves; /* two of them, or null */
} Cut;

/* What rays spend in the run, by the surface area heuristic, for each number of a node's places that it may
 * have. That is infinite from -3 to 0, which lets four numbers be tried at once. */
static inline const float *cut_costs(const Cut *cut) { return (const float *)cut->costs + 3; }

/* `cuts` has room for twice the run's items. The first becomes the whole run. The width is 8 or 16. */
void cuts_make(BvhItem *items, const BvhPlan *plan, const Run *run, Cut *cuts);

/* How many of two or more places the first half is best given. */
int cut_share(const Cut *cut, int places);

/* Whether so many places would be no better than one. */
static inline bool cut_stays_whole(const Cut *cut, int places) {
    return !(cut_costs(cut)[places] < cut_costs(cut)[1]);
}

#endif
