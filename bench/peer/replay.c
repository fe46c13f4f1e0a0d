/* Traversal alone: the same recorded packets through Embree and through the kernel's own trace(). */
#include "base/system.h"
#include "peer.h"

#include "kernels/trace_packet.h"

/* Keeps the results alive, so that the compiler cannot drop the work. */
static volatile float sink;

double replay(const Peer *peer, Calls calls, const View *view, const Recording *recording, bool shadows) {
    const World world = pack_world(peer->pack, view);
    const double start = clock_now();
    for (const Packet *p = recording->items; p < recording->items + recording->count; p++) {
        if ((p->kind == RAYS_SHADOW) != shadows)
            continue;
        Query query;
        PeerHit hit;
        query_begin(&query, p->reach > 0.0f, p->reach);
        if (calls == CALLS_KINDS && shadows)
            trace(&world, p->origin, p->dir, &query, true);
        else if (calls == CALLS_KINDS)
            trace(&world, p->origin, p->dir, &query, false);
        else if (shadows)
            peer_shadow(peer, calls, p, &query.light);
        else
            peer_closest(peer, calls, p, &hit);
        sink = query.t[0] + query.light.x[0] + query.u[0] + query.v[0] + (float)query.leaf[0];
    }
    return clock_now() - start;
}
