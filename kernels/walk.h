/* Walks a wide BVH. OpenCL has no recursion, so this file is included once for a mesh's tree and once for
 * the scene's: WALK(name) names its functions, and WALK(leaf) tests a leaf. */

/* Rays that have parted ways, each against all the children of its own node. They take steps in turn, and a
 * step has no branch, so the processor overlaps their cache misses and has little to mispredict. */
INLINE void WALK(apart)(const World *world, const Probe *p, int root, int lanes, Query *query, bool shadow) {
    Trail trails[LANES];
    int links[LANES];
    FOR_EACH_LANE (lane, lanes) {
        const Fork none = {0, 0};
        trails[lane].octant = octant_of(p, lane);
        trails[lane].depth = 0;
        trails[lane].forks[0] = none;
        links[lane] = root;
    }
    for (int at_nodes = lanes; lanes != 0;) {
        do {
            FOR_EACH_LANE (lane, at_nodes) {
                query_count(&query->node_tests, lane_numbers() == lane, 1);
                links[lane] =
                    trail_step(world, p, lane, LANE(query->t, lane), &trails[lane], links[lane], !shadow);
                prefetch_link(world, links[lane]);
                at_nodes ^= (links[lane] < 0) << lane;
            }
        } while (2 * count_bits(at_nodes) > count_bits(lanes));
        FOR_EACH_LANE (lane, lanes & ~at_nodes) {
            if (links[lane] != LINK_NONE)
                WALK(leaf)(world, p, links[lane], lane_numbers() == lane, query, shadow);
            if (links[lane] == LINK_NONE || trails[lane].depth == 0 ||
                (shadow && LANE(query->t, lane) < 0.0f)) {
                lanes ^= 1 << lane;
                continue;
            }
            links[lane] = trail_next(world, &trails[lane], trails[lane].depth, !shadow);
            at_nodes |= (links[lane] >= 0) << lane;
        }
    }
}

OUTLINE void WALK(closest_rays)(const World *world, const Probe *p, int link, int lanes, Query *query) {
    WALK(apart)(world, p, link, lanes, query, false);
}

OUTLINE void WALK(shadow_rays)(const World *world, const Probe *p, int link, int lanes, Query *query) {
    WALK(apart)(world, p, link, lanes, query, true);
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
    Fork forks[WALK_DEPTH], fork = {0, 0};
    int depth = 0;
    vfloat reaches = pick(members, query->t, splat(-1.0f));
    float reach = greatest(reaches);
    for (vmask lanes = members;;) {
        if (link >= 0 && count_lanes(lanes) > 1) {
            GLOBAL const float *node = world->nodes + link * NODE_WORDS;
            const int children = test_children(&beam, octant, node, reach, !shadow);
            query_count(&query->node_tests, lanes, 1);
            forks[depth] = fork;
            depth += fork.children != 0;
            fork.node = link * NODE_WORDS;
            fork.children = children;
        } else {
            if (link < 0)
                WALK(leaf)(world, p, link, lanes, query, shadow);
            else
                WALK(rays)(world, p, link, mask_bits(lanes), query, shadow);
            reaches = pick(members, query->t, splat(-1.0f));
            if (!shadow)
                reach = greatest(reaches);
            else if (!any_lane(reaches >= 0.0f))
                return;
        }
        do {
            if (fork.children == 0) {
                if (depth == 0)
                    return;
                fork = forks[--depth];
            }
            GLOBAL const float *box =
                child_box(world->nodes + fork.node, octant, first_bit(fork.children), !shadow);
            fork.children &= fork.children - 1;
            link = link_of(box);
            prefetch_link(world, link);
            lanes = test_child(p, octant, box, reaches);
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
