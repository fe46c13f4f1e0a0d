/* Builds a BVH of any node width by the binned surface area heuristic (Wald 2007, "On fast Construction of
 * SAH-based Bounding Volume Hierarchies"). The tree is the same whatever the number of threads. */
#ifndef PACK_BVH_H
#define PACK_BVH_H

#include "base/vec.h"
#include "pack/buffer.h"

/* Laid out so that each half loads as one vector. BVH_MARK is set in both numbers, which makes them ordinary
 * floats to the vector unit. */
typedef struct {
    _Alignas(16) float low[3];
    uint32_t id;
    float high[3];
    uint32_t size; /* it stands for so many ids, from its own on */
} BvhItem;

enum { BVH_MARK = 1 << 30 };

static inline BvhItem bvh_item(Box box, size_t id) {
    return (BvhItem){{(float)box.low.x, (float)box.low.y, (float)box.low.z},
                     (uint32_t)id | BVH_MARK,
                     {(float)box.high.x, (float)box.high.y, (float)box.high.z},
                     1 | BVH_MARK};
}

static inline uint32_t bvh_item_id(const BvhItem *item) { return item->id - BVH_MARK; }
static inline uint32_t bvh_item_size(const BvhItem *item) { return item->size - BVH_MARK; }

typedef struct {
    int width, threads;
    /* With `links`, each item is a child of its own, linked by links[id]. Without, leaves are runs of
     * triangles. `order` then gets their ids, and the caller stores them so from `first_triangle` on. */
    const int *links;
    uint32_t *order;
    size_t first_triangle;
} BvhPlan;

/* Appends the tree to `nodes` and reorders `items`, of which there is at least one. */
bool bvh_build(BvhItem *items, size_t count, const BvhPlan *plan, Buffer *nodes, int *root);

/* Copies a tree that was built in a buffer of its own to the end of `nodes`, and moves `root` with it. */
bool bvh_append(Buffer *nodes, const Buffer *tree, int width, int *root);

/* Reads back a node's child; false for an empty place. */
bool bvh_child(const Buffer *nodes, int width, int node, int child, Box *box, int *link);

#endif
