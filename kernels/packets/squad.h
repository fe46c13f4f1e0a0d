/* A squad: a few packets whose rays spread too far for a bundle, but still share many nodes. It goes down the
 * tree as one, and a bit for each ray says which of them have come to a node. */
#ifndef KERNELS_PACKETS_SQUAD_H
#define KERNELS_PACKETS_SQUAD_H

#include "kernels/packets/aim.h"

enum {
    SQUAD_RAYS = 32, /* each with a bit of an int */
    SQUAD_PACKETS = SQUAD_RAYS / LANES,
    /* A round takes this many nodes, so that the processor need not wait for one to start the next. */
    ROUND_NODES = 4,
    ROUND_CHILDREN = ROUND_NODES * LANES,
    /* The deepest nodes are on top, so those of one depth all come of one round. A mesh's tree may hang below
     * the scene's. */
    SQUAD_STACK = 2 * TREE_DEPTH * ROUND_CHILDREN
};

/* The bits of what box tests read. Ray r is lane r % LANES of packet r / LANES. */
typedef struct {
    int inverse[3][SQUAD_RAYS], start[3][SQUAD_RAYS], reach[SQUAD_RAYS], bit[SQUAD_RAYS];
} SquadRays;

typedef struct {
    SquadRays rays;
    Shear shears[SQUAD_PACKETS];
    const Line *lines[SQUAD_PACKETS];
    Query *queries[SQUAD_PACKETS];
    int nodes[SQUAD_STACK], node_rays[SQUAD_STACK];        /* to visit, with the nearest last */
    int leaves[ROUND_CHILDREN], leaf_rays[ROUND_CHILDREN]; /* that this round has come to */
    int count, node_count, leaf_count;                     /* the first is of packets */
    unsigned live;
    int order_shift; /* of the first ray, which stands for them all */
    int instance;
} Squad;

INLINE int rays_of_packet(unsigned rays, int packet) { return (int)(rays >> packet * LANES) & ALL_LANES; }

/* Takes in any change to the packets' queries. */
INLINE void squad_shorten(Squad *s) {
    for (int packet = 0; packet < s->count; packet++) {
        const vfloat reach = s->queries[packet]->t;
        store_ints(s->rays.reach + packet * LANES, bits_of(reach));
        s->live &= ~((unsigned)bits_below(reach, splat(0.0f)) << packet * LANES);
    }
}

/* Sets `rays` off from `root`. The squad has its lines, queries and count already. */
OUTLINE void squad_begin(Squad *s, int root, unsigned rays, int instance) {
    for (int packet = 0; packet < s->count; packet++) {
        const Line *line = s->lines[packet];
        const Aim aim = aim_of(line);
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            store_ints(s->rays.inverse[axis] + packet * LANES, bits_of(AXIS(aim.inverse, axis)));
            store_ints(s->rays.start[axis] + packet * LANES, bits_of(AXIS(aim.start, axis)));
        }
        store_ints(s->rays.bit + packet * LANES,
                   signed_of(unsigned_of(splat_int(1)) << unsigned_of(lane_numbers() + packet * LANES)));
        s->shears[packet] = shear_of(line, instance);
    }
    s->live = rays;
    squad_shorten(s);
    const int first = s->live != 0 ? first_bit((int)s->live) : 0;
    const int octant = (s->rays.inverse[0][first] < 0) | (s->rays.inverse[1][first] < 0) << 1 |
                       (s->rays.inverse[2][first] < 0) << 2;
    s->order_shift = OCTANTS[octant].reverse_shift;
    s->instance = instance;
    s->nodes[0] = s->leaves[0] = root;
    s->node_rays[0] = s->leaf_rays[0] = (int)s->live;
    s->node_count = root >= 0;
    s->leaf_count = root < 0;
}

INLINE vfloat of_ray(const int *row, size_t ray) { return from_bits(splat_int(row[ray])); }

/* Lane i gets those of `rays` that meet the node's child i. */
INLINE vint rays_at_children(const SquadRays *r, GLOBAL const float *node, unsigned rays) {
    const Range boxes = node_boxes(node);
    vint met = splat_int(0);
    for (; rays != 0; rays &= rays - 1) {
        const size_t ray = (unsigned)first_bit((int)rays);
        const vvec inverse = vec(of_ray(r->inverse[0], ray), of_ray(r->inverse[1], ray),
                                 of_ray(r->inverse[2], ray)),
                   start = vec(of_ray(r->start[0], ray), of_ray(r->start[1], ray), of_ray(r->start[2], ray));
        const Passage p = box_passage(inverse, start, boxes.ends[0], boxes.ends[1], of_ray(r->reach, ray));
        met |= (p.entry <= p.leave) & r->bit[ray];
    }
    return met;
}

/* Stacks the children that are nodes, and lists those that are leaves. */
INLINE void squad_branch(Squad *s, GLOBAL const float *node, vint rays, bool shadow) {
    vint links = node_links(node);
    if (!shadow) {
        const vint order = node_order(node, s->order_shift);
        links = permute(links, order);
        rays = permute(rays, order);
    }
    const int met = ALL_LANES & ~mask_bits((rays == 0) | (links == LINK_NONE)),
              leaves = met & bits_below_int(links, splat_int(0)), nodes = met & ~leaves,
              node_count = s->node_count, leaf_count = s->leaf_count;
    store_ints(s->nodes + node_count, compress(links, nodes));
    store_ints(s->node_rays + node_count, compress(rays, nodes));
    store_ints(s->leaves + leaf_count, compress(links, leaves));
    store_ints(s->leaf_rays + leaf_count, compress(rays, leaves));
    s->node_count = node_count + count_bits(nodes);
    s->leaf_count = leaf_count + count_bits(leaves);
}

/* Visits the nodes at the top of the stack. */
INLINE void squad_descend(const World *world, Squad *s, bool shadow) {
    const int count = s->node_count < ROUND_NODES ? s->node_count : ROUND_NODES,
              first = s->node_count - count;
    GLOBAL const float *nodes[ROUND_NODES];
    vint rays[ROUND_NODES];
    for (int i = 0; i < count; i++) {
        if (wants_prefetch(world))
            node_prefetch(world, s->nodes[i + 1 < count ? first + i + 1 : first - (first > 0)]);
        nodes[i] = node_at(world, s->nodes[first + i]);
        rays[i] = rays_at_children(&s->rays, nodes[i], (unsigned)s->node_rays[first + i] & s->live);
    }
    s->node_count = first;
    for (int i = 0; i < count; i++)
        squad_branch(s, nodes[i], rays[i], shadow);
}

#endif
