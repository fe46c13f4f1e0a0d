/* The scene as Embree holds it. */
#include "base/system.h"
#include "base/text.h"
#include "pack/parts.h"
#include "peer.h"

#include "kernels/geometry/shapes.h"

enum { SHAPES_MOST = 16 };

/* Embree leaves out a triangle whose corners are out of range. */
#define LEFT_OUT (~0U)

#define COUNT_IN(pack, name, type) (PACK_BUFFER(pack, name)->size / sizeof(type))

/* A PackedTriangle is four triples, of which the first three are its corners. */
static bool add_corners(Peer *peer, size_t first, size_t end, bool placed) {
    bool ok = true;
    for (size_t i = 3 * first; ok && i < 3 * end; i++)
        ok = placed ? ARRAY_PUSH(&peer->placed_corners, (unsigned)(i + i / 3))
                    : ARRAY_PUSH(&peer->corners, (unsigned)(i + i / 3));
    return ok;
}

/* Glasswing stores a sliced face several times. Embree gets it once, and splits it as it sees fit. */
static bool add_mesh(Peer *peer, const StoredMesh *stored, bool placed) {
    unsigned *corners = peer->corners.items + 3 * stored->first_triangle;
    bool *seen = calloc(stored->faces, sizeof *seen);
    if (!seen)
        return false;
    for (size_t i = 0; i < 3 * stored->triangles; i += 3) {
        if (seen[stored->order[i / 3]])
            corners[i] = corners[i + 1] = corners[i + 2] = LEFT_OUT;
        seen[stored->order[i / 3]] = true;
    }
    free(seen);
    return !placed || ARRAY_APPEND(&peer->placed_corners, corners, 3 * stored->triangles);
}

bool peer_open(Peer *peer, const Scene *scene, const Pack *pack, int threads, Error *error) {
    const size_t triangles = COUNT_IN(pack, triangles, PackedTriangle);
    *peer = (Peer){.pack = pack};
    bool ok =
        add_corners(peer, 0, triangles, false) &&
        add_corners(peer, PACK_BUFFER(pack, triangles)->head_size / sizeof(PackedTriangle), triangles, true);
    for (size_t i = 0; ok && i < pack->placements.count; i++) {
        const Placement *placement = &pack->placements.items[i];
        ok = add_mesh(peer, pack_find_mesh(pack, placement), !pack_needs_instance(pack, scene, placement));
    }
    for (size_t i = 0; ok && i < scene->objects.count; i++) {
        const int tag = LEAF_TAG(pack->leaves.items[i]);
        ok = scene->objects.items[i].kind == OBJECT_MESH || (tag != TAG_PLANE && tag != TAG_SHAPE) ||
             ARRAY_PUSH(&peer->shapes, pack->leaves.items[i]);
    }
    if (!ok || peer->shapes.count > SHAPES_MOST)
        return FAIL(error, ok ? "Embree has no boxes or cones" : "out of memory");
    char configuration[96];
    text_format(configuration, sizeof configuration, "threads=%d,start_threads=1,hugepages=1", threads);
    peer->device = rtcNewDevice(configuration);
    return peer->device || FAIL(error, "Embree did not start");
}

/* Embree takes a triangle's front from the order of its corners. */
static bool faces_as_wound(const PackedTriangle *t) {
    const vvec across = cross3(sub(splat3(t->b), splat3(t->a)), sub(splat3(t->c), splat3(t->a)));
    return any_lane(dot3(across, splat3(t->normal)) > 0.0f);
}

static bool lets_light_by(const World *world, int material) {
    return material_is_clear(world, material) || material_filters(world, material);
}

static int geometry_of(const World *world, int triangle) {
    const bool backless = skips_backs(world) && triangle_is_backless(world, triangle, -1) &&
                          faces_as_wound(&world->triangles[triangle]);
    return (backless ? GEOMETRY_BACKLESS : 0) |
           (lets_light_by(world, triangle_material(world, triangle, -1)) ? GEOMETRY_CLEAR : 0);
}

bool peer_sort(Peer *peer, const World *world, Error *error) {
    const size_t count = peer->placed_corners.count;
    peer->sorted = true;
    peer->clear_triangles = HAS(world, FEATURE_INSTANCES);
    for (size_t i = 0; i < count; i++) {
        const unsigned corner = peer->placed_corners.items[i];
        if (corner == LEFT_OUT)
            continue;
        const int geometry = geometry_of(world, (int)(corner / 4));
        while (peer->sorted_corners[geometry].count < count)
            if (!ARRAY_PUSH(&peer->sorted_corners[geometry], LEFT_OUT))
                return FAIL_MEMORY(error);
        peer->sorted_corners[geometry].items[i] = corner;
        peer->clear_triangles |= (geometry & GEOMETRY_CLEAR) != 0;
    }
    for (size_t i = 0; i < COUNT_IN(peer->pack, spheres, PackedSphere); i++)
        peer->clear_spheres |= lets_light_by(world, world->spheres[i].material);
    return true;
}

static void skip_backs(const struct RTCFilterFunctionNArguments *a) {
    const float *dir = (const float *)a->ray + offsetof(struct RTCRay, dir_x) / 4 * a->N,
                *normal = (const float *)a->hit + offsetof(struct RTCHit, Ng_x) / 4 * a->N;
    for (unsigned i = 0, n = a->N; i < n; i++)
        a->valid[i] &=
            -(dir[i] * normal[i] + dir[n + i] * normal[n + i] + dir[2 * n + i] * normal[2 * n + i] <= 0);
}

static RTCScene new_scene(const Peer *peer, enum RTCBuildQuality quality) {
    RTCScene scene = rtcNewScene(peer->device);
    rtcSetSceneBuildQuality(scene, quality);
    rtcSetSceneFlags(scene, !peer->sorted && (peer->pack->features & (FEATURE_TRANSPARENCY | FEATURE_CUTOUTS))
                                ? EMBREE_FILTERED_SCENE
                                : RTC_SCENE_FLAG_NONE);
    return scene;
}

static void attach(RTCScene scene, RTCGeometry geometry, enum RTCBuildQuality quality, unsigned id) {
    rtcSetGeometryBuildQuality(geometry, quality);
    rtcCommitGeometry(geometry);
    rtcAttachGeometryByID(scene, geometry, id);
    rtcReleaseGeometry(geometry);
}

static void attach_triangles(const Peer *peer, RTCScene scene, const unsigned *corners, size_t count,
                             enum RTCBuildQuality quality, unsigned id) {
    RTCGeometry triangles = rtcNewGeometry(peer->device, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(triangles, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                               PACK_BUFFER(peer->pack, triangles)->data, 0, sizeof(Triple),
                               COUNT_IN(peer->pack, triangles, Triple) - 1);
    rtcSetSharedGeometryBuffer(triangles, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, corners, 0,
                               3 * sizeof(unsigned), count);
    if (id & GEOMETRY_CLEAR)
        rtcSetGeometryOccludedFilterFunction(triangles, peer_filter);
    if (id & GEOMETRY_BACKLESS)
        rtcSetGeometryIntersectFilterFunction(triangles, skip_backs);
    attach(scene, triangles, quality, id);
}

/* Instances of one mesh share its scene. */
static void attach_instances(const Peer *peer, enum RTCBuildQuality quality) {
    const PackedInstance *instances = (const PackedInstance *)PACK_BUFFER(peer->pack, instances)->data;
    const size_t count = COUNT_IN(peer->pack, instances, PackedInstance);
    RTCScene *meshes = calloc(peer->pack->meshes.count + 1, sizeof *meshes);
    for (size_t i = 0; meshes && i < count; i++) {
        size_t mesh = 0;
        while (peer->pack->meshes.items[mesh].first_triangle != (size_t)instances[i].first)
            mesh++;
        if (!meshes[mesh]) {
            meshes[mesh] = new_scene(peer, quality);
            attach_triangles(peer, meshes[mesh], peer->corners.items + 3 * instances[i].first,
                             (size_t)instances[i].count, quality, peer->sorted ? GEOMETRY_CLEAR : 0);
            rtcCommitScene(meshes[mesh]);
        }
        const PackedAffine *m = &instances[i].to_world;
        const float rows[] = {m->x.x, m->x.y,      m->x.z, m->offset.x, m->y.x, m->y.y,
                              m->y.z, m->offset.y, m->z.x, m->z.y,      m->z.z, m->offset.z};
        RTCGeometry instance = rtcNewGeometry(peer->device, RTC_GEOMETRY_TYPE_INSTANCE);
        rtcSetGeometryInstancedScene(instance, meshes[mesh]);
        rtcSetGeometryTransform(instance, 0, RTC_FORMAT_FLOAT3X4_ROW_MAJOR, rows);
        attach(peer->scene, instance, quality, (unsigned)(GEOMETRY_FIRST_INSTANCE + i));
    }
    for (size_t i = 0; meshes && i < peer->pack->meshes.count; i++)
        if (meshes[i])
            rtcReleaseScene(meshes[i]);
    free(meshes);
}

void peer_build(Peer *peer, enum RTCBuildQuality quality) {
    if (peer->scene)
        rtcReleaseScene(peer->scene);
    const double start = clock_now();
    peer->scene = new_scene(peer, quality);
    const size_t placed = peer->placed_corners.count / 3;
    if (!peer->sorted && placed > 0)
        attach_triangles(peer, peer->scene, peer->placed_corners.items, placed, quality, 0);
    for (unsigned id = 0; id < GEOMETRY_SPHERES; id++)
        if (peer->sorted_corners[id].count > 0)
            attach_triangles(peer, peer->scene, peer->sorted_corners[id].items, placed, quality, id);
    if (COUNT_IN(peer->pack, spheres, PackedSphere) > 0) {
        RTCGeometry spheres = rtcNewGeometry(peer->device, RTC_GEOMETRY_TYPE_SPHERE_POINT);
        rtcSetSharedGeometryBuffer(spheres, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT4,
                                   PACK_BUFFER(peer->pack, spheres)->data, 0, sizeof(PackedSphere),
                                   COUNT_IN(peer->pack, spheres, PackedSphere));
        if (peer->clear_spheres)
            rtcSetGeometryOccludedFilterFunction(spheres, peer_filter);
        attach(peer->scene, spheres, quality, GEOMETRY_SPHERES);
    }
    attach_instances(peer, quality);
    rtcCommitScene(peer->scene);
    peer->build_seconds = clock_now() - start;
}

void peer_close(Peer *peer) {
    if (peer->scene)
        rtcReleaseScene(peer->scene);
    if (peer->device)
        rtcReleaseDevice(peer->device);
    free(peer->corners.items);
    free(peer->placed_corners.items);
    for (int id = 0; id < GEOMETRY_SPHERES; id++)
        free(peer->sorted_corners[id].items);
    free(peer->shapes.items);
}
