/* Triangles that follow each other in a mesh are often the halves of a quad, with much the same box. Such a
 * pair goes through the builder as one item, which is less work and makes no worse a tree. */
#ifndef PACK_PAIRING_H
#define PACK_PAIRING_H

#include "pack/bins.h"

/* The most that a pair's box may have of its two triangles' boxes' area. It has half where they are the same,
 * and all where they lie side by side. */
#define PAIR_SHARE_MOST 0.8f

/* Makes items of boxes whose ids count up. Set `items`, and zero the rest. */
typedef struct {
    BvhItem *items;
    size_t count;
    Bounds latest;
    bool is_single; /* the latest box is an item of its own */
} Pairing;

/* Whether two boxes pair is a toss-up, so this has no branch. */
static inline void pairing_add(Pairing *p, Bounds box, uint32_t id) {
    const Bounds both = bounds_join(p->latest, box);
    const Quad areas = areas_of((Bounds[]){p->latest, box, both});
    const bool joins = p->is_single & (areas[2] < PAIR_SHARE_MOST * (areas[0] + areas[1]));
    const Bounds kept = {pick(splat_int(-joins), both.low, box.low),
                         pick(splat_int(-joins), both.high, box.high)};
    p->count += !joins;
    BvhItem *item = &p->items[p->count - 1];
    bounds_store(item, kept);
    item->id = (id - joins) | BVH_MARK;
    item->size = (1U + joins) | BVH_MARK;
    p->latest = box;
    p->is_single = !joins;
}

#endif
