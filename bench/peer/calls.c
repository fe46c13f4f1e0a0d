/* The ways of asking Embree to trace a batch of rays. */
#include "pack/parts.h"
#include "peer.h"

#define JOINED(name, lanes) name##lanes
#define EXPAND_JOINED(name, lanes) JOINED(name, lanes)
#define FOR_LANES(name) EXPAND_JOINED(name, LANES)

typedef struct FOR_LANES(RTCRay) WideRay;
typedef struct FOR_LANES(RTCRayHit) WideRayHit;

typedef struct {
    EmbreeContext embree;
    const Peer *peer;
    vvec *lights; /* a ray's id is its packet's number times LANES, plus its lane */
} ShadowContext;

static inline bool is_coherent(Calls calls, RayKind kind) {
    return calls.coherent == COHERENT_ALL || (calls.coherent == COHERENT_EYE && kind == RAYS_EYE);
}

static inline struct RTCRay single_ray(const Packet *p, int i) {
    return (struct RTCRay){p->origin.x[i], p->origin.y[i],
                           p->origin.z[i], 0,
                           p->dir.x[i],    p->dir.y[i],
                           p->dir.z[i],    0,
                           p->reach[i],    ~0U,
                           (unsigned)i,    0};
}

static inline void fill_wide_ray(const Packet *p, int number, WideRay *ray) {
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
                                            from_bits(lane_numbers() + number * LANES),
                                            zero};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ((vfloat *)ray)[i] = rows[i];
}

static void closest_singly(const Peer *peer, EmbreeArguments *arguments, const Packet *packet, PeerHit *hit) {
    *hit = (PeerHit){.geometry = splat_int(-1)};
    FOR_EACH_LANE (i, mask_bits(packet->reach > 0.0f)) {
        struct RTCRayHit one = {single_ray(packet, i), {.geomID = RTC_INVALID_GEOMETRY_ID}};
        EMBREE_CALL(rtcIntersect1, peer->scene, arguments, &one);
        hit->t[i] = one.ray.tfar;
        hit->u[i] = one.hit.u;
        hit->v[i] = one.hit.v;
        hit->normal.x[i] = one.hit.Ng_x;
        hit->normal.y[i] = one.hit.Ng_y;
        hit->normal.z[i] = one.hit.Ng_z;
        hit->geometry[i] = (int)one.hit.geomID;
        hit->primitive[i] = (int)one.hit.primID;
    }
}

void peer_closest(const Peer *peer, Calls calls, Batch batch, PeerHit *hits) {
    EmbreeContext context;
    EmbreeArguments room,
        *arguments = embree_arguments(&context, &room, is_coherent(calls, batch.kind), NULL);
    if (calls.form == FORM_SINGLE) {
        for (int i = 0; i < batch.count; i++)
            closest_singly(peer, arguments, &batch.packets[i], &hits[i]);
        return;
    }
    WideRayHit wide[BLOCK_PACKETS];
    for (int i = 0; i < batch.count; i++) {
        const vmask live = batch.packets[i].reach > 0.0f;
        fill_wide_ray(&batch.packets[i], i, &wide[i].ray);
        for (size_t row = 0; row < sizeof wide[i].hit / sizeof(vint); row++)
            ((vint *)&wide[i].hit)[row] = splat_int(0);
        store_ints((int *)wide[i].hit.geomID, splat_int(-1));
        if (calls.form == FORM_PACKET)
            EMBREE_WIDE_CALL(FOR_LANES(rtcIntersect), (const int *)&live, peer->scene, arguments, &wide[i]);
    }

#if EMBREE_VERSION == 3
    if (calls.form == FORM_STREAM)
        rtcIntersectNM(peer->scene, arguments, (struct RTCRayHitN *)wide, LANES, (unsigned)batch.count,
                       sizeof *wide);
#endif
    for (int i = 0; i < batch.count; i++) {
        hits[i].t = load_row(wide[i].ray.tfar);
        hits[i].u = load_row(wide[i].hit.u);
        hits[i].v = load_row(wide[i].hit.v);
        hits[i].normal =
            vec(load_row(wide[i].hit.Ng_x), load_row(wide[i].hit.Ng_y), load_row(wide[i].hit.Ng_z));
        hits[i].geometry = load_ints((const int *)wide[i].hit.geomID);
        hits[i].primitive = load_ints((const int *)wide[i].hit.primID);
    }
}

/* Lets a shadow ray go on through glass, dimmed. */
static void pass_glass(const struct RTCFilterFunctionNArguments *arguments) {
    const ShadowContext *context = (const ShadowContext *)arguments->context;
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
        const unsigned id = primitives[i], lane = ray_ids[i] % LANES;
        vvec *light = &context->lights[ray_ids[i] / LANES];
        const PackedMaterial *m =
            &materials[geometries[i] ? peer->spheres.items[id].material
                                     : peer->faces.items[id].style >> FACE_MATERIAL_SHIFT];
        light->x[lane] *= m->pass.x;
        light->y[lane] *= m->pass.y;
        light->z[lane] *= m->pass.z;
        arguments->valid[i] = m->transparency > 0 ? 0 : -1;
    }
}

void peer_shadow(const Peer *peer, Calls calls, Batch batch, vvec *lights) {
    ShadowContext context = {.peer = peer, .lights = lights};
    EmbreeArguments room,
        *arguments = embree_arguments(&context.embree, &room, is_coherent(calls, RAYS_SHADOW),
                                      peer->has_glass ? pass_glass : NULL);
    WideRay wide[BLOCK_PACKETS];
    for (int i = 0; i < batch.count; i++) {
        const vmask live = batch.packets[i].reach > 0.0f;
        lights[i] = grey(splat(1));
        fill_wide_ray(&batch.packets[i], i, &wide[i]);
        if (calls.form == FORM_PACKET)
            EMBREE_WIDE_CALL(FOR_LANES(rtcOccluded), (const int *)&live, peer->scene, arguments, &wide[i]);
        FOR_EACH_LANE (lane, calls.form == FORM_SINGLE ? mask_bits(live) : 0) {
            struct RTCRay one = single_ray(&batch.packets[i], lane);
            one.id = wide[i].id[lane];
            EMBREE_CALL(rtcOccluded1, peer->scene, arguments, &one);
            wide[i].tfar[lane] = one.tfar;
        }
    }

#if EMBREE_VERSION == 3
    if (calls.form == FORM_STREAM)
        rtcOccludedNM(peer->scene, arguments, (struct RTCRayN *)wide, LANES, (unsigned)batch.count,
                      sizeof *wide);
#endif
    for (int i = 0; i < batch.count; i++)
        lights[i] = only3(load_row(wide[i].tfar) > 0.0f, lights[i]);
}
