/* The ways of asking Embree to trace a wave of rays. */
#include "peer.h"

#define JOINED(name, lanes) name##lanes
#define EXPAND_JOINED(name, lanes) JOINED(name, lanes)
#define FOR_LANES(name) EXPAND_JOINED(name, LANES)

typedef struct FOR_LANES(RTCRay) WideRay;
typedef struct FOR_LANES(RTCRayHit) WideRayHit;

typedef struct {
    EmbreeContext embree;
    const PeerWorld *w;
    const Line *lines;
    Query *queries; /* a ray's id is its packet's number times LANES, plus its lane */
} ShadowContext;

static inline struct RTCRay single_ray(const WideRay *r, int i) {
    return (struct RTCRay){r->org_x[i], r->org_y[i], r->org_z[i], 0,   r->dir_x[i], r->dir_y[i],
                           r->dir_z[i], 0,           r->tfar[i],  ~0U, r->id[i],    0};
}

static inline void fill_wide_ray(const Line *line, vfloat reach, int number, WideRay *ray) {
    const vfloat zero = splat(0), rows[] = {line->origin.x,
                                            line->origin.y,
                                            line->origin.z,
                                            zero,
                                            line->dir.x,
                                            line->dir.y,
                                            line->dir.z,
                                            zero,
                                            reach,
                                            from_bits(splat_int(-1)),
                                            from_bits(lane_numbers() + number * LANES),
                                            zero};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ((vfloat *)ray)[i] = rows[i];
}

static void closest_singly(const Peer *peer, EmbreeArguments *arguments, int live, WideRayHit *wide) {
    FOR_EACH_LANE (i, live) {
        struct RTCRayHit one = {single_ray(&wide->ray, i),
                                {.geomID = RTC_INVALID_GEOMETRY_ID, .instID = {RTC_INVALID_GEOMETRY_ID}}};
        EMBREE_CALL(rtcIntersect1, peer->scene, arguments, &one);
        wide->ray.tfar[i] = one.ray.tfar;
        wide->hit.u[i] = one.hit.u;
        wide->hit.v[i] = one.hit.v;
        wide->hit.geomID[i] = one.hit.geomID;
        wide->hit.primID[i] = one.hit.primID;
        wide->hit.instID[0][i] = one.hit.instID[0];
    }
}

/* Puts Embree's answer in the kernel's terms. */
static inline void take_hits(const PeerWorld *w, const WideRayHit *wide, Query *query) {
    const vint geometry = load_ints((const int *)wide->hit.geomID),
               primitive = load_ints((const int *)wide->hit.primID),
               instance = load_ints((const int *)wide->hit.instID[0]) - GEOMETRY_FIRST_INSTANCE;
    const vmask met = geometry >= 0, inside = met & (instance >= 0),
                placed = met & (geometry < GEOMETRY_SPHERES) & vnot(inside);
    if (!any_lane(met))
        return;
    vint leaf = primitive | LEAF(TAG_SPHERE, 0);
    if (any_lane(placed))
        leaf = pick_int(
            placed,
            (w->peer->placed_corners.count == w->peer->corners.count && w->peer->pack->meshes.count <= 1
                 ? primitive
                 : gather_word(w->peer->placed_corners.items, (primitive & placed) * 3) >> 2) |
                LEAF(0, 0),
            leaf);
    if (any_lane(inside))
        leaf = pick_int(
            inside,
            (primitive + gather_word(&w->world.instances->first,
                                     (instance & inside) * (int)(sizeof(PackedInstance) / sizeof(int)))) |
                LEAF(0, 0),
            leaf);
    query->t = pick(met, load_row(wide->ray.tfar), query->t);
    query->leaf = pick_int(met, leaf, query->leaf);
    query->instance = pick_int(inside, instance, query->instance);
    query->u = pick(met, load_row(wide->hit.u), query->u);
    query->v = pick(met, load_row(wide->hit.v), query->v);
}

static void closest(const PeerWorld *w, bool coherent, const Line *lines, Query *queries, int count) {
    EmbreeContext context;
    EmbreeArguments room, *arguments = embree_arguments(&context, &room, coherent, NULL);
    WideRayHit wide[WAVE_PACKETS];
    for (int i = 0; i < count; i++) {
        const vmask live = queries[i].t > 0.0f;
        fill_wide_ray(&lines[i], queries[i].t, i, &wide[i].ray);
        for (size_t row = 0; row < sizeof wide[i].hit / sizeof(vint); row++)
            ((vint *)&wide[i].hit)[row] = splat_int(-1);
        if (w->calls.form == FORM_PACKET)
            EMBREE_WIDE_CALL(FOR_LANES(rtcIntersect), (const int *)&live, w->peer->scene, arguments,
                             &wide[i]);
        else if (w->calls.form == FORM_SINGLE)
            closest_singly(w->peer, arguments, mask_bits(live), &wide[i]);
    }
#if EMBREE_VERSION == 3
    if (w->calls.form == FORM_STREAM)
        rtcIntersectNM(w->peer->scene, arguments, (struct RTCRayHitN *)wide, LANES, (unsigned)count,
                       sizeof *wide);
#endif
    for (int i = 0; i < count; i++)
        take_hits(w, &wide[i], &queries[i]);
}

/* Lets a shadow ray go on through glass and holes, as the kernel does. True if it is stopped. */
static inline bool cross(const ShadowContext *c, unsigned ray, unsigned geometry, int primitive, int instance,
                         float u, float v, float t) {
    const World *world = &c->w->world;
    const int lane = (int)(ray % LANES);
    const int index = instance >= 0 ? world->instances[instance].first + primitive
                      : geometry != GEOMETRY_SPHERES
                          ? (int)c->w->peer->placed_corners.items[3 * primitive] / 4
                          : primitive;
    const int material = geometry == GEOMETRY_SPHERES ? world->spheres[index].material
                                                      : triangle_material(world, index, instance);
    Query *query = &c->queries[ray / LANES];
    if (geometry != GEOMETRY_SPHERES && material_filters(world, material)) {
        const Line line = instance >= 0
                              ? line_in_instance(&world->instances[instance], &c->lines[ray / LANES])
                              : c->lines[ray / LANES];
        filter_triangle(world, query, lane_numbers() == lane, vec(splat(1 - u - v), splat(u), splat(v)),
                        splat(t), dot3(line.dir, splat3(world->triangles[index].normal)), index, material);
        return query->t[lane] < 0;
    }
    const PackedMaterial *m = &world->materials[material];
    query->light.x[lane] *= m->pass.x;
    query->light.y[lane] *= m->pass.y;
    query->light.z[lane] *= m->pass.z;
    return m->transparency == 0;
}

/* Each field of the rays and hits is a row of N. */
#define RAY(type, field) ((const type *)a->ray)[offsetof(struct RTCRay, field) / 4 * a->N + i]
#define HIT(type, field) ((const type *)a->hit)[offsetof(struct RTCHit, field) / 4 * a->N + i]

void peer_filter(const struct RTCFilterFunctionNArguments *a) {
    for (unsigned i = 0; i < a->N; i++)
        if (a->valid[i] && !cross((const ShadowContext *)a->context, RAY(unsigned, id), HIT(unsigned, geomID),
                                  HIT(int, primID), HIT(int, instID) - GEOMETRY_FIRST_INSTANCE, HIT(float, u),
                                  HIT(float, v), RAY(float, tfar)))
            a->valid[i] = 0;
}

/* Debian 12's build of Embree 3 stores a coherent shadow packet's 16 bits of live rays, and reads back 64.
 * Among instances, it then never returns, and nor does a stream, which it cuts into packets. */
static bool would_hang(const PeerWorld *w) {
    return EMBREE_VERSION == 3 && LANES == 16 && HAS(&w->world, FEATURE_INSTANCES);
}

static void shadows(const PeerWorld *w, bool coherent, const Line *lines, Query *queries, int count) {
    ShadowContext context = {.w = w, .lines = lines, .queries = queries};
    EmbreeArguments room,
        *arguments =
            embree_arguments(&context.embree, &room, coherent && !would_hang(w),
                             HAS(&w->world, FEATURE_TRANSPARENCY) && !w->peer->sorted ? peer_filter : NULL);
    WideRay wide[WAVE_PACKETS];
    for (int i = 0; i < count; i++) {
        const vmask live = queries[i].t > 0.0f;
        fill_wide_ray(&lines[i], queries[i].t, i, &wide[i]);
        if (w->calls.form == FORM_PACKET)
            EMBREE_WIDE_CALL(FOR_LANES(rtcOccluded), (const int *)&live, w->peer->scene, arguments, &wide[i]);
        FOR_EACH_LANE (lane, w->calls.form == FORM_SINGLE ? mask_bits(live) : 0) {
            struct RTCRay one = single_ray(&wide[i], lane);
            EMBREE_CALL(rtcOccluded1, w->peer->scene, arguments, &one);
            wide[i].tfar[lane] = one.tfar;
        }
    }
#if EMBREE_VERSION == 3
    if (w->calls.form == FORM_STREAM)
        rtcOccludedNM(w->peer->scene, arguments, (struct RTCRayN *)wide, LANES, (unsigned)count,
                      sizeof *wide);
#endif
    for (int i = 0; i < count; i++)
        queries[i].t = pick(load_row(wide[i].tfar) > 0.0f, queries[i].t, splat(-1));
}

static void record(Recording *r, RayKind kind, const Line *lines, const Query *queries, int count) {
    if (r->count >= r->capacity * 3 / 4) /* the rest is for bounces */
        return;
    Batch *batch = &r->batches[r->count++];
    memcpy(batch->lines, lines, (size_t)count * sizeof *lines);
    memcpy(batch->queries, queries, (size_t)count * sizeof *queries);
    batch->count = count;
    batch->kind = kind;
}

/* The peer culls nothing, so only roots for eye rays can be missing from `roots`. */
static bool is_left_out(const World *world, int leaf, RootSet roots) {
    bool out = false;
    for (int i = 0; i < world->frame.eye_roots; i++)
        out |= world->roots[i] == leaf && !(roots & root_bit(i));
    return out;
}

void peer_trace(const PeerWorld *w, RayKind kind, const Line *lines, Query *queries, int count,
                RootSet roots) {
    if (w->recording)
        record(w->recording, kind, lines, queries, count);
    for (size_t shape = 0; shape < w->peer->shapes.count; shape++) {
        const int leaf = w->peer->shapes.items[shape];
        if (is_left_out(&w->world, leaf, roots))
            continue;
        for (int i = 0; i < count; i++)
            test_analytic(&w->world, &lines[i], leaf, queries[i].t >= 0.0f, &queries[i], kind == RAYS_SHADOW);
    }
    (kind == RAYS_SHADOW ? shadows : closest)(
        w, w->calls.coherent == COHERENT_ALL || (w->calls.coherent == COHERENT_EYE && kind == RAYS_EYE),
        lines, queries, count);
}
