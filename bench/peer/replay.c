/* Traversal alone: the same recorded packets, in the same order, through Embree and through the kernel. */
#include "base/system.h"
#include "peer.h"

#include "kernels/packets/trace.h"

/* Keeps the results alive, so that the compiler cannot drop the work. */
static volatile float sink;

static void through_kernel(const World *world, Batch batch, bool shadows) {
    const int count = batch.count;
    Line lines[BLOCK_PACKETS];
    Query queries[BLOCK_PACKETS];
    for (int i = 0; i < count; i++) {
        const Packet *p = &batch.packets[i];
        line_copy(&lines[i], &(Line){p->origin, p->dir});
        query_begin(&queries[i], p->reach > 0.0f, p->reach, shadows);
    }
    if (shadows)
        trace_shadows(world, lines, queries, count);
    else
        trace_closest(world, lines, queries, count);
    for (const Query *q = queries; q < queries + count; q++)
        sink = q->t[0] + (shadows ? q->light.x[0] : q->u[0] + q->v[0] + (float)q->leaf[0]);
}

double replay(const Peer *peer, const Calls *calls, const View *view, const Recording *recording,
              bool shadows) {
    const World world = pack_world(peer->pack, view);
    const double start = clock_now();
    for (size_t i = 0; i < recording->batches.count; i++) {
        const Batch batch = recording->batches.items[i];
        PeerHit hits[BLOCK_PACKETS];
        vvec lights[BLOCK_PACKETS];
        if ((batch.kind == RAYS_SHADOW) != shadows)
            continue;
        if (!calls)
            through_kernel(&world, batch, shadows);
        else if (shadows)
            peer_shadow(peer, *calls, batch, lights);
        else
            peer_closest(peer, *calls, batch, hits);
    }
    return clock_now() - start;
}
