/* Glasswing's own render loop and shading, with Embree in place of its traversal. So both trace the same
 * rays, in the same waves, and neither wins on shading. */
#if defined(__AVX512F__) && defined(__AVX512DQ__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif
#ifndef FEATURES
#define FEATURES FEATURES_FULL
#endif
#define SURFACE_GAP 0x1p-17f /* Embree's tests round more coarsely than Glasswing's */

#include "device/device.h"
#include "kernels/geometry/surface.h"
#include "kernels/packets/roots.h"
#include "kernels/shading/block.h"

#include "embree.h"

/* Which of Embree's calls carry the rays, and which rays it is told are coherent. */
typedef struct {
    const char *name;
    enum { FORM_SINGLE, FORM_PACKET, FORM_STREAM } form;
    enum { COHERENT_NONE, COHERENT_EYE, COHERENT_ALL } coherent;
} Calls;

typedef enum { RAYS_EYE, RAYS_SECONDARY, RAYS_SHADOW, RAYS_DIFFUSE } RayKind;

/* A geometry of triangles is named by the first two, as bits. They all number their triangles alike. */
enum { GEOMETRY_BACKLESS = 1, GEOMETRY_CLEAR = 2, GEOMETRY_SPHERES = 4, GEOMETRY_FIRST_INSTANCE };

/* Embree reads the pack's own triangles and spheres. It has no planes, boxes or cones, so the kernel tests
 * those few. */
typedef struct {
    RTCDevice device;
    RTCScene scene;
    const Pack *pack;
    ARRAY(unsigned) corners;                          /* of every stored triangle */
    ARRAY(unsigned) placed_corners;                   /* of those that are in no instance */
    ARRAY(unsigned) sorted_corners[GEOMETRY_SPHERES]; /* the same, for each geometry */
    bool sorted, clear_triangles, clear_spheres;
    ARRAY(int) shapes;
    double build_seconds;
} Peer;

typedef struct {
    Line lines[WAVE_PACKETS];
    Query queries[WAVE_PACKETS];
    int count;
    RayKind kind;
} Batch;

typedef struct {
    Batch *batches;
    size_t count, capacity;
} Recording;

/* What the render loop takes for its World. */
typedef struct {
    World world;
    const Peer *peer;
    Calls calls;
    Recording *recording; /* may be null */
} PeerWorld;

/* False with a reason for a scene that has more than a few boxes and cones. */
bool peer_open(Peer *peer, const Scene *scene, const Pack *pack, int threads, Error *error);
/* Sorts the triangles into geometries, so that only those which need a filter have one: to let shadow rays
 * through, or to skip the backs that the kernel skips. Otherwise a scene with glass or holes filters every
 * shadow ray's hits, and shading sends a ray on from a back. Instances are always like that. */
bool peer_sort(Peer *peer, const World *world, Error *error);
void peer_build(Peer *peer, enum RTCBuildQuality quality);
void peer_close(Peer *peer);

void peer_trace(const PeerWorld *w, RayKind kind, const Line *lines, Query *queries, int count,
                RootSet roots);

/* For shadow rays, through glass and holes. */
void peer_filter(const struct RTCFilterFunctionNArguments *a);

/* Builds of the render loop, for the same sets of features as `cpu` has. Each traces its frame's first block.
 */
typedef void PeerKernel(const PeerWorld *w, float *linear, Rays *rays);
PeerKernel peer_kernel_PLAIN, peer_kernel_CLASSIC, peer_kernel_FULL;

/* If `recording` is not null, `threads` must be 1, and it gets batches from all over the picture. */
void peer_render(const Peer *peer, Calls calls, const View *view, const Film *film, int threads,
                 Recording *recording, Rays *rays);

/* Adds a wave of cosine-weighted bounces for each wave of eye rays. */
void recording_add_bounces(const World *world, Recording *recording);
/* Seconds to trace the recorded rays of a kind, without shading, on one thread; RAYS_SECONDARY takes in the
 * eye rays. With null for `calls` it is Glasswing's traversal that is timed. */
double replay(const Peer *peer, const Calls *calls, const View *view, const Recording *recording,
              RayKind kind);
