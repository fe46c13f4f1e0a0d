/* Walks a wide BVH. OpenCL has no recursion, so this file is included once for a mesh's tree and once for
 * the scene's: WALK(name) names its functions, and WALK(leaf) tests a leaf. */

/* One ray against all the children of each node. */
INLINE void WALK(ray)(const World *world, const Probe *p, int link, int lane, Query *query, bool shadow) {
    const Octant octant = octant_of(p, lane);
    const Beam ray = beam_of_rays(lane_of(&p->inverse, lane), lane_of(&p->start, lane));
    const vmask self = lane_numbers() == lane;
    float reach = LANE(query->t, lane);
    Pending stack[WALK_STACK];
    int size = 0;
    for (;;) {
        if (link >= 0) {
            GLOBAL const float *node = world->nodes + (size_t)link * NODE_WORDS;
            vfloat entry;
            const int met = test_children(&ray, octant, node, reach, &entry);
            query_count(&query->node_tests, self, 1);
            if (met != 0 && (met & (met - 1)) == 0) {
                link = link_of(node + first_bit(met));
                continue;
            }
            const int base = size;
            FOR_EACH_LANE (child, met) {
                const Pending item = {link_of(node + child), LANE(entry, child)};
                push_pending(stack, base, &size, item, shadow);
            }
        } else {
            WALK(leaf)(world, p, link, self, query, shadow);
            reach = LANE(query->t, lane);
            if (shadow && reach < 0.0f)
                return;
        }
        do {
            if (size == 0)
                return;
            link = stack[--size].child;
        } while (!shadow && stack[size].entry > reach * SLAB_SLACK);
    }
}

OUTLINE void WALK(closest_rays)(const World *world, const Probe *p, int link, int lanes, Query *query) {
    FOR_EACH_LANE (lane, lanes)
        WALK(ray)(world, p, link, lane, query, false);
}

OUTLINE void WALK(shadow_rays)(const World *world, const Probe *p, int link, int lanes, Query *query) {
    FOR_EACH_LANE (lane, lanes)
        WALK(ray)(world, p, link, lane, query, true);
}

INLINE void WALK(rays)(const World *world, const Probe *p, int link, int lanes, Query *query, bool shadow) {
    if (shadow)
        WALK(shadow_rays)(world, p, link, lanes, query);
    else
        WALK(closest_rays)(world, p, link, lanes, query);
}

/* Rays of one octant. Their beam culls a node's children in one test; the rays themselves then confirm
 * each child that is left, so a wide beam costs time but never explores more than its rays do. */
INLINE void WALK(beam)(const World *world, const Probe *p, int link, int group, Query *query, bool shadow) {
    const vmask members = mask_of(group);
    const Octant octant = octant_of(p, first_bit(group));
    const Beam beam = beam_make(p, members, first_bit(group));
    float reach = greatest(pick(members, query->t, splat(-1.0f)));
    Pending stack[WALK_STACK];
    int size = 0;
    for (vmask lanes = members;;) {
        if (link >= 0 && count_lanes(lanes) > THIN_PACKET) {
            vfloat entry;
            const int met =
                test_children(&beam, octant, world->nodes + (size_t)link * NODE_WORDS, reach, &entry);
            const int base = size;
            query_count(&query->node_tests, lanes, 1);
            FOR_EACH_LANE (child, met) {
                const Pending item = {link * NODE_WORDS + child, LANE(entry, child)};
                push_pending(stack, base, &size, item, shadow);
            }
        } else {
            if (link < 0)
                WALK(leaf)(world, p, link, lanes, query, shadow);
            else
                WALK(rays)(world, p, link, mask_bits(lanes), query, shadow);
            if (!shadow)
                reach = greatest(pick(members, query->t, splat(-1.0f)));
            else if (!any_lane(members & (query->t >= 0.0f)))
                return;
        }
        do {
            if (size == 0)
                return;
            GLOBAL const float *box = world->nodes + stack[--size].child;
            lanes = members & test_child(p, octant, box, query->t);
            link = link_of(box);
        } while (!any_lane(lanes));
    }
}

/* Splits the packet by octant. Divergent rays thereby end up alone, and coherent ones in one beam. */
INLINE void WALK(tree)(const World *world, const Probe *p, int root, vmask lanes, Query *query, bool shadow) {
    int alone = 0;
    for (int todo = mask_bits(lanes); todo != 0;) {
        const int group = todo & octant_mates(p, first_bit(todo));
        todo &= ~group;
        if (count_bits(group) > THIN_PACKET)
            WALK(beam)(world, p, root, group, query, shadow);
        else
            alone |= group;
    }
    if (alone != 0)
        WALK(rays)(world, p, root, alone, query, shadow);
}
