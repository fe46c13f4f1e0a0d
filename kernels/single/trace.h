/* Traversal for one ray on a GPU: a binary BVH with both children's boxes in each node, the nearer child
 * first, and one loop and one stack of links for the scene and the meshes in it. */
#ifndef KERNELS_SINGLE_TRACE_H
#define KERNELS_SINGLE_TRACE_H

#include "kernels/geometry/shapes.h"

/* Two trees, two marks, and the ray as it was outside an instance. */
enum { NODE_WORDS = NODE_ROWS * 2, WALK_STACK = 2 * TREE_DEPTH_FOR(2) + 2 + 6 };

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

/* Goes down from `link` to the next leaf; LINK_NONE when the stack runs out. */
INLINE int descend(const World *world, const Probe *p, int link, int *stack, int *size, Query *query) {
    while (link >= 0) {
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
    stack[*size] = instance->root;
    *size += instance->root != LINK_NONE;
}

INLINE void leave_instance(Probe *p, const int *stack, int *size) {
    p->line.dir = pop_vector(stack, size);
    p->line.origin = pop_vector(stack, size);
    *p = probe_make(p->line, -1);
}

/* The loop has one exit and its cases no `else`: GPU compilers copy the query for each of those. */
INLINE void trace(const World *world, const Line *line, Query *query, bool shadow) {
    Probe p = probe_make(*line, -1);
    int stack[WALK_STACK], size = 0, roots = 0;
    while (query->t >= 0.0f && (size > 0 || roots < world->frame.root_count)) {
        if (size == 0) {
            stack[size++] = LINK_NONE;
            stack[size++] = world->roots[roots++];
        }
        const int top = stack[--size], leaf = descend(world, &p, top, stack, &size, query),
                  tag = LEAF_TAG(leaf);
        int first = LEAF_INDEX(leaf), triangles = tag < TAG_SPHERE ? tag + 1 : 0;
        if (COMPILED(FEATURE_INSTANCES) && leaf == LINK_LEAVE)
            leave_instance(&p, stack, &size);
        if (COMPILED(FEATURE_INSTANCES) && tag == TAG_INSTANCE &&
            near_instance(&world->instances[first], &p.line, 1, query)) {
            GLOBAL const PackedInstance *instance = &world->instances[first];
            enter_instance(world, first, &p, stack, &size);
            first = instance->first;
            triangles = instance->root == LINK_NONE ? instance->count : 0;
        }
        if (tag >= TAG_SPHERE && tag < TAG_INSTANCE)
            test_analytic(world, &p.line, leaf, 1, query, shadow);
        if (triangles > 0)
            test_triangles(world, &p.line, first, triangles, p.instance, 1, query, shadow);
    }
}

#endif
