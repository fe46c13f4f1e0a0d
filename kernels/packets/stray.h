/* A stray: one ray on its own way down the wide BVH, with the lanes spent on a node's children. */
#ifndef KERNELS_PACKETS_STRAY_H
#define KERNELS_PACKETS_STRAY_H

#include "kernels/geometry/shapes.h"
#include "kernels/lanes/shuffles.h"
#include "kernels/packets/aim.h"
#include "kernels/packets/detours.h"

/* A stray may start with detours. A mesh's tree may hang below the scene's, hence twice the depth. A push
 * writes a whole vector. The second vector is spare: it keeps a stray's size off a power of two, at which
 * they would all share a few cache sets. */
enum { STRAY_STACK = DETOURS_MOST + 2 * TREE_DEPTH * (LANES - 1) + 2 * LANES + 4 };

typedef struct __attribute__((aligned(64))) {
    Triple origin; /* this and the next three fields load as two quads */
    float reach;
    Triple dir;   /* of about unit length, even inside an instance */
    float factor; /* that made it so */
    Octant octant;
    Triple inverse, start;
    int top; /* links[top] is where the ray is now */
    int lane, instance;
    const Line *line; /* of its packet */
    Query *query;
    int links[STRAY_STACK];
    int entries[STRAY_STACK]; /* the bits of the distance to each link's box */
} Stray;

INLINE void stray_aim(Stray *s, const Line *line, const Aim *aim, int instance) {
    const int lane = s->lane;
    s->origin = triple_at(&line->origin, lane);
    s->dir = triple_at(&line->dir, lane);
    s->inverse = triple_at(&aim->inverse, lane);
    s->start = triple_at(&aim->start, lane);
    s->octant = OCTANTS[LANE_INT(aim->octant, lane)];
    s->factor = 1.0f;
    s->instance = instance;
}

/* Puts `link` under the top, to be visited next. */
INLINE void stray_queue(Stray *s, int link) {
    s->entries[s->top] = 0;
    s->links[s->top++] = link;
}

INLINE void stray_begin(Stray *s, const Line *line, const Aim *aim, Query *query, int lane) {
    s->line = line;
    s->query = query;
    s->lane = lane;
    s->reach = LANE(query->t, lane);
    stray_aim(s, line, aim, -1);
    s->top = 0;
    stray_queue(s, LINK_NONE);
}

/* Stacks those of its packet's detours that are the ray's own. */
INLINE void stray_queue_detours(Stray *s, const Detours *detours, bool shadow) {
    const Visits *visits = &detours->visits;
    int top = s->top;
    for (int i = detours->first, ray = 1 << s->lane; i < DETOURS_MOST; i += LANES) {
        const int own = bits_below_int(splat_int(0), load_ints(visits->rays + i) & ray);
        store_ints(s->links + top, compress(load_ints(visits->links + i), own));
        if (!shadow)
            store_ints(s->entries + top, compress(load_ints(visits->entries + i), own));
        top += count_bits(own);
    }
    s->top = top;
}

INLINE void stray_count(const Stray *s, vfloat *tests, int count) {
    query_count(tests, lane_numbers() == s->lane, count);
}

/* A node's children. For a closest hit they are in order, the nearest last. */
typedef struct {
    vint links, entries;
    int met; /* those that the ray meets */
} Branches;

INLINE Branches stray_branches(const World *world, const Stray *s, int link, bool shadow) {
    GLOBAL const float *node = node_at(world, link);
    const vvec inverse = splat3(s->inverse), start = splat3(s->start);
    const vvec in = plane_times(node_sides(node, s->octant.entries), inverse, start),
               out = plane_times(node_sides(node, s->octant.exits), inverse, start);
    vint entries = bits_of(vmax(vmax(in.x, in.y), vmax(in.z, splat(0.0f)))), links = node_links(node),
         exits = bits_of(vmin(vmin(out.x, out.y), vmin(out.z, splat(s->reach))) * SLAB_SLACK);
    if (!shadow) {
        const vint order = node_order(node, s->octant.reverse_shift);
        entries = permute(entries, order);
        exits = permute(exits, order);
        links = permute(links, order);
    }
    const Branches branches = {links, entries, bits_within(from_bits(entries), from_bits(exits))};
    return branches;
}

/* Stacks the children that the ray meets, and takes the top of the stack. */
INLINE int stray_descend(Stray *s, const Branches *b, bool shadow) {
    const size_t top = (unsigned)s->top, last = top + (size_t)count_bits(b->met) - 1;
    store_ints(s->links + top, compress(b->links, b->met));
    if (!shadow)
        store_ints(s->entries + top, compress(b->entries, b->met));
    stray_count(s, &s->query->node_tests, 1);
    s->top = (int)last;
    return s->links[last];
}

/* The lanes of a vector read at `at` that lie within `count`. */
INLINE int lanes_before(int count, int at) { return bits_below_int(lane_numbers(), splat_int(count - at)); }

/* Takes in a change to the ray's query: drops the links that lie beyond its reach. */
INLINE void stray_shorten(Stray *s, bool shadow) {
    const float reach = LANE(s->query->t, s->lane);
    s->reach = reach;
    if (shadow) {
        s->top = reach < 0.0f ? 1 : s->top;
        return;
    }
    int kept = 0;
    for (int i = 0; i < s->top; i += LANES) {
        const vint entries = load_ints(s->entries + i), links = load_ints(s->links + i);
        const int bits = bits_within(from_bits(entries), splat(reach * SLAB_SLACK)) & lanes_before(s->top, i);
        store_ints(s->entries + kept, compress(entries, bits));
        store_ints(s->links + kept, compress(links, bits));
        kept += count_bits(bits);
    }
    s->top = kept;
}

/* True if the ray is the nearest yet; an earlier pair in the same vector may have been nearer. */
SHARED bool stray_record(Stray *s, float t, int leaf) {
    if (t >= s->reach)
        return false;
    SET_LANE(s->query->t, s->lane, t);
    SET_LANE_INT(s->query->leaf, s->lane, leaf);
    SET_LANE_INT(s->query->instance, s->lane, s->instance);
    stray_shorten(s, false);
    return true;
}

SHARED void stray_dim(const World *world, Stray *s, int material) {
    query_dim(world, s->query, lane_numbers() == s->lane, material);
    stray_shorten(s, true);
}

/* False, with nothing done, unless the primitive's material filters. */
INLINE bool stray_filter(const World *world, Stray *s, int leaf) {
    if (!HAS(world, FEATURE_CUTOUTS) || !material_filters(world, analytic_material(world, leaf)))
        return false;
    filter_analytic(world, s->line, leaf, 1 << s->lane, s->query);
    stray_shorten(s, true);
    return true;
}

/* The ways into and out of an instance. */
OUTLINE void stray_cross_instance(const World *world, Stray *s, int leaf) {
    if (leaf == LINK_LEAVE) {
        const Aim aim = aim_of(s->line);
        stray_aim(s, s->line, &aim, -1);
        return;
    }
    GLOBAL const PackedInstance *instance = &world->instances[LEAF_INDEX(leaf)];
    if (!any_lane(near_instance(instance, s->line, lane_numbers() == s->lane, s->query)))
        return;
    const Line inside = line_in_instance(instance, s->line);
    const Aim aim = aim_of(&inside);
    stray_aim(s, &inside, &aim, LEAF_INDEX(leaf));
    const vfloat factor = unit_factor(inside.dir);
    const vvec dir = scale(inside.dir, factor);
    s->dir = triple_at(&dir, s->lane);
    s->factor = LANE(factor, s->lane);
    stray_queue(s, LINK_LEAVE);
    stray_queue(s, instance->root);
}

#endif
