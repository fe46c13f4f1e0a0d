/* Traversal for one ray on a GPU: a binary BVH with both children's boxes in each node, the nearer child
 * first, and one loop and one stack of links for the scene and the meshes in it. */
#ifndef KERNELS_SINGLE_TRACE_H
#define KERNELS_SINGLE_TRACE_H

#include "kernels/geometry/shapes.h"
#include "kernels/launch.h"

/* Two trees, two marks, and the ray as it was outside an instance. */
enum { NODE_WORDS = NODE_ROWS * 2, WALK_STACK = 2 * TREE_DEPTH_FOR(2) + 2 + 6 };

/* A mesh without a tree is tested this many triangles at a time. A link with TAG_REST names the next. */
enum { RUN_TRIANGLES = 64, TAG_REST = TAG_INSTANCE + 1 };

/* Only OpenCL has a watchdog to fear, and counts down the steps that are left. */
#ifdef __OPENCL_C_VERSION__
INLINE void spend(int *steps, int cost) { *steps -= cost; }
INLINE bool can_step(const int *steps) { return *steps > 0; }
#else
INLINE void spend(const int *steps, int cost) { (void)steps, (void)cost; }
INLINE bool can_step(const int *steps) { return (void)steps, true; }
#endif

typedef struct {
    Line line;
    vvec inverse;
    int instance; /* or -1 */
} Probe;

INLINE Probe probe_make(Line line, int instance) {
    const Probe p = {line, reciprocal3(line.dir), instance};
    return p;
}

/* Where the ray enters a child's box, or FAR_AWAY. */
INLINE float box_entry(const Probe *p, vvec low, vvec high, float reach) {
    const vvec a = mul(sub(low, p->line.origin), p->inverse), b = mul(sub(high, p->line.origin), p->inverse);
    const float entry = vmax(vmax(vmin(a.x, b.x), vmin(a.y, b.y)), vmax(vmin(a.z, b.z), 0.0f));
    const float leave = vmin(vmin(vmax(a.x, b.x), vmax(a.y, b.y)), vmin(vmax(a.z, b.z), reach));
    return entry <= leave * SLAB_SLACK ? entry : FAR_AWAY;
}

/* Goes down from `link` to the next leaf; LINK_NONE when the stack runs out, and a node when the steps do. */
INLINE int descend(const World *world, const Probe *p, int link, int *stack, int *size, Query *query,
                   int *steps) {
    for (; (link >= 0) & can_step(steps); spend(steps, 1)) {
        GLOBAL const float *node = world->nodes + (size_t)link * NODE_WORDS;
        /* All four loads are on their way before the first is needed. */
        const Quad x = load_aligned_quad(node), y = load_aligned_quad(node + 4),
                   z = load_aligned_quad(node + 8), links = load_aligned_quad(node + NODE_LINK_ROW * 2);
        const float left = box_entry(p, vec(QUAD(x, 0), QUAD(y, 0), QUAD(z, 0)),
                                     vec(QUAD(x, 2), QUAD(y, 2), QUAD(z, 2)), query->t),
                    right = box_entry(p, vec(QUAD(x, 1), QUAD(y, 1), QUAD(z, 1)),
                                      vec(QUAD(x, 3), QUAD(y, 3), QUAD(z, 3)), query->t);
        const int first = bits_of(QUAD(links, 0)), second = bits_of(QUAD(links, 1));
        const int nearer = left <= right ? first : second, farther = left <= right ? second : first;
        query_count(&query->node_tests, 1, 1);
        if (vmax(left, right) < FAR_AWAY)
            stack[(*size)++] = farther;
        link = vmin(left, right) < FAR_AWAY ? nearer : stack[--*size];
    }
    return link;
}

INLINE void push_vector(int *stack, int *size, vvec v) {
    stack[(*size)++] = bits_of(v.x);
    stack[(*size)++] = bits_of(v.y);
    stack[(*size)++] = bits_of(v.z);
}

INLINE vvec pop_vector(const int *stack, int *size) {
    *size -= 3;
    return vec(from_bits(stack[*size]), from_bits(stack[*size + 1]), from_bits(stack[*size + 2]));
}

/* The world's ray waits on the stack, out of the registers. */
INLINE void enter_instance(const World *world, int index, Probe *p, int *stack, int *size) {
    GLOBAL const PackedInstance *instance = &world->instances[index];
    push_vector(stack, size, p->line.origin);
    push_vector(stack, size, p->line.dir);
    *p = probe_make(line_in_instance(instance, &p->line), index);
    stack[(*size)++] = LINK_LEAVE;
    stack[(*size)++] = instance->root != LINK_NONE ? instance->root : LEAF(TAG_REST, instance->first);
}

INLINE void leave_instance(Probe *p, const int *stack, int *size) {
    p->line.dir = pop_vector(stack, size);
    p->line.origin = pop_vector(stack, size);
    *p = probe_make(p->line, -1);
}

/* How far a search has come, apart from its stack of links. */
typedef struct {
    Probe probe;
    int size, roots; /* on the stack, and begun */
} Walk;

INLINE Walk walk_begin(Line line, int first_root) {
    const Walk walk = {probe_make(line, -1), 0, first_root};
    return walk;
}

/* Goes on until the search ends or the steps run out. The loop has one exit and its cases no `else`: GPU
 * compilers copy the query for each of those. */
INLINE void trace(const World *world, Walk *w, int *stack, Query *query, bool shadow, int *steps) {
    Probe *p = &w->probe;
    while ((query->t >= 0.0f) & ((w->size > 0) | (w->roots < world->frame.root_count)) & can_step(steps)) {
        if (w->size == 0) {
            stack[w->size++] = LINK_NONE;
            stack[w->size++] = world->roots[w->roots++];
        }
        const int top = stack[--w->size], leaf = descend(world, p, top, stack, &w->size, query, steps),
                  tag = LEAF_TAG(leaf), index = LEAF_INDEX(leaf);
        int triangles = tag < TAG_SPHERE ? tag + 1 : 0;
        if (leaf >= 0)
            stack[w->size++] = leaf;
        if (COMPILED(FEATURE_INSTANCES) && leaf == LINK_LEAVE)
            leave_instance(p, stack, &w->size);
        if (COMPILED(FEATURE_INSTANCES) && tag == TAG_INSTANCE &&
            near_instance(&world->instances[index], &p->line, 1, query))
            enter_instance(world, index, p, stack, &w->size);
        if (COMPILED(FEATURE_INSTANCES) && tag == TAG_REST) {
            const int left =
                world->instances[p->instance].first + world->instances[p->instance].count - index;
            triangles = left < RUN_TRIANGLES ? left : RUN_TRIANGLES;
            stack[w->size] = leaf + RUN_TRIANGLES;
            w->size += left > RUN_TRIANGLES;
        }
        spend(steps, triangles > 0 ? triangles : STEPS_SHAPE);
        if (tag >= TAG_SPHERE && tag < TAG_INSTANCE)
            test_analytic(world, &p->line, leaf, 1, query, shadow);
        if (triangles > 0)
            test_triangles(world, &p->line, index, triangles, p->instance, 1, query, shadow);
    }
}

#endif
