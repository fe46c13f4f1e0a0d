/* The peer's shading and its loop over pixels. For Embree's stream calls a tile's packets go together, bounce
 * by bounce, as Glasswing's do; for its other calls each packet is followed to its end. */
#include "base/thread.h"
#include "pack/parts.h"
#include "peer.h"

#include "kernels/shading/camera.h"

enum { RECORD_EVERY = 7 };

typedef struct {
    const Peer *peer;
    Calls calls;
    World world;
    const Film *film;
    Recording *recording;
    atomic_ullong counts[COUNT_KINDS];
} Frame;

typedef struct {
    const Frame *frame;
    vvec colors[BLOCK_PACKETS];
    Rays rays;
} Work;

/* Packets, each with the weight of what it finds and the colour that this is added to. */
typedef struct {
    Packet packets[BLOCK_PACKETS];
    vvec weights[BLOCK_PACKETS];
    vvec *colors[BLOCK_PACKETS];
    int count;
} Wave;

/* What the lights need of a surface. */
typedef struct {
    vvec start, normal, mirrored, diffuse, specular;
    vfloat shininess;
    vmask live;
    vvec *color;
    bool shiny;
} Lit;

static inline void wave_add(Wave *wave, vvec origin, vvec dir, vfloat reach, vvec weight, vvec *color) {
    const int i = wave->count++;
    wave->packets[i].origin = vec(origin.x, origin.y, origin.z);
    wave->packets[i].dir = vec(dir.x, dir.y, dir.z);
    wave->packets[i].reach = reach;
    wave->weights[i] = vec(weight.x, weight.y, weight.z);
    wave->colors[i] = color;
}

static Batch batch_of(const Frame *f, const Wave *wave, RayKind kind) {
    Recording *r = f->recording;
    const size_t count = (size_t)wave->count;
    if (r && r->count + count <= r->capacity &&
        ARRAY_PUSH(&r->batches, ((Batch){r->packets + r->count, wave->count, kind}))) {
        memcpy(r->packets + r->count, wave->packets, count * sizeof(Packet));
        r->count += count;
    }
    return (Batch){wave->packets, wave->count, kind};
}

static inline vvec vertex_of(const Peer *peer, int triangle, size_t corner) {
    const Point p = peer->positions.items[peer->indices.items[3 * (size_t)triangle + corner]];
    return splat3((Triple){p.x, p.y, p.z});
}

static inline vvec gather_vertices(const Peer *peer, const int *triangles, size_t corner) {
    int indices[LANES];
    for (int lane = 0; lane < LANES; lane++)
        indices[lane] = (int)peer->indices.items[3 * (size_t)triangles[lane] + corner];
    return gather(peer->positions.items, sizeof(Point), indices, 0).first;
}

static inline void find_corners(const Peer *peer, const PeerHit *hit, vmask lanes, Corners *corners,
                                Corners *normals) {
    const int lead = hit->primitive[first_bit(mask_bits(lanes))];
    if (any_lane(lanes & (hit->primitive != lead))) {
        int triangles[LANES];
        store_ints(triangles, pick_int(lanes, hit->primitive, splat_int(lead)));
        *corners = (Corners){gather_vertices(peer, triangles, 0), gather_vertices(peer, triangles, 1),
                             gather_vertices(peer, triangles, 2)};
        *normals = gather_corners(peer->faces.items, sizeof(PackedFace), triangles);
    } else {
        const PackedFace *face = &peer->faces.items[lead];
        *corners = (Corners){vertex_of(peer, lead, 0), vertex_of(peer, lead, 1), vertex_of(peer, lead, 2)};
        *normals = (Corners){splat3(face->a), splat3(face->b), splat3(face->c)};
    }
}

static inline void find_surface(const Peer *peer, const Packet *ray, const PeerHit *hit, vmask live,
                                Surface *s) {
    const vfloat t = only(live, hit->t);
    s->at.point = along(ray->origin, ray->dir, t);
    s->at.face = unit(pick3(live, hit->normal, ray->dir));
    s->at.outside = dot3(ray->dir, s->at.face) < 0.0f;
    s->at.material = splat_int(0);
    s->lift = zero3();
    vmask smooth = mask_of(0), lanes;
    for (int todo = mask_bits(live); todo != 0;) {
        const int key = take_alike(&todo, hit->primitive * 2 + hit->geometry, &lanes);
        const size_t id = (size_t)key / 2;
        const PackedFace *face = key % 2 ? NULL : &peer->faces.items[id];
        s->at.material = pick_int(
            lanes, splat_int(face ? face->style >> FACE_MATERIAL_SHIFT : peer->spheres.items[id].material),
            s->at.material);
        if (face && (face->style & FACE_SHADE_MASK) != SHADE_FLAT)
            smooth |= lanes;
    }
    s->at.normal = zero3();
    if (any_lane(smooth)) {
        Corners corners, normals;
        find_corners(peer, hit, smooth, &corners, &normals);
        surface_interpolate(&corners, &normals, vec(1.0f - hit->u - hit->v, hit->u, hit->v), s);
    }
    s->at.face = scale(s->at.face, pick(s->at.outside, splat(1), splat(-1)));
    s->at.normal = any_lane(smooth) ? pick3(smooth, unit(s->at.normal), s->at.face) : s->at.face;
    s->lift = only3(smooth, s->lift);
    /* Embree's tests round more coarsely than Glasswing's. */
    s->at.gap = (largest(abs3(s->at.point)) + t + 1.0f) * (8 * SURFACE_GAP);
}

static void add_light(Work *w, const PackedLight *light, const Lit *surfaces, int count) {
    const bool directional = light->kind == LAMP_DIRECTIONAL;
    Wave shadows;
    shadows.count = 0;
    for (const Lit *s = surfaces; s < surfaces + count; s++) {
        const vvec offset = directional ? splat3(light->position) : sub(splat3(light->position), s->start);
        const vfloat distance = length3(offset);
        const vvec dir = scale(offset, 1.0f / distance);
        const vfloat cosine = dot3(s->normal, dir);
        const vmask lit = s->live & (cosine > 0.0f);
        if (!any_lane(lit))
            continue;
        w->rays.of[COUNT_SHADOW] += (unsigned)count_lanes(lit);
        const vfloat highlight = s->shiny ? vpow(dot3(s->mirrored, dir), s->shininess) : splat(0);
        wave_add(&shadows, s->start, dir, pick(lit, directional ? splat(FAR_AWAY) : distance, splat(-1)),
                 mul(splat3(light->color), along(scale(s->diffuse, cosine), s->specular, highlight)),
                 s->color);
    }
    if (shadows.count == 0)
        return;
    vvec through[BLOCK_PACKETS];
    peer_shadow(w->frame->peer, w->frame->calls, batch_of(w->frame, &shadows, RAYS_SHADOW), through);
    for (int i = 0; i < shadows.count; i++)
        *shadows.colors[i] = add(*shadows.colors[i], mul(shadows.weights[i], through[i]));
}

/* Returns the number of rays. */
static inline unsigned spawn(const Frame *f, Wave *wave, const SurfacePoint *at, vvec dir, vvec weight,
                             vvec *color) {
    const vmask live = (largest(weight) > 0.0f) & (largest(weight) >= f->world.frame.cutoff);
    if (any_lane(live))
        wave_add(wave, spawn_origin(at, dir), dir, pick(live, splat(FAR_AWAY), splat(-1)),
                 only3(live, weight), color);
    return (unsigned)count_lanes(live);
}

static __attribute__((flatten)) void follow(Work *w, const Wave *wave, int depth) {
    const Frame *f = w->frame;
    PeerHit hits[BLOCK_PACKETS];
    Lit surfaces[BLOCK_PACKETS];
    Wave reflected, refracted;
    int count = reflected.count = refracted.count = 0;
    peer_closest(f->peer, f->calls, batch_of(f, wave, depth == 1 ? RAYS_EYE : RAYS_SECONDARY), hits);
    for (int i = 0; i < wave->count; i++) {
        const vmask met = hits[i].geometry >= 0;
        vvec *color = wave->colors[i];
        *color = add(*color, only3(vnot(met), mul(wave->weights[i], splat3(f->world.frame.background))));
        if (!any_lane(met))
            continue;
        Surface s;
        Bsdf bsdf;
        find_surface(f->peer, &wave->packets[i], &hits[i], met, &s);
        bsdf_make(&f->world, s.at.material, met, &bsdf);
        const vvec dir = wave->packets[i].dir, weight = only3(met, wave->weights[i]),
                   mirrored = along(dir, s.at.normal, -2.0f * dot3(dir, s.at.normal));
        *color = add(*color, mul(weight, along(bsdf.emission, mul(bsdf.color, splat3(f->world.frame.ambient)),
                                               bsdf.ambient)));
        Lit *lit = &surfaces[count++];
        lit->start = along(add(s.at.point, s.lift), s.at.face, s.at.gap);
        lit->normal = s.at.normal;
        lit->mirrored = mirrored;
        lit->diffuse = mul(weight, scale(bsdf.color, bsdf.diffuse));
        lit->specular = scale(weight, bsdf.specular);
        lit->shininess = bsdf.shininess;
        lit->live = met;
        lit->color = color;
        lit->shiny = any_lane(met & (bsdf.specular > 0.0f));
        if (depth == f->world.frame.depth)
            continue;
        if (any_lane(met & (bsdf.transparency > 0.0f))) {
            const Refraction r = refract_ray(dir, s.at.normal, s.at.outside, bsdf.ior);
            bsdf.mirror = add(bsdf.mirror, grey(bsdf.transparency * r.mirrored));
            w->rays.of[COUNT_REFRACTION] +=
                spawn(f, &refracted, &s.at, r.dir, mul(weight, scale(bsdf.pass, 1.0f - r.mirrored)), color);
        }
        w->rays.of[COUNT_REFLECTION] +=
            spawn(f, &reflected, &s.at, mirrored, mul(weight, bsdf.mirror), color);
    }
    for (int i = 0; count > 0 && i < f->world.frame.light_count; i++)
        add_light(w, &f->world.lights[i], surfaces, count);
    if (refracted.count > 0)
        follow(w, &refracted, depth + 1);
    if (reflected.count > 0)
        follow(w, &reflected, depth + 1);
}

/* Traces `count` of the packets of the tile at (`left`, `top`). */
static void render_packets(Work *w, int left, int top, int first, int count) {
    const PackedFrame *f = &w->frame->world.frame;
    const Film *film = w->frame->film;
    Wave eye;
    eye.count = 0;
    for (int i = first; i < first + count; i++) {
        const vint column = packet_columns(left + packet_left(i)), row = packet_rows(top + packet_top(i));
        const vmask live = (column < film->area.width) & (row < film->area.height);
        const vvec dir = unit(pixel_direction(f, column, row, splat(0.5f), splat(0.5f)));
        w->colors[i] = zero3();
        w->rays.of[COUNT_EYE] += (unsigned)count_lanes(live);
        wave_add(&eye, splat3(f->eye), dir, pick(live, splat(FAR_AWAY), splat(-1)),
                 grey(only(live, splat(1))), &w->colors[i]);
    }
    follow(w, &eye, 1);
    for (int i = first; i < first + count; i++) {
        const int live = mask_bits(eye.packets[i - first].reach > 0.0f);
        if (live != 0)
            store_linear(film->linear + 3 * film_index(film, left + packet_left(i), top + packet_top(i)),
                         film->area.width, live, w->colors[i]);
    }
}

static void render_tile(void *context, size_t index) {
    Frame *f = context;
    const int across = (f->film->area.width + BLOCK_SIDE - 1) / BLOCK_SIDE,
              left = (int)index % across * BLOCK_SIDE, top = (int)index / across * BLOCK_SIDE;
    const int together = f->calls.form == FORM_STREAM ? BLOCK_PACKETS : 1;
    Work w;
    w.frame = f;
    w.rays = (Rays){{0}};
    if (f->recording && index % RECORD_EVERY != 0)
        return;
    film_prefetch(f->film->linear + 3 * film_index(f->film, left, top), f->film->area.width);
    for (int first = 0; first < BLOCK_PACKETS; first += together)
        render_packets(&w, left, top, first, together);
    for (int i = 0; i < COUNT_KINDS; i++)
        atomic_fetch_add_explicit(&f->counts[i], w.rays.of[i], memory_order_relaxed);
}

void peer_render(const Peer *peer, Calls calls, const View *view, const Film *film, int threads,
                 Recording *recording, Rays *rays) {
    Frame f = {.peer = peer,
               .calls = calls,
               .world = pack_world(peer->pack, view),
               .film = film,
               .recording = recording};
    const int across = (film->area.width + BLOCK_SIDE - 1) / BLOCK_SIDE,
              down = (film->area.height + BLOCK_SIDE - 1) / BLOCK_SIDE;
    thread_share(threads, (size_t)across * (size_t)down, render_tile, &f);
    for (int i = 0; i < COUNT_KINDS; i++)
        rays->of[i] = f.counts[i];
}
