/* Traversal alone: the same recorded waves, in the same order, through Embree and through the kernel. */
#include "base/hash.h"
#include "base/system.h"
#include "peer.h"

#include "kernels/packets/trace.h"

/* Keeps the results alive, so that the compiler cannot drop the work. */
static volatile float sink;

static vfloat random_lanes(uint64_t *seed) {
    vfloat values = splat(0);
    for (int lane = 0; lane < LANES; lane++)
        values[lane] = (float)hash_random(seed);
    return values;
}

void recording_add_bounces(const World *world, Recording *recording) {
    uint64_t seed = 1;
    for (size_t i = 0, count = recording->count; i < count && recording->count < recording->capacity; i++) {
        if (recording->batches[i].kind != RAYS_EYE)
            continue;
        Batch eye = recording->batches[i], *bounces = &recording->batches[recording->count];
        trace_closest(world, eye.lines, eye.queries, eye.count, EVERY_ROOT);
        *bounces = (Batch){.kind = RAYS_DIFFUSE};
        for (int k = 0; k < eye.count; k++) {
            const vmask met = eye.queries[k].leaf != LINK_NONE;
            if (!any_lane(met))
                continue;
            Surface s;
            Triad triangles;
            surface_make(world, eye.lines[k].origin, eye.lines[k].dir, &eye.queries[k], met, &triangles, &s);
            const vfloat spread = random_lanes(&seed);
            const vvec dir =
                unit(around(s.at.face, on_circle(vsqrt(spread), random_lanes(&seed), vsqrt(1.0f - spread))));
            bounces->lines[bounces->count] = (Line){spawn_origin(&s.at, dir), dir};
            query_begin(&bounces->queries[bounces->count++], met, splat(FAR_AWAY), false);
        }
        recording->count += bounces->count > 0;
    }
}

double replay(const Peer *peer, const Calls *calls, const View *view, const Recording *recording,
              RayKind kind) {
    PeerWorld w = {pack_world(peer->pack, view), peer, calls ? *calls : (Calls){0}};
    w.world.frame.flags &=
        ~FRAME_BACKLESS;        /* the recorded rays stop at back faces, as Embree's plain ones do */
    if (kind == RAYS_DIFFUSE) { /* only `path` sends such rays, and it has strays in smaller scenes */
        View bounced = *view;
        bounced.settings.integrator = INTEGRATOR_PATH;
        w.world.frame.features |= pack_features(peer->pack, &bounced) & FEATURE_STRAYS;
    }
    double seconds = 0;
    for (const Batch *recorded = recording->batches; recorded < recording->batches + recording->count;
         recorded++) {
        if (MAX(recorded->kind, RAYS_SECONDARY) != kind)
            continue;
        Batch batch = *recorded;
        const double start = clock_now();
        if (calls)
            peer_trace(&w, batch.kind, batch.lines, batch.queries, batch.count, EVERY_ROOT);
        else if (kind == RAYS_SHADOW)
            trace_shadows(&w.world, batch.lines, batch.queries, batch.count, EVERY_ROOT, &(float){FAR_AWAY});
        else
            trace_closest(&w.world, batch.lines, batch.queries, batch.count, EVERY_ROOT);
        seconds += clock_now() - start;
        sink = batch.queries->t[0];
    }
    return seconds;
}
