/* The peer's shading and its loop over pixels. */
#include "base/thread.h"
#include "pack/parts.h"
#include "peer.h"

#include "kernels/block.h"
#include "kernels/materials.h"
#include "kernels/surface.h"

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
    vvec color;
    Rays rays;
    size_t tile;
    uint64_t path; /* a 1, then a bit for each bounce that says whether it was a refraction */
} Work;

/* `light` counts from 1, and is 0 for a closest-hit packet. */
static void record(const Work *w, const Packet *packet, size_t light) {
    Recording *r = w->frame->recording;
    if (!r || r->count == r->capacity)
        return;
    r->items[r->count] =
        (Recorded){*packet, (uint64_t)w->tile << 44 | w->path << 10 | light % 1024, r->count};
    r->count++;
}

static Triple vertex_of(const Peer *peer, size_t index) {
    const Point p = peer->positions.items[peer->indices.items[index]];
    return (Triple){p.x, p.y, p.z};
}

static void find_surface(const Peer *peer, const Packet *ray, const PeerHit *hit, vmask live, Surface *s) {
    const vfloat t = only(live, hit->t);
    s->at.point = along(ray->origin, ray->dir, t);
    s->at.face = unit(pick3(live, hit->normal, ray->dir));
    s->at.outside = dot3(ray->dir, s->at.face) < 0.0f;
    s->corners = s->normals = (Corners){zero3(), zero3(), zero3()};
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
        if (face && (face->style & FACE_SHADE_MASK) != SHADE_FLAT) {
            smooth |= lanes;
            pick_corners(lanes, vertex_of(peer, 3 * id), vertex_of(peer, 3 * id + 1),
                         vertex_of(peer, 3 * id + 2), &s->corners);
            pick_corners(lanes, face->a, face->b, face->c, &s->normals);
        }
    }
    if (any_lane(smooth))
        surface_interpolate(&(Query){.u = hit->u, .v = hit->v}, s);
    s->at.face = scale(s->at.face, pick(s->at.outside, splat(1), splat(-1)));
    s->at.normal = any_lane(smooth) ? pick3(smooth, unit(s->at.normal), s->at.face) : s->at.face;
    s->lift = only3(smooth, s->lift);
    /* Embree's tests round more coarsely than Glasswing's. */
    s->at.gap = (largest(abs3(s->at.point)) + t + 1.0f) * (8 * SURFACE_GAP);
}

static void add_lights(Work *w, const Surface *s, const Look *look, vvec mirrored, vvec weight, vmask live) {
    const World *world = &w->frame->world;
    const bool shiny = any_lane(live & (look->specular > 0.0f));
    Packet shadow = {.origin = along(add(s->at.point, s->lift), s->at.face, s->at.gap), .kind = RAYS_SHADOW};
    for (const PackedLight *light = world->lights; light < world->lights + world->frame.light_count;
         light++) {
        const bool directional = light->kind == LAMP_DIRECTIONAL;
        const vvec offset =
            directional ? splat3(light->position) : sub(splat3(light->position), shadow.origin);
        const vfloat distance = length3(offset);
        shadow.dir = scale(offset, 1.0f / distance);
        const vfloat cosine = dot3(s->at.normal, shadow.dir);
        const vmask lit = live & (cosine > 0.0f);
        if (!any_lane(lit))
            continue;
        shadow.reach = pick(lit, directional ? splat(FAR_AWAY) : distance, splat(-1));
        vvec through;
        record(w, &shadow, (size_t)(light - world->lights) + 1);
        peer_shadow(w->frame->peer, w->frame->calls, &shadow, &through);
        w->rays.of[COUNT_SHADOW] += (unsigned)count_lanes(lit);
        const vfloat highlight =
            shiny ? look->specular * vpow(dot3(mirrored, shadow.dir), look->shininess) : splat(0);
        w->color = add(w->color, mul(mul(mul(weight, through), splat3(light->color)),
                                     along(grey(highlight), look->color, look->diffuse * cosine)));
    }
}

static void follow(Work *w, const Packet *ray, const vvec *ray_weight, int depth);

static void spawn(Work *w, const Surface *s, vvec dir, vvec weight, int depth, int counter) {
    const vmask live = (largest(weight) > 0.0f) & (largest(weight) >= w->frame->world.frame.cutoff);
    if (!any_lane(live))
        return;
    w->rays.of[counter] += (unsigned)count_lanes(live);
    weight = only3(live, weight);
    w->path = 2 * w->path + (counter == COUNT_REFRACTION);
    follow(w, &(Packet){spot_exit(&s->at, dir), dir, pick(live, splat(FAR_AWAY), splat(-1)), RAYS_SECONDARY},
           &weight, depth + 1);
    w->path /= 2;
}

static void follow(Work *w, const Packet *ray, const vvec *ray_weight, int depth) {
    const Frame *f = w->frame;
    PeerHit hit;
    record(w, ray, 0);
    peer_closest(f->peer, f->calls, ray, &hit);
    const vmask met = hit.geometry >= 0;
    w->color = add(w->color, only3(vnot(met), mul(*ray_weight, splat3(f->world.frame.background))));
    if (!any_lane(met))
        return;
    Surface s;
    Look look;
    find_surface(f->peer, ray, &hit, met, &s);
    look_make(&f->world, s.at.material, met, &look);
    const vvec weight = only3(met, *ray_weight),
               mirrored = along(ray->dir, s.at.normal, -2.0f * dot3(ray->dir, s.at.normal));
    w->color =
        add(w->color,
            mul(weight, along(look.emission, mul(look.color, splat3(f->world.frame.ambient)), look.ambient)));
    add_lights(w, &s, &look, mirrored, weight, met);
    if (depth == f->world.frame.depth)
        return;
    if (any_lane(met & (look.transparency > 0.0f))) {
        const Refraction r = refract_ray(ray->dir, s.at.normal, s.at.outside, look.ior);
        look.mirror = add(look.mirror, grey(look.transparency * r.mirrored));
        spawn(w, &s, r.dir, mul(weight, scale(look.pass, 1.0f - r.mirrored)), depth, COUNT_REFRACTION);
    }
    spawn(w, &s, mirrored, mul(weight, look.mirror), depth, COUNT_REFLECTION);
}

static void render_pixels(Work *w, int x, int y) {
    const PackedFrame *f = &w->frame->world.frame;
    const Film *film = w->frame->film;
    const vint column = lane_numbers() % PACKET_WIDTH + x, row = lane_numbers() / PACKET_WIDTH + y;
    const vmask live = (column < film->area.width) & (row < film->area.height);
    const vvec dir =
        unit(along(along(splat3(f->forward), splat3(f->step_x), to_float(column) - f->centre_x + 0.5f),
                   splat3(f->step_y), to_float(row) - f->centre_y + 0.5f));
    const vvec weight = grey(only(live, splat(1)));
    w->color = zero3();
    w->rays.of[COUNT_EYE] += (unsigned)count_lanes(live);
    follow(w, &(Packet){splat3(f->eye), dir, pick(live, splat(FAR_AWAY), splat(-1)), RAYS_EYE}, &weight, 1);
    FOR_EACH_LANE (i, mask_bits(live)) {
        float *pixel = film->linear + 3 * film_index(film, column[i], row[i]);
        pixel[0] = w->color.x[i];
        pixel[1] = w->color.y[i];
        pixel[2] = w->color.z[i];
    }
}

static void render_tile(void *context, size_t index) {
    Frame *f = context;
    const int across = (f->film->area.width + BLOCK_SIDE - 1) / BLOCK_SIDE,
              left = (int)index % across * BLOCK_SIDE, top = (int)index / across * BLOCK_SIDE;
    Work w = {.frame = f, .tile = index, .path = 1};
    if (f->recording && index % RECORD_EVERY != 0)
        return;
    for (int packet = 0; packet < BLOCK_PACKETS; packet++)
        render_pixels(&w, left + packet_left(packet), top + packet_top(packet));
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
