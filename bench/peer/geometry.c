/* The scene as Embree holds it, and the calls that trace it. */
#include "base/system.h"
#include "base/text.h"
#include "pack/parts.h"
#include "peer.h"

#define JOINED(name, lanes) name##lanes
#define EXPAND_JOINED(name, lanes) JOINED(name, lanes)
#define FOR_LANES(name) EXPAND_JOINED(name, LANES)

typedef struct FOR_LANES(RTCRay) WideRay;
typedef struct FOR_LANES(RTCRayHit) WideRayHit;

typedef struct {
    struct RTCIntersectContext embree;
    const Peer *peer;
    vvec light;
} ShadowContext;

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
    rtcSetSceneFlags(peer->scene,
                     peer->has_glass ? RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION : RTC_SCENE_FLAG_NONE);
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

static inline struct RTCIntersectContext context_for(Calls calls, int kind) {
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    if (calls == CALLS_COHERENT || (calls == CALLS_COHERENT_EYE && kind == RAYS_EYE))
        context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    return context;
}

static inline struct RTCRay single_ray(const Packet *p, int i) {
    return (struct RTCRay){p->origin.x[i], p->origin.y[i],
                           p->origin.z[i], 0,
                           p->dir.x[i],    p->dir.y[i],
                           p->dir.z[i],    0,
                           p->reach[i],    ~0U,
                           (unsigned)i,    0};
}

static inline void fill_wide_ray(const Packet *p, WideRay *ray) {
    const vfloat zero = splat(0), rows[] = {p->origin.x,
                                            p->origin.y,
                                            p->origin.z,
                                            zero,
                                            p->dir.x,
                                            p->dir.y,
                                            p->dir.z,
                                            zero,
                                            p->reach,
                                            from_bits(splat_int(-1)),
                                            from_bits(lane_numbers()),
                                            zero};
    memcpy(ray, rows, sizeof *ray);
}

void peer_closest(const Peer *peer, Calls calls, const Packet *packet, PeerHit *hit) {
    struct RTCIntersectContext context = context_for(calls, packet->kind);
    const vmask live = packet->reach > 0.0f;
    if (calls == CALLS_SINGLE) {
        *hit = (PeerHit){.geometry = splat_int(-1)};
        FOR_EACH_LANE (i, mask_bits(live)) {
            struct RTCRayHit one = {single_ray(packet, i), {.geomID = RTC_INVALID_GEOMETRY_ID}};
            rtcIntersect1(peer->scene, &context, &one);
            hit->t[i] = one.ray.tfar;
            hit->u[i] = one.hit.u;
            hit->v[i] = one.hit.v;
            hit->normal.x[i] = one.hit.Ng_x;
            hit->normal.y[i] = one.hit.Ng_y;
            hit->normal.z[i] = one.hit.Ng_z;
            hit->geometry[i] = (int)one.hit.geomID;
            hit->primitive[i] = (int)one.hit.primID;
        }
        return;
    }
    WideRayHit wide;
    fill_wide_ray(packet, &wide.ray);
    memset(&wide.hit, 0, sizeof wide.hit);
    memset(wide.hit.geomID, 0xff, sizeof wide.hit.geomID);
    FOR_LANES(rtcIntersect)((const int *)&live, peer->scene, &context, &wide);
    *hit = (PeerHit){load_row(wide.ray.tfar),
                     load_row(wide.hit.u),
                     load_row(wide.hit.v),
                     vec(load_row(wide.hit.Ng_x), load_row(wide.hit.Ng_y), load_row(wide.hit.Ng_z)),
                     splat_int(0),
                     splat_int(0)};
    memcpy(&hit->geometry, wide.hit.geomID, sizeof hit->geometry);
    memcpy(&hit->primitive, wide.hit.primID, sizeof hit->primitive);
}

/* Lets a shadow ray go on through glass, dimmed. */
static void pass_glass(const struct RTCFilterFunctionNArguments *arguments) {
    ShadowContext *context = (ShadowContext *)arguments->context;
    const Peer *peer = context->peer;
    const PackedMaterial *materials = (const PackedMaterial *)PACK_BUFFER(peer->pack, materials)->data;
    /* Each field of the rays and hits is a row of N. */
    const unsigned *ray_ids =
        (const unsigned *)arguments->ray + offsetof(struct RTCRay, id) / 4 * arguments->N;
    const unsigned *primitives =
        (const unsigned *)arguments->hit + offsetof(struct RTCHit, primID) / 4 * arguments->N;
    const unsigned *geometries = primitives + arguments->N;
    for (unsigned i = 0; i < arguments->N; i++) {
        if (!arguments->valid[i])
            continue;
        const unsigned id = primitives[i], lane = ray_ids[i];
        const PackedMaterial *m =
            &materials[geometries[i] ? peer->spheres.items[id].material
                                     : peer->faces.items[id].style >> FACE_MATERIAL_SHIFT];
        context->light.x[lane] *= m->pass.x;
        context->light.y[lane] *= m->pass.y;
        context->light.z[lane] *= m->pass.z;
        arguments->valid[i] = m->transparency > 0 ? 0 : -1;
    }
}

void peer_shadow(const Peer *peer, Calls calls, const Packet *packet, vvec *light) {
    ShadowContext context = {context_for(calls, RAYS_SHADOW), peer, grey(splat(1))};
    context.embree.filter = peer->has_glass ? pass_glass : NULL;
    const vmask live = packet->reach > 0.0f;
    vfloat reach = packet->reach;
    if (calls == CALLS_SINGLE) {
        FOR_EACH_LANE (i, mask_bits(live)) {
            struct RTCRay one = single_ray(packet, i);
            rtcOccluded1(peer->scene, &context.embree, &one);
            reach[i] = one.tfar;
        }
    } else {
        WideRay wide;
        fill_wide_ray(packet, &wide);
        FOR_LANES(rtcOccluded)((const int *)&live, peer->scene, &context.embree, &wide);
        reach = load_row(wide.tfar);
    }
    *light = only3(reach > 0.0f, context.light);
}
