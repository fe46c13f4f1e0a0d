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
#include "kernels/lanes/maths.h"
#include "kernels/shading/block.h"

#include "embree.h"

/* Which of Embree's calls carry the rays, and which rays it is told are coherent. */
typedef struct {
    const char *name;
    enum { FORM_SINGLE, FORM_PACKET, FORM_STREAM } form;
    enum { COHERENT_NONE, COHERENT_EYE, COHERENT_ALL } coherent;
} Calls;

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
} Packet;

/* Packets from one tile that came by the same bounces, and go to the same light if any. */
typedef struct {
    const Packet *packets;
    int count; /* at most BLOCK_PACKETS */
    RayKind kind;
} Batch;

typedef struct {
    vfloat t, u, v;
    vvec normal;
    vint geometry, primitive; /* the first is negative for a miss */
} PeerHit;

typedef struct {
    ARRAY(Batch) batches;
    Packet *packets;
    size_t count, capacity; /* of packets */
} Recording;

/* False with a reason for a scene that holds more than spheres, triangles and plain materials. */
bool peer_open(Peer *peer, const Scene *scene, const Pack *pack, int threads, Error *error);
void peer_build(Peer *peer, enum RTCBuildQuality quality);
void peer_close(Peer *peer);

void peer_closest(const Peer *peer, Calls calls, Batch batch, PeerHit *hits);

/* The share of light that gets through. */
void peer_shadow(const Peer *peer, Calls calls, Batch batch, vvec *lights);

/* If `recording` is not null, `threads` must be 1, and it gets batches from all over the picture. */
void peer_render(const Peer *peer, Calls calls, const View *view, const Film *film, int threads,
                 Recording *recording, Rays *rays);

/* Seconds to trace the recorded closest-hit or shadow rays, without shading, on one thread. With null for
 * `calls` it is Glasswing's traversal that is timed. */
double replay(const Peer *peer, const Calls *calls, const View *view, const Recording *recording,
              bool shadows);

#endif
