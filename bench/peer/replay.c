/* Traversal alone: the same recorded packets, in the same order, through Embree and through the kernel. */
#include "base/system.h"
#include "peer.h"

#include "kernels/trace_wave.h"

/* Keeps the results alive, so that the compiler cannot drop the work. */
static volatile float sink;

static int by_wave(const void *first, const void *second) {
    const Recorded *a = first, *b = second;
    return a->wave != b->wave ? (a->wave > b->wave) - (a->wave < b->wave)
                              : (a->place > b->place) - (a->place < b->place);
}

void recording_sort(Recording *recording) {
    qsort(recording->items, recording->count, sizeof(Recorded), by_wave);
}

static void through_kernel(const World *world, const Recorded *wave, int count, bool shadows) {
    Line lines[BLOCK_PACKETS];
    Query queries[BLOCK_PACKETS];
    for (int i = 0; i < count; i++) {
        const Packet *p = &wave[i].packet;
        lines[i] = (Line){p->origin, p->dir};
        query_begin(&queries[i], p->reach > 0.0f, p->reach, shadows);
    }
    if (shadows)
        trace_shadows(world, lines, queries, count);
    else
        trace_closest(world, lines, queries, count);
    for (const Query *q = queries; q < queries + count; q++)
        sink = q->t[0] + (shadows ? q->light.x[0] : q->u[0] + q->v[0] + (float)q->leaf[0]);
}

static void through_embree(const Peer *peer, Calls calls, const Recorded *wave, int count, bool shadows) {
    for (int i = 0; i < count; i++) {
        PeerHit hit;
        vvec light;
        if (shadows)
            peer_shadow(peer, calls, &wave[i].packet, &light);
        else
            peer_closest(peer, calls, &wave[i].packet, &hit);
    }
}

double replay(const Peer *peer, Calls calls, const View *view, const Recording *recording, bool shadows) {
    const World world = pack_world(peer->pack, view);
    const Recorded *end = recording->items + recording->count;
    const double start = clock_now();
    for (const Recorded *wave = recording->items; wave < end;) {
        int count = 1;
        while (count < BLOCK_PACKETS && wave + count < end && wave[count].wave == wave->wave)
            count++;
        if ((wave->packet.kind == RAYS_SHADOW) == shadows && calls == CALLS_KINDS)
            through_kernel(&world, wave, count, shadows);
        else if ((wave->packet.kind == RAYS_SHADOW) == shadows)
            through_embree(peer, calls, wave, count, shadows);
        wave += count;
    }
    return clock_now() - start;
}
