/* A meeting: a triangle and a packet, some of whose rays may be within its outline. Bundles and squads mark
 * those among their pairs in one loop, keeping only their weights, and finish them in another. */
#ifndef KERNELS_PACKETS_MEETING_H
#define KERNELS_PACKETS_MEETING_H

#include "kernels/geometry/shapes.h"

enum { MEETINGS_MOST = 31 }; /* pairs at once, each with a bit of an int */

/* An outline's corners matter only in sharing out an edge. */
INLINE bool needs_corners(const World *world, const Outline *outline, bool shadow) {
    return shadow && HAS(world, FEATURE_TRANSPARENCY) && SELDOM(outline_is_on_edge(outline));
}

INLINE void cross_outline(const World *world, const Line *line, const Outline *outline, int index,
                          int instance, Query *query, bool shadow) {
    GLOBAL const PackedTriangle *t = world->triangles + (unsigned)index;
    cross_triangle(world, line, plane_distance(line, splat3(t->a), splat3(t->normal)), outline, index,
                   instance, outline_is_hit(outline), query, shadow);
}

#endif
