/* A material's terms at a point, and the metallic-roughness model. */
#include "device/reference/shading.h"
#include "scene/ggx.h"

#define LAMP_ALPHA 0.0025

static Vec3 in_sight(Vec3 normal, Vec3 view) {
    return vec_unit(vec_along(normal, view, fmax(0.01 - vec_dot(normal, view), 0)));
}

static Vec3 lobe_albedo(const Gloss *layer, Vec3 view) {
    const double last = GGX_SIDE - 1.001, x = sqrt(CLAMP(vec_dot(layer->normal, view), 0, 1)) * last,
                 y = layer->roughness * last;
    Vec3 sum = vec_all(0);
    for (int i = 0; i < 4; i++) {
        const int column = (int)x + (i & 1), row = (int)y + (i >> 1);
        const float *pair = ggx_albedo_table()->pairs[row][column];
        sum = vec_along(sum, vec_along(vec_scale(layer->facing, pair[0]), layer->edge, pair[1]),
                        (1 - fabs(x - column)) * (1 - fabs(y - row)));
    }
    return vec_scale(sum, layer->opaque);
}

static void make_physical(Surface *s, Vec3 color, Footprint patch) {
    const Hit *hit = s->hit;
    const Material *m = hit->material;
#define TERM(name, kind) (m->name * reference_map(hit, kind, patch).x)
    const double metallic = TERM(metallic, MAP_METALLIC), reflectance = TERM(reflectance, MAP_REFLECTANCE),
                 coat = TERM(clearcoat, MAP_COAT), clear = TERM(transparency, MAP_TRANSPARENCY),
                 ior = material_ior(m);
    Gloss *base = &s->layers[0], *top = &s->layers[1];
    *top = (Gloss){in_sight(reference_normal(hit, MAP_COAT_NORMAL, patch), s->view), vec_all(0.04 * coat),
                   vec_all(coat), .roughness = TERM(clearcoat_roughness, MAP_COAT_ROUGHNESS), .opaque = 1};
    top->albedo = lobe_albedo(top, s->view);
    const double under = 1 - fmax(top->albedo.x, top->facing.x), glass = (1 - metallic) * clear;
    const Vec3 tinted =
        vec_scale(vec_mul(m->reflectance_color, reference_map(hit, MAP_REFLECTANCE_COLOR, patch)),
                  pow((ior - 1) / (ior + 1), 2));
    const Gloss bare = {s->normal, vec_scale(vec_min(tinted, vec_all(1)), reflectance), vec_all(reflectance),
                        .roughness = TERM(roughness, MAP_ROUGHNESS), .opaque = 1};
    *base = (Gloss){s->normal, vec_scale(vec_mix(bare.facing, color, metallic), under),
                    vec_scale(vec_mix(bare.edge, vec_all(1), metallic), under), .roughness = bare.roughness,
                    .opaque = 1 - glass};
    base->albedo = lobe_albedo(base, s->view);
    s->layer_count = coat > 0 ? 2 : 1;
    s->ambient = s->diffuse =
        vec_scale(color, under * (1 - metallic) * (1 - clear) *
                             (1 - vec_largest(vec_max(lobe_albedo(&bare, s->view), bare.facing))));
    s->transparency = under * glass;
    s->pass = vec_scale(color, s->transparency);
}

Surface surface_make(const Hit *hit, Vec3 dir, Footprint patch) {
    const Material *m = hit->material;
    const Vec3 color = reference_color(hit, patch),
               matte = vec_scale(color, (1 - m->transparency) * (1 - m->reflectivity));
    Surface s = {hit, vec_scale(dir, -1), hit->normal, mirror(dir, hit->normal)};
    if (m->model == MODEL_PHYSICAL || m->maps[MAP_NORMAL]) {
        s.normal = in_sight(reference_normal(hit, MAP_NORMAL, patch), s.view);
        s.mirrored = folded_out(mirror(dir, s.normal), hit->face);
    }
    if (m->model == MODEL_PHYSICAL) {
        make_physical(&s, color, patch);
        return s;
    }
    s.ambient = vec_scale(matte, m->ambient);
    s.diffuse = vec_scale(matte, m->diffuse);
    s.mirror = vec_scale(m->tint, (1 - m->transparency) * m->reflectivity);
    s.pass = vec_scale(m->tint, m->transparency);
    s.transparency = m->transparency;
    return s;
}

double surface_unshadowed(double cosine, double alpha) {
    return cosine > 0 ? 2 * cosine / (cosine + sqrt(alpha * alpha + (1 - alpha * alpha) * cosine * cosine))
                      : 0;
}

static Vec3 stretched(Vec3 v, Vec3 normal, double alpha) {
    return vec_unit(vec_mix(vec_scale(normal, vec_dot(v, normal)), v, alpha));
}

Vec3 surface_facet(const Gloss *layer, Vec3 view, Vec3 at) {
    const double alpha = layer->roughness * layer->roughness;
    const Vec3 standard = stretched(view, layer->normal, alpha);
    const double height = vec_dot(standard, layer->normal);
    return stretched(vec_add(standard, tilt(layer->normal, (1 - at.x) * (1 + height) - height, at.y)),
                     layer->normal, alpha);
}

Vec3 surface_fresnel(const Gloss *layer, double cosine) {
    return vec_mix(layer->facing, layer->edge, pow(CLAMP(1 - cosine, 0, 1), 5));
}

/* Pi f cos; and D G1 / (4 N.V), which is the density of the view's mirror images. */
static Vec3 lobe(const Gloss *layer, Vec3 view, Vec3 dir, double *density) {
    const Vec3 half = vec_unit(vec_add(view, dir));
    const double alpha = fmax(layer->roughness * layer->roughness, LAMP_ALPHA),
                 seen = fmax(vec_dot(layer->normal, view), 1e-4);
    const double facets =
        alpha * alpha / (PI * pow(pow(vec_dot(layer->normal, half), 2) * (alpha * alpha - 1) + 1, 2));
    *density = facets * surface_unshadowed(seen, alpha) / (4 * seen);
    return vec_scale(surface_fresnel(layer, vec_dot(view, half)),
                     PI * *density * surface_unshadowed(vec_dot(layer->normal, dir), alpha));
}

Vec3 surface_gloss(const Surface *surface, Vec3 dir) {
    Vec3 sum = vec_all(0);
    double unused;
    for (int i = 0; i < surface->layer_count; i++)
        sum = vec_add(sum, lobe(&surface->layers[i], surface->view, dir, &unused));
    return sum;
}

Vec3 surface_reflected(const Surface *surface, Vec3 dir, double *density) {
    const double cosine = fmax(vec_dot(surface->normal, dir), 1e-6);
    Vec3 sum = vec_scale(surface->diffuse, cosine);
    *density = surface->diffuse_odds * cosine / PI;
    for (const Gloss *layer = surface->layers; layer < surface->layers + surface->layer_count; layer++) {
        double own;
        if (layer->roughness * layer->roughness < SHARP_ALPHA)
            continue;
        sum = vec_along(sum, lobe(layer, surface->view, dir, &own), layer->opaque);
        *density += layer->odds * own;
    }
    return sum;
}
