/* Traversal for one ray on a GPU: a binary BVH with both children's boxes in each node, the nearer child
 * first, and one loop and one stack of links for the scene and the meshes in it. */
#ifndef KERNELS_TRACE_SINGLE_H
#define KERNELS_TRACE_SINGLE_H

#include "shapes.h"

enum { NODE_WORDS = NODE_ROWS * 2, WALK_STACK = 2 * TREE_DEPTH_FOR(2) + 2 };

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
INLINE float box_entry(const Probe *p, GLOBAL const float *box, float reach) {
    const float x0 = (box[0] - p->line.origin.x) * p->inverse.x,
                x1 = (box[2] - p->line.origin.x) * p->inverse.x;
    const float y0 = (box[4] - p->line.origin.y) * p->inverse.y,
                y1 = (box[6] - p->line.origin.y) * p->inverse.y;
    const float z0 = (box[8] - p->line.origin.z) * p->inverse.z,
                z1 = (box[10] - p->line.origin.z) * p->inverse.z;
    const float entry = vmax(vmax(vmin(x0, x1), vmin(y0, y1)), vmax(vmin(z0, z1), 0.0f));
    const float leave = vmin(vmin(vmax(x0, x1), vmax(y0, y1)), vmin(vmax(z0, z1), reach));
    return entry <= leave * SLAB_SLACK ? entry : FAR_AWAY;
}

/* Goes down from `link` to the next leaf; LINK_NONE when the stack runs out. */
INLINE int descend(const World *world, const Probe *p, int link, int *stack, int *size, Query *query) {
    while (link >= 0) {
        GLOBAL const float *node = world->nodes + (size_t)link * NODE_WORDS;
        GLOBAL const int *links = (GLOBAL const int *)node + NODE_LINK_ROW * 2;
        const float left = box_entry(p, node, query->t), right = box_entry(p, node + 1, query->t);
        const int nearer = left <= right ? links[0] : links[1], farther = left <= right ? links[1] : links[0];
        query_count(&query->node_tests, 1, 1);
        if (vmax(left, right) < FAR_AWAY)
            stack[(*size)++] = farther;
        link = vmin(left, right) < FAR_AWAY ? nearer : stack[--*size];
    }
    return link;
}

INLINE void trace(const World *world, const Line *line, Query *query, bool shadow) {
    Probe p = probe_make(*line, -1);
    int stack[WALK_STACK];
    for (int i = 0; i < world->frame.root_count && query->t >= 0.0f; i++) {
        int size = 2;
        stack[0] = LINK_NONE;
        stack[1] = world->roots[i];
        while (query->t >= 0.0f) {
            const int top = stack[--size], leaf = descend(world, &p, top, stack, &size, query);
            if (leaf == LINK_NONE)
                break;
            int first = LEAF_INDEX(leaf), count = LEAF_TAG(leaf) + 1;
            if (COMPILED(FEATURE_INSTANCES) && leaf == LINK_LEAVE) {
                p = probe_make(*line, -1);
                continue;
            }
            if (COMPILED(FEATURE_INSTANCES) && LEAF_TAG(leaf) == TAG_INSTANCE) {
                GLOBAL const PackedInstance *instance = &world->instances[first];
                if (!near_instance(instance, line, 1, query))
                    continue;
                p = probe_make(line_in_instance(instance, line), first);
                stack[size++] = LINK_LEAVE;
                if (instance->root != LINK_NONE) {
                    stack[size++] = instance->root;
                    continue;
                }
                first = instance->first;
                count = instance->count;
            } else if (LEAF_TAG(leaf) >= TAG_SPHERE) {
                test_analytic(world, line, leaf, 1, query, shadow);
                continue;
            }
            test_triangles(world, &p.line, first, count, p.instance, 1, query, shadow);
        }
    }
}

#endif
