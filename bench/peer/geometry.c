/* The scene as Embree holds it. */
#include "base/system.h"
#include "base/text.h"
#include "pack/parts.h"
#include "peer.h"

static bool add_mesh(Peer *peer, const Object *object) {
    const Mesh *mesh = object->mesh;
    const Affine to_world = object_placement(object), to_local = affine_inverse(&to_world);
    const int first = (int)peer->positions.count,
              materials = (int)pack_find_mesh(peer->pack, mesh)->first_material;
    bool ok = true;
    for (size_t i = 0; ok && i < mesh->positions.count; i++)
        ok =
            ARRAY_PUSH(&peer->positions, point_of(affine_point(&to_world, vec_of(mesh->positions.items[i]))));
    for (const Face *face = mesh->faces.items; ok && face < mesh->faces.items + mesh->faces.count; face++) {
        Triple normals[3] = {{0}};
        for (int k = 0; ok && k < 3; k++) {
            ok = ARRAY_PUSH(&peer->indices, (unsigned)(first + face->corners[k].position));
            if (face_has_normals(face))
                normals[k] = triple_of(vec_unit(
                    affine_normal_back(&to_local, vec_of(mesh->normals.items[face->corners[k].normal]))));
        }
        const int material =
            object->material >= 0 ? pack_material_number(peer->pack, object) : materials + face->material;
        const PackedFace packed = {normals[0], normals[1], normals[2],
                                   material << FACE_MATERIAL_SHIFT |
                                       (face_has_normals(face) ? SHADE_PHONG : SHADE_FLAT)};
        ok = ok && ARRAY_PUSH(&peer->faces, packed);
    }
    return ok;
}

bool peer_open(Peer *peer, const Scene *scene, const Pack *pack, int threads, Error *error) {
    *peer = (Peer){.pack = pack, .has_glass = (pack->features & FEATURE_TRANSPARENCY) != 0};
    bool ok = pack->features <= FEATURES_PLAIN || FAIL(error, "the peer has only plain materials and lights");
    for (const Object *object = scene->objects.items;
         ok && object < scene->objects.items + scene->objects.count; object++) {
        double radius;
        if (object_is_round(object, &radius)) {
            const PackedSphere sphere = {.centre = triple_of(object->position),
                                         .radius = (float)radius,
                                         .material = pack_material_number(pack, object)};
            ok = ARRAY_PUSH(&peer->spheres, sphere) || FAIL_MEMORY(error);
        } else {
            ok = object->kind == OBJECT_MESH ? add_mesh(peer, object) || FAIL_MEMORY(error)
                                             : FAIL(error, "the peer has only spheres and meshes");
        }
    }
    char configuration[96];
    text_format(configuration, sizeof configuration, "threads=%d,start_threads=1,hugepages=1", threads);
    /* Embree reads 16 bytes at the last vertex. */
    ok = ok && (ARRAY_RESERVE(&peer->positions, peer->positions.count + 1) || FAIL_MEMORY(error));
    peer->device = ok ? rtcNewDevice(configuration) : NULL;
    return ok && (peer->device || FAIL(error, "Embree did not start"));
}

static void attach(const Peer *peer, RTCGeometry geometry, enum RTCBuildQuality quality, unsigned id) {
    rtcSetGeometryBuildQuality(geometry, quality);
    rtcCommitGeometry(geometry);
    rtcAttachGeometryByID(peer->scene, geometry, id);
    rtcReleaseGeometry(geometry);
}

void peer_build(Peer *peer, enum RTCBuildQuality quality) {
    if (peer->scene)
        rtcReleaseScene(peer->scene);
    const double start = clock_now();
    peer->scene = rtcNewScene(peer->device);
    rtcSetSceneBuildQuality(peer->scene, quality);
    rtcSetSceneFlags(peer->scene, peer->has_glass ? EMBREE_FILTERED_SCENE : RTC_SCENE_FLAG_NONE);
    if (peer->faces.count > 0) {
        RTCGeometry triangles = rtcNewGeometry(peer->device, RTC_GEOMETRY_TYPE_TRIANGLE);
        rtcSetSharedGeometryBuffer(triangles, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                   peer->positions.items, 0, sizeof(Point), peer->positions.count);
        rtcSetSharedGeometryBuffer(triangles, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, peer->indices.items,
                                   0, 3 * sizeof(unsigned), peer->faces.count);
        attach(peer, triangles, quality, 0);
    }
    if (peer->spheres.count > 0) {
        RTCGeometry spheres = rtcNewGeometry(peer->device, RTC_GEOMETRY_TYPE_SPHERE_POINT);
        rtcSetSharedGeometryBuffer(spheres, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT4, peer->spheres.items,
                                   0, sizeof(PackedSphere), peer->spheres.count);
        attach(peer, spheres, quality, 1);
    }
    rtcCommitScene(peer->scene);
    peer->build_seconds = clock_now() - start;
}

void peer_close(Peer *peer) {
    if (peer->scene)
        rtcReleaseScene(peer->scene);
    if (peer->device)
        rtcReleaseDevice(peer->device);
    free(peer->positions.items);
    free(peer->indices.items);
    free(peer->faces.items);
    free(peer->spheres.items);
}
