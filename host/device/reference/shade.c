/* The shading equations of docs/scenes.md, term by term. */
#include "device/reference/reference.h"

/* One sample of one pixel. */
typedef struct {
    const Reference *reference;
    const View *view;
    const atomic_bool *cancel;
    Rays *rays;
    uint32_t key;
    int number, spawned;
} Sample;

typedef struct {
    Vec3 origin, dir, weight;
    int depth;
    double travelled;
    double wavelength; /* zero for white light */
    bool glows_counted;
} Path;

enum { PIXEL = 0, LENS = 2, SPECTRUM = 4, BOUNCE = 5, GLOW = 7, LOBE = 9, GLOW_CHOICE = 10, PER_SURFACE = 6 };

static uint32_t shuffle(uint32_t x) {
    x = (x ^ x >> 16) * 0x7feb352dU;
    x = (x ^ x >> 15) * 0x846ca68bU;
    return x ^ x >> 16;
}

/* The same sequence as the kernel's, so that noisy pictures too can be compared pixel by pixel. */
static double draw(const Sample *s, int dimension, int depth) {
    static const uint32_t STEPS[] = {0xc13fa9a9, 0x91e10da5, 0x6a09e667, 0xbb67ae85, 0x9e3779b9, 0xa54ff53a,
                                     0x510e527f, 0x9b05688c, 0x5be0cd19, 0xcbbb9d5d, 0x629a292a};
    const uint32_t index = (uint32_t)(dimension + (depth - 1) * PER_SURFACE),
                   start = shuffle(s->key + index * 0x632be5abU), n = (uint32_t)s->number;
    return ((index < COUNT_OF(STEPS) ? start + n * STEPS[index] : shuffle(start + n * 0x85ebca6bU)) >> 8) *
           0x1p-24;
}

/* A direction at the given cosine to `axis`, turned about it by `turn`. */
static Vec3 tilt(Vec3 axis, double cosine, double turn) {
    const double sign = copysign(1, axis.z + 0.6), a = -1 / (sign + axis.z), sine = sqrt(1 - cosine * cosine);
    const Vec3 u = vec3(1 + sign * axis.x * axis.x * a, sign * axis.x * axis.y * a, -sign * axis.x);
    return vec_along(vec_along(vec_scale(axis, cosine), u, sine * cos(2 * PI * turn)), vec_cross(axis, u),
                     sine * sin(2 * PI * turn));
}

static Vec3 mirror(Vec3 dir, Vec3 normal) { return vec_along(dir, normal, -2 * vec_dot(dir, normal)); }
static Vec3 step_off(const Hit *hit, Vec3 dir) {
    return vec_along(hit->point, hit->face, copysign(hit->gap, vec_dot(dir, hit->face)));
}
static Vec3 shadow_start(const Hit *hit) {
    return vec_along(vec_add(hit->point, hit->lift), hit->face, hit->gap);
}
static bool is_cancelled(const Sample *s) {
    return s->cancel && atomic_load_explicit(s->cancel, memory_order_relaxed);
}

/* The product of t * tint over the surfaces crossed. */
static Vec3 transmittance(Sample *s, Vec3 origin, Vec3 dir, double reach) {
    Vec3 through = vec_all(1);
    s->rays->of[COUNT_SHADOW]++;
    for (Hit hit; vec_largest(through) > 0 && !is_cancelled(s) &&
                  reference_intersect(s->reference, origin, dir, reach, SHADING_FLAT, &hit);) {
        through = vec_mul(through, vec_scale(hit.material->tint, hit.material->transparency));
        origin = step_off(&hit, dir);
        reach -= hit.distance;
    }
    return through;
}

/* The diffuse term in x and the highlight in y, with falloff, for a lamp at `position`. */
static Vec3 lamp_terms(const Light *light, Vec3 position, Vec3 point, Vec3 normal, Vec3 view,
                       double shininess) {
    const double d = vec_distance(position, point);
    const Vec3 l = vec_unit(light->kind == LIGHT_DIRECTIONAL ? vec_scale(light->direction, -1)
                                                             : vec_sub(position, point));
    const double falloff = light->kind == LIGHT_DIRECTIONAL || light->falloff == FALLOFF_NONE ? 1
                           : light->falloff == FALLOFF_LINEAR ? 1 / (d + light->k)
                                                              : 1 / (d * d);
    const double cosine = vec_dot(normal, l), gloss = -vec_dot(mirror(l, normal), view);
    return cosine > 0 ? vec_scale(vec3(cosine, gloss > 0 ? pow(gloss, shininess) : 0, 0), falloff)
                      : vec_all(0);
}

static Vec3 lamp(Sample *s, const Light *light, Vec3 position, const Path *path, const Hit *hit,
                 Vec3 albedo) {
    Vec3 terms = lamp_terms(light, position, hit->point, hit->normal, vec_scale(path->dir, -1),
                            hit->material->shininess),
         corners[3];
    if (terms.x <= 0)
        return vec_all(0);
    for (int i = 0; i < 3 && hit->gouraud; i++) {
        const Vec3 at = affine_point(&hit->placed->to_world, hit->facet.at[i]),
                   normal = vec_unit(affine_normal_back(&hit->placed->to_local, hit->facet.normals[i]));
        corners[i] = lamp_terms(light, position, at, vec_scale(normal, hit->side),
                                vec_unit(vec_sub(path->origin, at)), hit->material->shininess);
    }
    terms = hit->gouraud ? vec_blend(corners, hit->weights) : terms;
    const Vec3 start = shadow_start(hit);
    const Vec3 through = light->kind == LIGHT_DIRECTIONAL
                             ? transmittance(s, start, vec_unit(vec_scale(light->direction, -1)), HUGE_VAL)
                             : transmittance(s, start, vec_unit(vec_sub(position, start)),
                                             0.9999 * vec_distance(position, start));
    return vec_mul(vec_mul(through, vec_scale(light->color, light->intensity)),
                   vec_along(vec_all(hit->material->specular * terms.y), albedo, terms.x));
}

static Vec3 disk_point(const Sample *s, const Light *light, int i) {
    const double angle = 2 * PI * (s->number * 0.7548776662466927 + i * 0.3819660112501051);
    const double radius =
        light->radius * sqrt((i + fmod(0.5 + s->number * 0.5698402909980532, 1)) / light->samples);
    const Vec3 normal = vec_unit(light->normal), u = vec_tangent(normal);
    return vec_along(vec_along(light->position, u, radius * cos(angle)), vec_cross(normal, u),
                     radius * sin(angle));
}

/* A glowing sphere's light, from one direction in the cone that it fills. */
static Vec3 glow(Sample *s, const Object *sphere, const Path *path, const Hit *hit, Vec3 albedo) {
    const Vec3 start = shadow_start(hit);
    const double radius = sphere->radius * fabs(sphere->scale.x), d = vec_distance(sphere->position, start);
    if (d <= radius || vec_largest(vec_mul(albedo, path->weight)) == 0)
        return vec_all(0);
    const double cap = 1 - sqrt(1 - radius * radius / (d * d)), cosine = 1 - cap * draw(s, GLOW, path->depth);
    const Vec3 l = tilt(vec_unit(vec_sub(sphere->position, start)), cosine, draw(s, GLOW + 1, path->depth));
    if (vec_dot(l, hit->normal) <= 0)
        return vec_all(0);
    const double reach = d * cosine - sqrt(fmax(0, radius * radius - d * d * (1 - cosine * cosine)));
    const Vec3 arriving = vec_mul(scene_material(s->reference->scene, sphere)->emission,
                                  transmittance(s, start, l, reach * 0.9999 - radius * 1e-3));
    return vec_scale(vec_mul(arriving, albedo), 2 * cap * vec_dot(l, hit->normal));
}

static Vec3 direct_light(Sample *s, const Path *path, const Hit *hit, Vec3 matte) {
    const Scene *scene = s->reference->scene;
    const bool bounces = s->view->settings.integrator == INTEGRATOR_PATH;
    const Vec3 albedo = vec_scale(matte, hit->material->diffuse);
    Vec3 sum = vec_all(0);
    for (size_t i = 0; i < scene->lights.count; i++) {
        const Light *light = &scene->lights.items[i];
        if (light->kind == LIGHT_AMBIENT)
            sum = vec_along(sum, vec_mul(matte, light->color),
                            bounces ? 0 : light->intensity * hit->material->ambient);
        else if (light->kind != LIGHT_DISK)
            sum = vec_add(sum, lamp(s, light, light->position, path, hit, albedo));
        for (int k = 0; light->kind == LIGHT_DISK && k < light->samples; k++)
            sum = vec_along(sum, lamp(s, light, disk_point(s, light, k), path, hit, albedo),
                            1.0 / light->samples);
    }
    const size_t count = bounces && path->depth < s->view->settings.depth ? s->reference->glows.count : 0,
                 slots = MIN(count, GLOW_SAMPLES);
    for (size_t slot = 0; slot < slots; slot++) {
        const double share = (double)count / (double)slots;
        sum = vec_along(sum,
                        glow(s,
                             s->reference->glows
                                 .items[(size_t)(((double)slot + draw(s, GLOW_CHOICE, path->depth)) * share)],
                             path, hit, albedo),
                        share);
    }
    return sum;
}

/* Snell's law and the Fresnel equations. Returns the share that is mirrored. */
static double refract(const Hit *hit, Vec3 dir, double ior, Vec3 *refracted) {
    const double n1 = hit->outside ? 1 : ior, n2 = hit->outside ? ior : 1;
    const double cos_in = fmax(-vec_dot(dir, hit->normal), 0),
                 sin_out = n1 / n2 * sqrt(fmax(1 - cos_in * cos_in, 0));
    *refracted = dir;
    if (ior == 1 || sin_out >= 1)
        return ior == 1 ? 0 : 1;
    const double cos_out = sqrt(1 - sin_out * sin_out);
    *refracted = vec_unit(vec_along(vec_scale(dir, n1 / n2), hit->normal, n1 / n2 * cos_in - cos_out));
    return (pow((n1 * cos_in - n2 * cos_out) / (n1 * cos_in + n2 * cos_out), 2) +
            pow((n2 * cos_in - n1 * cos_out) / (n2 * cos_in + n1 * cos_out), 2)) /
           2;
}

static double tent(double nanometres, double centre, double half_width) {
    return fmax(0, 1 - fabs(nanometres - centre) / half_width) * 25 / half_width;
}

/* The rays that leave a surface: the mirrored one, then a refracted one for each band of the spectrum. */
typedef struct {
    Path paths[1 + SPECTRUM_BANDS];
    int count;
} Brood;

static Brood make_brood(const Sample *s, const Path *path, const Hit *hit) {
    const Material *m = hit->material;
    const bool splits = m->ior.kind != IOR_NUMBER && path->wavelength == 0;
    Brood brood = {{*path}, m->transparency == 0 ? 1 : splits ? 1 + SPECTRUM_BANDS : 2};
    Vec3 mirrored = vec_scale(m->tint, (1 - m->transparency) * m->reflectivity);
    for (int i = 1; i < brood.count; i++) {
        Path *next = &brood.paths[i];
        const double nm = 400 + 25 * (i - 1 + draw(s, SPECTRUM, 1));
        const Vec3 band = splits ? vec3(0.9 * tent(nm, 625, 75) + 0.1 * tent(nm, 425, 25), tent(nm, 540, 75),
                                        tent(nm, 450, 50))
                                 : vec_all(1);
        *next = *path;
        next->wavelength = splits ? nm / 1000 : path->wavelength;
        const double f = refract(hit, path->dir, ior_at(&m->ior, next->wavelength), &next->dir);
        next->weight = vec_mul(path->weight, vec_scale(vec_mul(band, m->tint), m->transparency * (1 - f)));
        mirrored = vec_along(mirrored, band, m->transparency * f);
    }
    brood.paths[0].dir = mirror(path->dir, hit->normal);
    brood.paths[0].weight = vec_mul(path->weight, mirrored);
    brood.paths[0].glows_counted = false;
    return brood;
}

/* `path` follows a diffuse, the mirrored or the refracted rays, by chance, and weights them to match. */
static void choose_one(const Sample *s, const Path *path, const Hit *hit, Vec3 albedo, Brood *brood) {
    Vec3 refracted = vec_all(0);
    for (int i = 1; i < brood->count; i++)
        refracted = vec_add(refracted, brood->paths[i].weight);
    Path *first = &brood->paths[0];
    const double d = vec_largest(vec_mul(path->weight, albedo)), m = vec_largest(first->weight),
                 sum = d + m + vec_largest(refracted);
    const double choice = draw(s, LOBE, path->depth) * sum;
    for (int i = 1; i < brood->count; i++)
        brood->paths[i].weight =
            vec_scale(brood->paths[i].weight, choice >= d + m && sum > 0 ? sum / vec_largest(refracted) : 0);
    first->weight = vec_scale(first->weight, choice >= d && choice < d + m ? sum / m : 0);
    if (choice < d) {
        const Vec3 dir =
            tilt(hit->normal, sqrt(1 - draw(s, BOUNCE, path->depth)), draw(s, BOUNCE + 1, path->depth));
        first->dir = vec_dot(dir, hit->face) < 0 ? mirror(dir, hit->face) : dir;
        first->weight = vec_scale(vec_mul(path->weight, albedo), sum / d);
        first->glows_counted = true;
    }
}

static bool is_worth_tracing(Sample *s, Vec3 weight) {
    const double pruning = s->spawned <= RAYS_UNPRUNED ? 0
                           : s->spawned < RAYS_MOST    ? pow((double)s->spawned / RAYS_MOST, 4)
                                                       : HUGE_VAL;
    const bool worth =
        vec_largest(weight) > 0 && vec_largest(weight) >= fmax(s->view->settings.cutoff, pruning);
    s->spawned += worth;
    return worth;
}

/* The light along a path, times its weight. */
static Vec3 trace(Sample *s, Path path) {
    const Settings *settings = &s->view->settings;
    Hit hit;
    if (is_cancelled(s) ||
        !reference_intersect(s->reference, path.origin, path.dir, HUGE_VAL, settings->shading, &hit))
        return vec_mul(path.weight, s->reference->scene->background);
    s->rays->of[COUNT_EYE_HITS] += path.depth == 1;
    path.travelled += hit.distance;
    const Material *m = hit.material;
    const Vec3 matte = vec_scale(reference_color(&hit, path.dir, path.travelled * view_spread(s->view)),
                                 (1 - m->transparency) * (1 - m->reflectivity));
    double radius;
    const bool counted = path.glows_counted && hit.outside && object_is_round(hit.placed->object, &radius);
    Vec3 color = vec_mul(path.weight, vec_along(direct_light(s, &path, &hit, matte), m->emission, !counted));
    if (path.depth == settings->depth)
        return color;

    Brood brood = make_brood(s, &path, &hit);
    if (settings->integrator == INTEGRATOR_PATH)
        choose_one(s, &path, &hit, vec_scale(matte, m->diffuse), &brood);
    bool traced[COUNT_OF(brood.paths)] = {false};
    for (int i = 0; i < brood.count; i++)
        traced[i] = is_worth_tracing(s, brood.paths[i].weight);
    for (int i = brood.count; i-- > 0;) {
        if (!traced[i])
            continue;
        s->rays->of[i == 0 ? COUNT_REFLECTION : COUNT_REFRACTION]++;
        brood.paths[i].origin = step_off(&hit, brood.paths[i].dir);
        brood.paths[i].depth++;
        color = vec_add(color, trace(s, brood.paths[i]));
    }
    return color;
}

Vec3 reference_sample(const Reference *reference, const View *view, int x, int y, int sample,
                      const atomic_bool *cancel, Rays *rays) {
    Sample s = {reference,
                view,
                cancel,
                rays,
                shuffle(shuffle((uint32_t)x + (uint32_t)view->settings.seed * 0x9e3779b9U) + (uint32_t)y),
                sample,
                0};
    const bool jitter = view->settings.samples > 1;
    const Vec3 aim = view_direction(view, x + (jitter ? draw(&s, PIXEL, 1) : 0.5),
                                    y + (jitter ? draw(&s, PIXEL + 1, 1) : 0.5));
    const double radius = view->aperture * sqrt(draw(&s, LENS, 1)), angle = 2 * PI * draw(&s, LENS + 1, 1);
    const Vec3 shift = vec_along(vec_scale(view->right, radius * cos(angle)), view->up, radius * sin(angle));
    rays->of[COUNT_EYE]++;
    return trace(&s, (Path){.origin = vec_add(view->eye, shift),
                            .dir = vec_unit(vec_sub(vec_scale(aim, view->focus), shift)),
                            .weight = vec_all(1),
                            .depth = 1});
}
