/* Takes bundles down a tree. OpenCL has no recursion, so this file is included once for a mesh's tree and
 * once for the scene's: WALK(name) names its functions, and WALK(leaf) tests a leaf. */

/* The beam round the whole bundle culls a node's children in one test. The packets' own beams, one in each
 * lane, then meet each child that is left in another. Rays are looked at only in the leaves, and those of
 * triangles wait in the batch. */
OUTLINE void WALK(bundle)(const World *world, Bundle *b, int link, bool shadow) {
    Fork forks[2 * TREE_DEPTH + 1], fork = {world->nodes, 0, 0};
    int depth = 0;
    for (int packets = mask_bits(b->reach >= 0.0f);;) {
        if (packets != 0 && link >= 0) {
            forks[depth] = fork;
            depth += fork.children != 0;
            fork = fork_make(world, b, link, packets, shadow);
        } else if (packets != 0) {
            WALK(leaf)(world, b, link, packets, shadow);
        }
        if (fork.children == 0 && depth > 0)
            fork = forks[--depth];
        if (WITH_TRIANGLES)
            batch_runs(world, b, &fork, shadow);
        const bool last = fork.children == 0 && depth == 0;
        if (WITH_TRIANGLES && b->batch.count >= (last ? 1 : BATCH_ENOUGH))
            batch_test(world, b, shadow);
        if (last || b->farthest < 0.0f)
            return;
        packets = fork.children == 0 ? 0 : fork_take(&fork, b, &link, shadow);
    }
}

/* Traces `packets` from `root`, among LANES lines whose idle lanes are filled. Returns those that it left
 * unfinished because their rays are too far apart. */
INLINE int WALK(packets)(const World *world, const Line *lines, const Span *span, Query *queries, int packets,
                         int root, int instance, float *girth_most, bool shadow) {
    const vfloat reach = reach_of_each(queries);
    Bundle b;
    b.span = span;
    b.lines = lines;
    b.queries = queries;
    b.instance = instance;
    b.girth_most = girth_most;
    b.girth = range_size(&span->origin);
    b.flare = range_size(&span->dir);
    b.parted = packets & ~mask_bits(b.flare < largest(abs3(span->dir.ends[0])) * FLARE_MOST);
    if (girth_most)
        b.parted |= packets & bits_below(splat(*girth_most), b.girth);
    for (int todo = packets & ~b.parted; todo != 0;) {
        bundle_aim(&b, &reach, &todo);
        WALK(bundle)(world, &b, root, shadow);
    }
    return b.parted;
}
