/* Finds the blocks of pixels that see only background, before any of their rays is made. */
#ifndef KERNELS_PACKETS_FRUSTUM_H
#define KERNELS_PACKETS_FRUSTUM_H

#include "kernels/geometry/shapes.h"
#include "kernels/packets/beam.h"

/* Whether the beam meets the box of some leaf under node `link`. */
INLINE bool beam_meets_leaf(const World *world, const Beam *beam, int octant, int link) {
    const Octant sides = OCTANTS[octant];
    const bool straddles = beam_straddles(beam);
    int stack[TREE_DEPTH * 2 * LANES];
    for (int size = 0;; link = stack[--size]) {
        GLOBAL const float *node = node_at(world, link);
        const Passage p = beam_passage(beam, straddles, node_sides(node, sides.entries),
                                       node_sides(node, sides.exits), splat(FAR_AWAY));
        const int met = mask_bits(p.entry <= p.leave);
        if (met & mask_bits(node_links(node) < 0))
            return true;
        store_ints(stack + size, compress(node_links(node), met));
        size += count_bits(met);
        if (size == 0)
            return false;
    }
}

/* False only if no ray between `corners`, which share their origin, meets anything. */
INLINE bool frustum_may_hit(const World *world, const Line *corners) {
    const Span span = {{{corners->origin, corners->origin}}, {{corners->dir, corners->dir}}};
    const vint octants = octant_numbers(corners->dir);
    const int octant = LANE_INT(octants, 0);
    Beam beam;
    beam_of_all(&span, mask_of(ALL_LANES), octant, &beam);
    for (int i = 0; i < world->frame.root_count; i++) {
        const int root = world->roots[i];
        Query query;
        query_begin(&query, mask_of(ALL_LANES), splat(FAR_AWAY), false);
        if (root < 0 && LEAF_TAG(root) == TAG_PLANE)
            test_plane(world, corners, root, mask_of(ALL_LANES), &query, false);
        else if (root < 0 || beam_meets_leaf(world, &beam, octant, root))
            return true;
        if (any_lane(query.leaf != LINK_NONE))
            return true;
    }
    return false;
}

#endif
