/* A Whitted tracer on Embree, for scenes of spheres and triangles. It traces the rays that Glasswing does,
 * and shades them in SIMD lanes as Glasswing does, so that neither wins on shading. */
#ifndef BENCH_PEER_PEER_H
#define BENCH_PEER_PEER_H

#if defined(__AVX512F__) && defined(__AVX512DQ__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif
#define FEATURES FEATURES_PLAIN

#include "device/device.h"
#include "kernels/maths.h"

#include <embree3/rtcore.h>

/* Which of Embree's calls carry a packet's rays. */
typedef enum { CALLS_SINGLE, CALLS_PACKET, CALLS_COHERENT_EYE, CALLS_COHERENT, CALLS_KINDS } Calls;
typedef enum { RAYS_EYE, RAYS_SECONDARY, RAYS_SHADOW } RayKind;

/* Triangles are geometry 0 and spheres geometry 1, both in world space. */
typedef struct {
    RTCDevice device;
    RTCScene scene;
    const Pack *pack; /* only for its materials and lights */
    ARRAY(Point) positions;
    ARRAY(unsigned) indices;
    ARRAY(PackedFace) faces;
    ARRAY(PackedSphere) spheres;
    bool has_glass;
    double build_seconds;
} Peer;

/* A lane is live where `reach` is positive. */
typedef struct {
    vvec origin, dir;
    vfloat reach;
    int kind;
} Packet;

typedef struct {
    vfloat t, u, v;
    vvec normal;
    vint geometry, primitive; /* the first is negative for a miss */
} PeerHit;

/* Packets with the same `wave` come from one tile, by the same bounces, and go to the same light if any. */
typedef struct {
    Packet packet;
    uint64_t wave;
    size_t place; /* in the order of tracing */
} Recorded;

typedef struct {
    Recorded *items;
    size_t count, capacity;
} Recording;

/* False with a reason for a scene that holds more than spheres, triangles and plain materials. */
bool peer_open(Peer *peer, const Scene *scene, const Pack *pack, int threads, Error *error);
void peer_build(Peer *peer, enum RTCBuildQuality quality);
void peer_close(Peer *peer);

void peer_closest(const Peer *peer, Calls calls, const Packet *packet, PeerHit *hit);

/* The share of light that gets through. */
void peer_shadow(const Peer *peer, Calls calls, const Packet *packet, vvec *light);

/* If `recording` is not null, `threads` must be 1, and it gets packets from all over the picture. */
void peer_render(const Peer *peer, Calls calls, const View *view, const Film *film, int threads,
                 Recording *recording, Rays *rays);

/* Brings each wave's packets together. */
void recording_sort(Recording *recording);

/* Seconds to trace the recorded closest-hit or shadow packets, without shading, on one thread. With
 * CALLS_KINDS for `calls` it is Glasswing's traversal that is timed. */
double replay(const Peer *peer, Calls calls, const View *view, const Recording *recording, bool shadows);

#endif
