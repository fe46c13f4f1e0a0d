/* Strays: rays that are unlike their neighbours, each against all the children of its own node. Many take
 * steps in turn, and a step has no branch, so the processor overlaps their cache misses and has little to
 * mispredict. Their leaves become a list of ray and primitive pairs, which is tested LANES at a time. */
#ifndef KERNELS_STRAYS_H
#define KERNELS_STRAYS_H

#include "block.h"
#include "nodes.h"
#include "shapes.h"
#include "shuffles.h"

#ifndef KEEP
#define KEEP 3
#endif
#ifndef STRAYS
#define STRAYS 64
#endif
enum {
    /* A mesh's tree may hang below the scene's, hence twice the depth. A push writes a whole vector. */
    STRAY_STACK = 2 * TREE_DEPTH * (LANES - 1) + LANES + 4,
    PAIRS_MOST = STRAYS * LEAF_TRIANGLES_MOST + LANES
};

typedef struct {
    Triple origin;
    float reach;
    Triple dir;
    int instance;
    Octant octant;
    Triple inverse, start;
    int top; /* links[top] is where the ray is now */
    int lane;
    const Line *line; /* of its packet */
    Query *query;
    int links[STRAY_STACK];
    int entries[STRAY_STACK]; /* the bits of the distance to each link's box */
} Stray;

/* Strays, each with a link or, among pairs, a primitive's index. A stray is named by its offset in bytes. */
typedef struct {
    int names[PAIRS_MOST], links[PAIRS_MOST];
    int count;
} StrayList;

INLINE Stray *stray_named(Stray *strays, int name) { return (Stray *)((char *)strays + (unsigned)name); }

/* The lanes of a vector read at `at` that lie within `count`. */
INLINE int lanes_before(int count, int at) { return mask_bits(lane_numbers() < count - at); }

INLINE void list_add(StrayList *list, int bits, vint names, vint links) {
    const int count = list->count;
    store_ints(list->names + count, permute(names, packing(bits)));
    store_ints(list->links + count, permute(links, packing(bits)));
    list->count = count + count_bits(bits);
}

/* What a packet's rays need for box tests: a plane at p along an axis is at t = p * inverse + start. */
typedef struct {
    vvec inverse, start;
    vint octant;
} Aim;

INLINE Aim aim_of(const Line *line) {
    const vvec inverse = reciprocal3(line->dir);
    const Aim aim = {inverse, mul(sub(zero3(), line->origin), inverse),
                     ((inverse.x < 0.0f) & 1) | ((inverse.y < 0.0f) & 2) | ((inverse.z < 0.0f) & 4)};
    return aim;
}

INLINE Triple triple_at(const vvec *v, int lane) {
    const Triple one = {LANE(v->x, lane), LANE(v->y, lane), LANE(v->z, lane)};
    return one;
}

INLINE void stray_aim(Stray *s, const Line *line, const Aim *aim, int instance) {
    const int lane = s->lane;
    s->origin = triple_at(&line->origin, lane);
    s->dir = triple_at(&line->dir, lane);
    s->inverse = triple_at(&aim->inverse, lane);
    s->start = triple_at(&aim->start, lane);
    s->octant = OCTANTS[LANE_INT(aim->octant, lane)];
    s->instance = instance;
}

/* Puts `link` under the top, to be visited next. */
INLINE void stray_queue(Stray *s, int link) {
    s->entries[s->top] = 0;
    s->links[s->top++] = link;
}

INLINE void stray_count(const Stray *s, vfloat *tests, int count) {
    query_count(tests, lane_numbers() == s->lane, count);
}

/* Stacks the children of a node that the ray meets, the nearest last, and takes the top of the stack. */
INLINE int stray_step(const World *world, Stray *s, int link, bool shadow) {
    GLOBAL const float *node = node_at(world, link);
    const vvec inverse = splat3(s->inverse), start = splat3(s->start);
    const vvec in = plane_times(node_sides(node, s->octant.entries), inverse, start),
               out = plane_times(node_sides(node, s->octant.exits), inverse, start);
    vint entries = bits_of(vmax(vmax(in.x, in.y), vmax(in.z, splat(0.0f)))), links = node_links(node);
    vmask missed = from_bits(entries) > vmin(vmin(out.x, out.y), vmin(out.z, splat(s->reach))) * SLAB_SLACK;
    if (!shadow) {
        const vint order = node_order(node, s->octant.reverse_shift);
        missed = entries = permute(entries | missed, order);
        links = permute(links, order);
    }
    const int met = mask_bits(missed) ^ ALL_LANES;
    const size_t top = (unsigned)s->top, last = top + (size_t)count_bits(met) - 1;
    store_ints(s->links + top, permute(links, packing(met)));
    if (!shadow)
        store_ints(s->entries + top, permute(entries, packing(met)));
    stray_count(s, &s->query->node_tests, 1);
    STAT(6, 1);
    s->top = (int)last;
    return s->links[last];
}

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
        const int bits =
            mask_bits((entries <= bits_of(splat(reach * SLAB_SLACK))) & (lane_numbers() < s->top - i));
        store_ints(s->entries + kept, permute(entries, packing(bits)));
        store_ints(s->links + kept, permute(links, packing(bits)));
        kept += count_bits(bits);
    }
    s->top = kept;
}

/* The rays of LANES pairs. */
INLINE Line pair_lines(Stray *strays, const int *names, vfloat *reach) {
#define STRAY_ORIGIN(lane) load_private_quad(&stray_named(strays, names[lane])->origin.x)
#define STRAY_DIR(lane) load_private_quad(&stray_named(strays, names[lane])->dir.x)
    const Quad origins[LANES] = {EACH_LANE(STRAY_ORIGIN)}, dirs[LANES] = {EACH_LANE(STRAY_DIR)};
    const Columns first = columns_of(origins);
    const Line line = {first.first, columns_of(dirs).first};
    *reach = first.last;
    return line;
}

INLINE Corners gather_triangles(const World *world, const int *indices, vvec *normal) {
    const Columns p = gather(world->triangles, sizeof(PackedTriangle), indices, 0),
                  q = gather(world->triangles, sizeof(PackedTriangle), indices, 16),
                  r = gather(world->triangles, sizeof(PackedTriangle), indices, 32);
    const Corners at = {p.first, vec(p.last, q.first.x, q.first.y), vec(q.first.z, q.last, r.first.x)};
    *normal = vec(r.first.y, r.first.z, r.last);
    return at;
}

/* Repeats the first pair past the end, so that every lane has something real to load. */
INLINE void pairs_pad(StrayList *pairs) {
    store_ints(pairs->names + pairs->count, splat_int(pairs->names[0]));
    store_ints(pairs->links + pairs->count, splat_int(pairs->links[0]));
}

/* True if the ray is the nearest yet; an earlier pair in the same vector may have been nearer. */
INLINE bool stray_record(Stray *s, float t, int leaf) {
    if (t >= s->reach)
        return false;
    SET_LANE(s->query->t, s->lane, t);
    SET_LANE_INT(s->query->leaf, s->lane, leaf);
    SET_LANE_INT(s->query->instance, s->lane, s->instance);
    stray_shorten(s, false);
    return true;
}

INLINE void stray_dim(const World *world, Stray *s, int material) {
    query_dim(world, s->query, lane_numbers() == s->lane, material);
    stray_shorten(s, true);
}

INLINE void test_triangle_pairs(const World *world, Stray *strays, StrayList *pairs, bool shadow) {
    pairs_pad(pairs);
    for (int i = 0; i < pairs->count; i += LANES) {
        vfloat reach;
        const Line line = pair_lines(strays, pairs->names + i, &reach);
        const Shear shear = shear_make(&line);
        vvec normal;
        const Corners at = gather_triangles(world, pairs->links + i, &normal);
        const Outline outline = outline_of(&shear, &at);
        const vfloat area = outline_area(&outline), t = plane_distance(&line, at.a, normal);
        const vmask met = outline_is_hit(&outline) & (area != 0.0f) & (t > 0.0f) & (t < reach) &
                          (lane_numbers() < pairs->count - i);
        if (!any_lane(met))
            continue;
        const vfloat u = outline.weights.y / area, v = outline.weights.z / area;
        const int owned =
            shadow && HAS(world, FEATURE_TRANSPARENCY) ? mask_bits(outline_owns_hit(&outline)) : 0;
        STAT(11, 1);
        FOR_EACH_LANE (pair, mask_bits(met)) {
            Stray *s = stray_named(strays, pairs->names[i + pair]);
            const int index = pairs->links[i + pair];
            if (shadow) {
                const int material =
                    HAS(world, FEATURE_TRANSPARENCY) ? triangle_material(world, index, s->instance) : 0;
                if (!material_is_clear(world, material) || (owned >> pair & 1))
                    stray_dim(world, s, material);
            } else if (stray_record(s, LANE(t, pair), LEAF(0, index))) {
                SET_LANE(s->query->u, s->lane, LANE(u, pair));
                SET_LANE(s->query->v, s->lane, LANE(v, pair));
            }
        }
    }
}

INLINE void test_sphere_pairs(const World *world, Stray *strays, StrayList *pairs, bool shadow) {
    pairs_pad(pairs);
    for (int i = 0; i < pairs->count; i += LANES) {
        vfloat reach, middle;
        const Line line = pair_lines(strays, pairs->names + i, &reach);
        const Columns sphere = gather(world->spheres, sizeof(PackedSphere), pairs->links + i, 0);
        const vfloat chord = chord_squared(&line, sphere.first, sphere.last, &middle),
                     half_chord = vsqrt(vmax(chord, splat(0.0f)));
        const vfloat entry = middle - half_chord, leave = middle + half_chord,
                     t = pick(entry > 0.0f, entry, leave);
        const int twice = mask_bits((entry > 0.0f) & (leave < reach));
        FOR_EACH_LANE (pair, mask_bits((chord > 0.0f) & (t > 0.0f) & (t < reach) &
                                       (lane_numbers() < pairs->count - i))) {
            Stray *s = stray_named(strays, pairs->names[i + pair]);
            const int index = pairs->links[i + pair];
            if (!shadow) {
                stray_record(s, LANE(t, pair), LEAF(TAG_SPHERE, index));
                continue;
            }
            stray_dim(world, s, world->spheres[index].material);
            if (HAS(world, FEATURE_TRANSPARENCY) && (twice >> pair & 1))
                stray_dim(world, s, world->spheres[index].material);
        }
    }
}

/* Shapes, and the ways into and out of instances. */
INLINE void stray_other_leaf(const World *world, Stray *s, int leaf, bool shadow) {
    const vmask lane = lane_numbers() == s->lane;
    if (COMPILED(FEATURE_INSTANCES) && leaf == LINK_LEAVE) {
        const Aim aim = aim_of(s->line);
        stray_aim(s, s->line, &aim, -1);
    } else if (COMPILED(FEATURE_INSTANCES) && LEAF_TAG(leaf) == TAG_INSTANCE) {
        GLOBAL const PackedInstance *instance = &world->instances[LEAF_INDEX(leaf)];
        if (!any_lane(near_instance(instance, s->line, lane, s->query)))
            return;
        const Line inside = line_in_instance(instance, s->line);
        const Aim aim = aim_of(&inside);
        stray_aim(s, &inside, &aim, LEAF_INDEX(leaf));
        stray_queue(s, LINK_LEAVE);
        stray_queue(s, instance->root);
    } else if (COMPILED(FEATURE_SHAPES)) {
        test_shape(world, s->line, leaf, lane, s->query, shadow);
        if (LANE(s->query->t, s->lane) < s->reach)
            stray_shorten(s, shadow);
    }
}

/* Lists a pair for each triangle of each leaf. */
INLINE void pairs_of_triangles(const StrayList *leaves, StrayList *pairs) {
    size_t count = 0;
    for (int i = 0; i < leaves->count; i++) {
        store_ints(pairs->names + count, splat_int(leaves->names[i]));
        store_ints(pairs->links + count, LEAF_INDEX(splat_int(leaves->links[i])) + lane_numbers());
        count += (unsigned)LEAF_TAG(leaves->links[i]) + 1;
    }
    pairs->count = (int)count;
}

/* Tests the leaves that `waiting` are at, and moves those that have come to their end to `idle`. */
INLINE void strays_test_leaves(const World *world, Stray *strays, StrayList *waiting, StrayList *idle,
                               bool shadow) {
    StrayList runs, spheres, others, pairs;
    const int count = waiting->count;
    runs.count = spheres.count = others.count = waiting->count = 0;
    for (int i = 0; i < count; i += LANES) {
        const vint names = load_ints(waiting->names + i), leaves = load_ints(waiting->links + i),
                   tags = LEAF_TAG(leaves);
        const int listed = lanes_before(count, i), going = listed & mask_bits(leaves != LINK_NONE);
        list_add(&runs, going & mask_bits(tags < TAG_SPHERE), names, leaves);
        list_add(&spheres, going & mask_bits(tags == TAG_SPHERE), names, LEAF_INDEX(leaves));
        if (HAS(world, FEATURE_SHAPES | FEATURE_INSTANCES))
            list_add(&others, going & mask_bits(tags > TAG_SPHERE), names, leaves);
        list_add(idle, listed & ~going, names, leaves);
        list_add(waiting, going, names, leaves);
    }
    for (int i = 0; COMPILED(FEATURE_COST) && i < waiting->count; i++) {
        const Stray *s = stray_named(strays, waiting->names[i]);
        const int tag = LEAF_TAG(waiting->links[i]);
        stray_count(s, &s->query->primitive_tests, tag < TAG_SPHERE ? tag + 1 : tag < TAG_INSTANCE);
    }
    STAT(7, count);
    STAT(12, 1);
    if (runs.count > 0) {
        pairs_of_triangles(&runs, &pairs);
        STAT(8, pairs.count);
        test_triangle_pairs(world, strays, &pairs, shadow);
    }
    if (spheres.count > 0)
        test_sphere_pairs(world, strays, &spheres, shadow);
    for (int i = 0; i < others.count; i++)
        stray_other_leaf(world, stray_named(strays, others.names[i]), others.links[i], shadow);
}

/* Moves to `to` the strays of `from` that are at leaves or, with `nodes`, at nodes. */
INLINE void list_sort(StrayList *from, StrayList *to, bool nodes) {
    const int count = from->count;
    from->count = 0;
    for (int i = 0; i < count; i += LANES) {
        const vint names = load_ints(from->names + i), links = load_ints(from->links + i);
        const int listed = lanes_before(count, i), leaves = mask_bits(links < 0),
                  moving = listed & (nodes ? ~leaves : leaves);
        list_add(to, moving, names, links);
        list_add(from, listed & ~moving, names, links);
    }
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

/* The rays of a wave that are to be strays. Ray r is lane r % LANES of packet r / LANES. */
typedef struct {
    Aim aims[BLOCK_PACKETS];
    int rays[BLOCK_PACKETS * LANES];
    int count;
} StrayQueue;

INLINE void queue_packet(StrayQueue *queue, const Line *line, int packet, int lanes) {
    queue->aims[packet] = aim_of(line);
    store_ints(queue->rays + queue->count, (packing(lanes) & (LANES - 1)) + packet * LANES);
    queue->count += count_bits(lanes);
}

INLINE void trace_strays(const World *world, const Line *lines, Query *queries, const StrayQueue *todo,
                         int root, bool shadow) {
    const int count = todo->count;
    Stray strays[STRAYS];
    StrayList at_nodes, at_leaves, idle;
    at_nodes.count = at_leaves.count = 0;
    idle.count = count < STRAYS ? count : STRAYS;
    for (int i = 0; i < idle.count; i += LANES)
        store_ints(idle.names + i, (lane_numbers() + i) * (int)sizeof(Stray));
    for (int next = 0;;) {
        for (int i = 0, leaving = at_leaves.count; i < leaving; i++) {
            Stray *s = stray_named(strays, at_leaves.names[i]);
            at_leaves.links[i] = s->links[--s->top];
        }
        for (; next < count && idle.count > 0; next++) {
            const int name = idle.names[--idle.count];
            const unsigned ray = (unsigned)todo->rays[next];
            stray_begin(stray_named(strays, name), &lines[ray / LANES], &todo->aims[ray / LANES],
                        &queries[ray / LANES], ray % LANES);
            at_leaves.names[at_leaves.count] = name;
            at_leaves.links[at_leaves.count++] = root;
        }
        const int busy = at_leaves.count + at_nodes.count;
        if (busy == 0)
            return;
        list_sort(&at_leaves, &at_nodes, true);
        while (KEEP * at_nodes.count > busy) {
            for (int i = 0, stepping = at_nodes.count; i < stepping; i++) {
                at_nodes.links[i] =
                    stray_step(world, stray_named(strays, at_nodes.names[i]), at_nodes.links[i], shadow);
            }
            list_sort(&at_nodes, &at_leaves, false);
        }
        strays_test_leaves(world, strays, &at_leaves, &idle, shadow);
    }
}

#endif
