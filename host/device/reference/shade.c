/* The shading equations of docs/scenes.md, term by term. */
#include "device/reference/shading.h"

#define CATCHER_STRENGTH 0.85

static bool is_worth_tracing(Sample *s, Vec3 weight) {
    const double pruning = s->spawned <= RAYS_UNPRUNED ? 0
                           : s->spawned < RAYS_MOST    ? pow((double)s->spawned / RAYS_MOST, 4)
                                                       : HUGE_VAL;
    const bool worth =
        vec_largest(weight) > 0 && vec_largest(weight) >= fmax(s->view->settings.cutoff, pruning);
    s->spawned += worth;
    return worth;
}

/* The share that a bounce counts of light which a sample finds with that density. */
static double bounce_share(const Path *path, double density) {
    return path->density == 0 || density <= 0 ? 1
           : path->density < 0                ? 0
                                              : power_heuristic(path->density, density);
}

static Vec3 background(const Sample *s, const Path *path) {
    const Scene *scene = s->reference->scene;
    if (path->depth == 1 && s->view->settings.transparent)
        return vec_all(s->view->matte);
    if (path->depth == 1 && scene->environment.panorama && scene->environment.has_backdrop)
        return scene->environment.backdrop;
    return vec_scale(sky_along(scene, path->dir, path->blur),
                     bounce_share(path, sky_density(scene, path->dir)));
}

/* Under `whitted`: the light from all round. Sharp lobes go to the mirrored ray, which takes the stronger
 * one's way. */
static Vec3 surroundings(const Sample *s, const Path *path, Surface *surface) {
    const Scene *scene = s->reference->scene;
    Vec3 sum = vec_mul(surface->ambient, sky_irradiance(scene, surface->normal));
    for (size_t i = 0; i < scene->lights.count; i++)
        if (scene->lights.items[i].kind == LIGHT_AMBIENT)
            sum = vec_along(sum,
                            vec_mul(scene->lights.items[i].color,
                                    vec_add(surface->ambient,
                                            vec_add(surface->layers[0].albedo, surface->layers[1].albedo))),
                            scene->lights.items[i].intensity);
    for (int i = 0; i < surface->layer_count; i++) {
        const Gloss *layer = &surface->layers[i];
        const double traced =
            path->depth < s->view->settings.depth ? CLAMP(1.5 - 5 * layer->roughness, 0, 1) : 0;
        const Vec3 mirrored = i == 0 ? surface->mirrored : mirror(path->dir, layer->normal);
        sum = vec_along(sum,
                        vec_mul(layer->albedo,
                                sky_along(scene, vec_mix(mirrored, surface->normal, pow(layer->roughness, 4)),
                                          layer->roughness)),
                        1 - traced);
        if (i == 0 ||
            vec_largest(layer->albedo) * traced > vec_largest(surface->mirror) + surface->transparency) {
            surface->mirrored = mirrored;
            surface->mirror_blur = layer->roughness;
        }
        surface->mirror = vec_along(surface->mirror, layer->albedo, traced);
    }
    surface->pass_blur =
        surface->layers[0].roughness * CLAMP(2 * material_ior(surface->hit->material) - 2, 0, 1);
    return sum;
}

static Vec3 trace(Sample *s, Path path);

/* The light from the part of a surface that is there, times the path's weight. */
static Vec3 shade(Sample *s, const Path *path, const Hit *hit, const Boundary *boundary) {
    const Footprint patch = reference_footprint(hit, path->dir, path->width);
    if (hit->material->unlit)
        return vec_mul(path->weight, reference_color(hit, patch));
    Surface surface = surface_make(hit, path->dir, patch);
    Vec3 own = vec_mul(hit->material->emission, reference_map(hit, MAP_EMISSION, patch));
    if (is_path(s))
        own =
            vec_scale(own, bounce_share(path, vec_largest(own) > 0 ? lights_glow_density(s, path, hit) : 0));
    else
        own = vec_along(own, surroundings(s, path, &surface), reference_map(hit, MAP_OCCLUSION, patch).x);
    Brood brood = path->depth < s->view->settings.depth ? scatter(s, path, &surface, boundary) : (Brood){0};
    Vec3 color = vec_mul(path->weight, vec_add(own, lights_gather(s, path, &surface)));
    bool traced[COUNT_OF(brood.paths)] = {false};
    for (int i = 0; i < brood.count; i++)
        traced[i] = is_worth_tracing(s, brood.paths[i].weight);
    for (int i = brood.count; i-- > 0;) {
        if (!traced[i])
            continue;
        s->rays->of[i == 0 ? COUNT_REFLECTION : COUNT_REFRACTION]++;
        brood.paths[i].origin = step_off(hit, brood.paths[i].dir);
        brood.paths[i].depth++;
        color = vec_add(color, trace(s, brood.paths[i]));
    }
    return color;
}

/* Such a face ends no ray, so it starts none. */
static bool is_unseen_back(const Sample *s, const Hit *hit) {
    const int kind = hit->placed->piece.object->kind;
    return !is_path(s) && !hit->outside && hit->material->one_sided && !material_is_solid(hit->material) &&
           (kind == OBJECT_MESH || kind == OBJECT_TRIANGLE);
}

/* The light along a path, times its weight. What passes a surface unbent goes on here, at the same depth. */
static Vec3 trace(Sample *s, Path path) {
    Vec3 color = vec_all(0);
    for (Hit hit; !is_cancelled(s) && reference_intersect(s->reference, path.origin, path.dir, HUGE_VAL,
                                                          s->view->settings.shading, &hit);) {
        const Material *m = hit.material;
        const Boundary boundary = scatter_boundary(&path, &hit);
        path.width +=
            hit.distance * ((s->view->orthographic ? 0 : view_spread(s->view)) + path.blur * path.blur);
        path.weight = vec_mul(
            path.weight,
            absorbed(hit.outside || boundary.thin || path.media.of[0] ? path.media.of[0] : m, hit.distance));
        if (is_unseen_back(s, &hit)) {
            path.origin = step_off(&hit, path.dir);
            continue;
        }
        s->rays->of[COUNT_EYE_HITS] += path.depth == 1 && s->spawned == 0;
        if (m->shadow_catcher && hit.outside && path.depth == 1)
            return vec_add(color, vec_mul(vec_mul(path.weight, background(s, &path)),
                                          vec_mix(vec_all(1), lights_openness(s, &hit), CATCHER_STRENGTH)));
        const double opacity = boundary.hidden || (m->one_sided && !hit.outside && path.density == 0)
                                   ? 0
                                   : reference_opacity(&hit);
        Path stopped = path;
        stopped.weight = vec_scale(path.weight, opacity);
        path.weight = vec_scale(path.weight, opacity > 0.99999 ? 0 : 1 - opacity);
        const bool goes_on = is_worth_tracing(s, path.weight);
        if (opacity > 0 && !s->view->matte)
            color = vec_add(color, shade(s, &stopped, &hit, &boundary));
        if (!goes_on)
            return color;
        s->rays->of[COUNT_REFRACTION] += !m->shadow_catcher;
        path.origin = step_off(&hit, path.dir);
        path.density = scatter_density_through(s, &path, &boundary);
        path.media = boundary.hidden ? boundary.beyond : path.media;
    }
    return vec_add(color, vec_mul(path.weight, background(s, &path)));
}

/* With samples enough, all pixels share one spiral. */
static Vec3 lens_shift(const Sample *s) {
    const View *view = s->view;
    const uint32_t samples = (uint32_t)view->settings.samples,
                   n = (uint32_t)s->number * view_lens_step(view) % samples;
    const bool shared = samples >= LENS_SPIRAL_LEAST;
    const double radius = view->aperture * sqrt(shared ? (n + 0.5) / samples : sample_draw(s, LENS)),
                 angle = 2 * PI *
                         (shared ? (n + (uint32_t)view->settings.seed) * 0x61c88647U * 0x1p-32
                                 : sample_draw(s, LENS + 1));
    return vec_along(vec_scale(view->right, radius * cos(angle)), view->up, radius * sin(angle));
}

Vec3 reference_sample(const Reference *reference, const View *view, int x, int y, int sample,
                      const atomic_bool *cancel, Rays *rays) {
    Sample s = {reference, view, cancel, rays, sample_key(view, x, y), sample, 0};
    const bool jitter = view->settings.samples > 1;
    const double across = x + (jitter ? sample_draw(&s, PIXEL) : 0.5),
                 down = y + (jitter ? sample_draw(&s, PIXEL + 1) : 0.5);
    const Vec3 shift = lens_shift(&s);
    rays->of[COUNT_EYE]++;
    return trace(&s, (Path){.origin = vec_add(view_origin(view, across, down), shift),
                            .dir = vec_unit(
                                vec_sub(vec_scale(view_direction(view, across, down), view->focus), shift)),
                            .weight = vec_all(1),
                            .depth = 1,
                            .width = view->orthographic ? view_spread(view) : 0});
}
