/* The kernel's render loop over Embree. Compiled once for each FEATURE_SET. */
#define JOIN_NOW(a, b) a##b
#define JOIN(a, b) JOIN_NOW(a, b)
#define FEATURES JOIN(FEATURES_, FEATURE_SET)
#include "peer.h"

INLINE void trace_closest(const World *world, const Line *lines, Query *queries, int count) {
    const bool from_eye = !any_lane(largest(abs3(sub(lines->origin, splat3(world->frame.eye)))) > 0.0f);
    peer_trace((const PeerWorld *)world, from_eye ? RAYS_EYE : RAYS_SECONDARY, lines, queries, count);
}

INLINE void trace_shadows(const World *world, const Line *lines, Query *queries, int count) {
    if (count > 0)
        peer_trace((const PeerWorld *)world, RAYS_SHADOW, lines, queries, count);
}

INLINE bool frustum_may_hit(const World *world, const Line *corners) {
    return (void)world, (void)corners, true;
}

#include "kernels/packets/render.h"

void JOIN(peer_kernel_, FEATURE_SET)(const PeerWorld *w, float *linear, int left, int top, Rays *rays) {
    RayCounts counts = {{0}};
    Targets targets = {0};
    targets.linear = linear;
    render_block(&w->world, targets, left, top, 0, &counts);
    for (int i = 0; i < COUNT_KINDS; i++)
        rays->of[i] += counts.of[i];
}
