/* A fan: one packet on its own way down the tree. Its rays spread too far for a bundle, but many of them
 * still come to the same nodes. The fan visits those, and leaves the rest to strays. */
#ifndef KERNELS_PACKETS_FAN_H
#define KERNELS_PACKETS_FAN_H

#include "kernels/packets/primitives.h"
#include "kernels/packets/stray.h"

/* The fewest rays for which a fan visits a node, a sphere or a shape. Triangles are worth it for one. */
enum { FAN_LEAST = LANES / 3 + 1 };

typedef struct {
    Beam beam;
    Shear shear;
    Octant octant; /* of most of its rays */
    Visits stack;
} Fan;

INLINE void fan_aim(Fan *f, const Line *line, int rays) {
    const Span span = {{{line->origin, line->origin}}, {{line->dir, line->dir}}};
    int octant = 0;
    for (int axis = 0; axis < 3; axis++)
        octant |= (2 * count_bits(rays & bits_below(AXIS(line->dir, axis), splat(0.0f))) > count_bits(rays))
                  << axis;
    beam_of_all(&span, mask_of(rays), octant, &f->beam);
    f->shear = shear_make(line->origin, line->dir);
    f->octant = OCTANTS[octant];
}

INLINE int rays_at_child(const Aim *aim, GLOBAL const float *box, vfloat reach) {
    const unsigned lows[3] = SIDE_ROWS(0);
    return rays_at_box(aim, box_sides(box, lows), box_sides(box + LANES, lows), reach);
}

INLINE void visit_set(Visits *visits, int at, int link, int rays, int entry) {
    visits->links[at] = link;
    visits->rays[at] = rays;
    visits->entries[at] = entry;
}

/* The beam culls a node's children, and the rays meet those that are left. Stacks the ones that they do meet,
 * from place `top`, and returns the new top. */
INLINE int fan_descend(Fan *f, int top, const Aim *aim, GLOBAL const float *node, vfloat reach) {
    const Passage p = beam_passage(&f->beam, true, node_sides(node, f->octant.entries),
                                   node_sides(node, f->octant.exits), splat(FAR_AWAY));
    const vmask filled = load_row(node) <= load_row(node + LANES); /* else the sides are crossed */
    const vint entries = bits_of(p.entry), exits = bits_of(pick(filled, p.leave, splat(-1.0f))),
               order = node_order(node, f->octant.reverse_shift);
    FOR_EACH_LANE (place, bits_within(from_bits(permute(entries, order)), from_bits(permute(exits, order)))) {
        const int child = node_child(node, f->octant.reverse_shift, place),
                  rays = rays_at_child(aim, node + child, reach);
        visit_set(&f->stack, top, box_link(node + child), rays, LANE_INT(entries, child));
        top += rays != 0;
    }
    return top;
}

INLINE void fan_triangles(const World *world, const Fan *f, const Line *line, int leaf, int rays,
                          Query *query, bool shadow) {
    query_count(&query->primitive_tests, mask_of(rays), LEAF_TAG(leaf) + 1);
    for (int i = LEAF_INDEX(leaf), last = i + LEAF_TAG(leaf); i <= last; i++) {
        vvec normal;
        const Corners at = load_triangle(&world->triangles[i], &normal);
        const Outline outline = outline_of(&f->shear, &at);
        if (bits_within(splat(0.0f), smallest(outline.weights) * largest(outline.weights)) & rays)
            cross_triangle(world, line, plane_distance(line, at.a, normal), &outline, i, -1,
                           outline_is_hit(&outline) & mask_of(rays), query, shadow);
    }
}

/* The rays of a visit that can still reach its box. */
INLINE int visit_rays(const Visits *visits, int at, const Query *query) {
    return visits->rays[at] & bits_within(from_bits(splat_int(visits->entries[at])), query->t * SLAB_SLACK);
}

/* Returns where the detours start. They fill their list from its end, which always has room for the stack. */
OUTLINE int fan_walk(const World *world, const Line *line, const Aim *aim, Query *query, int root, int live,
                     Visits *detours, bool shadow) {
    Fan f;
    int first = DETOURS_MOST, straying = 0;
    fan_aim(&f, line, live);
    visit_set(&f.stack, 0, root, live, 0);
    for (int top = 1; top-- > 0;) {
        const int link = f.stack.links[top], rays = visit_rays(&f.stack, top, query);
        /* A ray that has a detour to make may end there, so it counts for half. */
        const bool many = count_bits(rays) + count_bits(rays & ~straying) >= 2 * FAN_LEAST;
        if (many && link >= 0 && top + LANES <= first) {
            query_count(&query->node_tests, mask_of(rays), 1);
            top = fan_descend(&f, top, aim, node_at(world, link), query->t);
        } else if (WITH_TRIANGLES && link < LEAF(TAG_SPHERE, 0) && rays != 0) {
            fan_triangles(world, &f, line, link, rays, query, shadow);
        } else if (many && link < LEAF(TAG_INSTANCE, 0)) {
            packets_analytic(world, line, query, 1, link, shadow);
        } else {
            visit_set(detours, first - 1, link, rays, f.stack.entries[top]);
            first -= rays != 0;
            straying |= rays;
        }
    }
    return first;
}

/* Returns the rays that have a detour to make. */
INLINE int trace_fan(const World *world, const Line *line, const Aim *aim, Query *query, int root,
                     Detours *detours, bool shadow) {
    Visits *visits = &detours->visits;
    const int live = mask_bits(query->t >= 0.0f);
    store_ints(visits->rays + DETOURS_MOST, splat_int(0));
    if (count_bits(live) < FAN_LEAST) {
        detours->first = DETOURS_MOST - 1;
        visit_set(visits, detours->first, root, live, 0);
        return live;
    }
    int rays = 0;
    detours->first = fan_walk(world, line, aim, query, root, live, visits, shadow);
    for (int i = detours->first; i < DETOURS_MOST; i++) {
        visits->rays[i] = visit_rays(visits, i, query);
        rays |= visits->rays[i];
    }
    return rays;
}

#endif
