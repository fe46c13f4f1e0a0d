/* A squad: a few packets whose rays spread too far for a bundle, but still share many nodes. It goes down the
 * tree as one, and a bit for each ray says which of them have come to a node. */
#ifndef KERNELS_PACKETS_SQUAD_H
#define KERNELS_PACKETS_SQUAD_H

#include "kernels/packets/aim.h"

/* A set of a squad's rays takes one or two words. The second gains nothing with fewer lanes. */
#ifndef SQUAD_WORDS
#define SQUAD_WORDS (LANES == 16 ? 2 : 1)
#endif

enum {
    SQUAD_RAYS = 32 * SQUAD_WORDS,
    SQUAD_PACKETS = SQUAD_RAYS / LANES,
    /* A round takes this many nodes, so that the processor need not wait for one to start the next. */
    ROUND_NODES = 4,
    ROUND_CHILDREN = ROUND_NODES * LANES,
    /* The deepest nodes are on top, so those of one depth all come of one round. A mesh's tree may hang below
     * the scene's. */
    SQUAD_STACK = 2 * TREE_DEPTH * ROUND_CHILDREN
};

/* Bit r is for lane r % LANES of packet r / LANES. */
#ifdef __OPENCL_C_VERSION__
typedef ulong RaySet;
#else
typedef unsigned long long RaySet;
#endif

/* The bits of what box tests read, and each word of the set that has just that ray. */
typedef struct {
    int inverse[3][SQUAD_RAYS], start[3][SQUAD_RAYS], reach[SQUAD_RAYS], alone[SQUAD_WORDS][SQUAD_RAYS];
} SquadRays;

/* The words of a set of rays, for each of a node's children. */
typedef struct {
    vint of[SQUAD_WORDS];
} ChildRays;

/* Nodes or leaves, each with the rays that have come to it. */
typedef struct {
    int links[SQUAD_STACK], rays[SQUAD_WORDS][SQUAD_STACK], count;
} Stops;

typedef struct {
    SquadRays rays;
    Shear shears[SQUAD_PACKETS];
    const Line *lines[SQUAD_PACKETS];
    Query *queries[SQUAD_PACKETS];
    RaySet live;
    int count;       /* of packets */
    int order_shift; /* of the first ray, which stands for them all */
    int instance;
    Stops leaves, nodes; /* that this round has come to; and to visit, with the nearest last */
} Squad;

INLINE int rays_of_packet(RaySet rays, int packet) { return (int)(rays >> packet * LANES & ALL_LANES); }
INLINE RaySet packet_as_rays(int lanes, int packet) { return (RaySet)(unsigned)lanes << packet * LANES; }

INLINE int first_ray(RaySet rays) {
#if defined(__clang__) || !defined(__OPENCL_C_VERSION__)
    return __builtin_ctzll(rays);
#else
    return 63 - (int)clz(rays & -rays);
#endif
}

INLINE RaySet stop_rays(const Stops *stops, int at) {
    return (unsigned)stops->rays[0][at] |
           (SQUAD_WORDS > 1 ? (RaySet)stops->rays[SQUAD_WORDS - 1][at] << 32 : 0);
}

/* Adds those of `links` that are in `lanes`. */
INLINE void stops_add(Stops *stops, vint links, const ChildRays *rays, int lanes) {
    const int count = stops->count;
    store_ints(stops->links + count, compress(links, lanes));
    UNROLLED
    for (int word = 0; word < SQUAD_WORDS; word++)
        store_ints(stops->rays[word] + count, compress(rays->of[word], lanes));
    stops->count = count + count_bits(lanes);
}

/* Takes in any change to the packets' queries. */
INLINE void squad_shorten(Squad *s) {
    for (int packet = 0; packet < s->count; packet++) {
        const vfloat reach = s->queries[packet]->t;
        store_ints(s->rays.reach + packet * LANES, bits_of(reach));
        s->live &= ~packet_as_rays(bits_below(reach, splat(0.0f)), packet);
    }
}

/* Sets `rays` off from `root`. The squad has its lines, queries and count already. */
OUTLINE void squad_begin(Squad *s, int root, RaySet rays, int instance) {
    int octants[SQUAD_RAYS];
    for (int packet = 0; packet < s->count; packet++) {
        const Line *line = s->lines[packet];
        const Aim aim = aim_of(line);
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            store_ints(s->rays.inverse[axis] + packet * LANES, bits_of(AXIS(aim.inverse, axis)));
            store_ints(s->rays.start[axis] + packet * LANES, bits_of(AXIS(aim.start, axis)));
        }
        store_ints(octants + packet * LANES, aim.octant);
        const vint numbers = lane_numbers() + packet * LANES,
                   bits = signed_of(unsigned_of(splat_int(1)) << unsigned_of(numbers & 31));
        UNROLLED
        for (int word = 0; word < SQUAD_WORDS; word++)
            store_ints(s->rays.alone[word] + packet * LANES, bits & (numbers >> 5 == word));
        s->shears[packet] = shear_of(line, instance);
    }
    s->live = rays;
    squad_shorten(s);
    s->order_shift = OCTANTS[octants[s->live != 0 ? first_ray(s->live) : 0]].reverse_shift;
    s->instance = instance;
    s->nodes.count = s->leaves.count = 0;
    Stops *start = root >= 0 ? &s->nodes : &s->leaves;
    start->count = 1;
    start->links[0] = root;
    for (int word = 0; word < SQUAD_WORDS; word++)
        start->rays[word][0] = (int)(s->live >> 32 * word);
}

INLINE vfloat of_ray(const int *row, size_t ray) { return from_bits(splat_int(row[ray])); }

/* Lane i gets those of `rays` that meet the node's child i. */
INLINE ChildRays rays_at_children(const SquadRays *r, GLOBAL const float *node, RaySet rays) {
    const Range boxes = node_boxes(node);
    ChildRays met = {{splat_int(0)}};
    for (; rays != 0; rays &= rays - 1) {
        const size_t ray = (unsigned)first_ray(rays);
        const vvec inverse = vec(of_ray(r->inverse[0], ray), of_ray(r->inverse[1], ray),
                                 of_ray(r->inverse[2], ray)),
                   start = vec(of_ray(r->start[0], ray), of_ray(r->start[1], ray), of_ray(r->start[2], ray));
        const Passage p = box_passage(inverse, start, boxes.ends[0], boxes.ends[1], of_ray(r->reach, ray));
        UNROLLED
        for (int word = 0; word < SQUAD_WORDS; word++)
            met.of[word] |= (p.entry <= p.leave) & r->alone[word][ray];
    }
    return met;
}

/* Stacks the children that are nodes, and lists those that are leaves. */
INLINE void squad_branch(Squad *s, GLOBAL const float *node, ChildRays rays, bool shadow) {
    vint links = node_links(node);
    if (!shadow) {
        const vint order = node_order(node, s->order_shift);
        links = permute(links, order);
        UNROLLED
        for (int word = 0; word < SQUAD_WORDS; word++)
            rays.of[word] = permute(rays.of[word], order);
    }
    const int met = ALL_LANES &
                    ~mask_bits(((rays.of[0] | rays.of[SQUAD_WORDS - 1]) == 0) | (links == LINK_NONE)),
              leaves = met & bits_below_int(links, splat_int(0));
    stops_add(&s->nodes, links, &rays, met & ~leaves);
    stops_add(&s->leaves, links, &rays, leaves);
}

/* Visits the nodes at the top of the stack. */
INLINE void squad_descend(const World *world, Squad *s, bool shadow) {
    const int count = s->nodes.count < ROUND_NODES ? s->nodes.count : ROUND_NODES,
              first = s->nodes.count - count;
    GLOBAL const float *nodes[ROUND_NODES];
    ChildRays rays[ROUND_NODES];
    for (int i = 0; i < count; i++) {
        if (wants_prefetch(world))
            node_prefetch(world, s->nodes.links[i + 1 < count ? first + i + 1 : first - (first > 0)]);
        nodes[i] = node_at(world, s->nodes.links[first + i]);
        rays[i] = rays_at_children(&s->rays, nodes[i], stop_rays(&s->nodes, first + i) & s->live);
    }
    s->nodes.count = first;
    for (int i = 0; i < count; i++)
        squad_branch(s, nodes[i], rays[i], shadow);
}

#endif
