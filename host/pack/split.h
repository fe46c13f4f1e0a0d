/* Splits a run of a BVH's items in two. */
#ifndef PACK_SPLIT_H
#define PACK_SPLIT_H

#include "base/array.h"
#include "kernels/layout.h"
#include "pack/bvh.h"

typedef float Quad __attribute__((vector_size(16)));

/* Only the first three lanes mean anything. */
typedef struct {
    Quad low, high;
} Bounds;

typedef struct {
    Bounds bounds;
    Bounds centres;      /* of low + high */
    size_t begin, count; /* in items */
    size_t first, size;  /* in the ids that they stand for; a split leaves `first` to its caller */
} Run;

enum {
    WIDTH_MOST = 16,
    /* A run of more triangles than the node's width, held between this and LEAF_TRIANGLES_MOST, gets a node
       of its own. */
    LEAF_FEW = 3
};

static inline bool run_is_leaf(const BvhPlan *plan, const Run *run) {
    return run->size <= (size_t)(plan->links ? 1 : CLAMP(plan->width, LEAF_FEW, LEAF_TRIANGLES_MOST));
}

Run run_measure(const BvhItem *items, size_t begin, size_t count);

/* Half the surface area. */
static inline float bounds_area(Bounds b) {
    const Quad d = b.high - b.low;
    return d[0] * (d[1] + d[2]) + d[1] * d[2];
}

static inline float run_area(const Run *run) { return bounds_area(run->bounds); }

static inline Bounds run_padded(const Run *run) {
    Bounds b = run->bounds;
    Quad size;
    for (int lane = 0; lane < 4; lane++)
        size[lane] = -b.low[lane] > b.high[lane] ? -b.low[lane] : b.high[lane];
    const Quad padding = size * BOX_PADDING + 1e-30F;
    return (Bounds){b.low - padding, b.high + padding};
}

/* Where the surface area heuristic says. With each way of splitting, both halves hold something. */
void split_by_area(BvhItem *items, const Run *run, Run *left, Run *right, int threads);

/* Across the middle of the centres, which is quicker. */
void split_in_middle(BvhItem *items, const Run *run, Run *left, Run *right);

/* Into halves of equal count, which bounds the depth whatever the input. */
void split_at_median(BvhItem *items, const Run *run, Run *left, Run *right);

#endif
