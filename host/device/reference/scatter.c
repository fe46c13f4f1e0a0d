/* The rays that a surface sends on. */
#include "device/reference/shading.h"

#define ROULETTE_WEIGHT 0.25

static bool same_medium(const Material *a, const Material *b) {
    return material_ior(a) == material_ior(b) && (a->ior.kind == IOR_NUMBER) == (b->ior.kind == IOR_NUMBER) &&
           vec_equal(absorbed(a, 1), absorbed(b, 1));
}

static double index_of(const Material *m, double wavelength) {
    return !m ? 1 : wavelength > 0 ? ior_at(&m->ior, wavelength) : material_ior(m);
}

Boundary scatter_boundary(const Path *path, const Hit *hit) {
    const Material *m = hit->material, *const *media = path->media.of;
    Boundary b = {path->media, 1, hit->closed && material_is_solid(m), m->thin || hit->pane};
    if (!b.solid)
        return b;
    size_t held = 0;
    while (media[held] && !same_medium(media[held], m))
        held++;
    if (hit->outside) {
        memcpy(b.beyond.of + 1, media, (MEDIA_MOST - 1) * sizeof *media);
        b.beyond.of[0] = m;
    } else if (media[held]) {
        memcpy(b.beyond.of + held, media + held + 1, (MEDIA_MOST - held) * sizeof *media);
        b.hidden = held > 0;
    }
    b.other = index_of(hit->outside ? media[0] : b.beyond.of[0], path->wavelength);
    return b;
}

double scatter_density_through(const Sample *s, const Path *path, const Boundary *boundary) {
    return path->density == 0 || (boundary->solid && s->view->settings.caustics) ? 0 : -1;
}

/* Snell's law and the Fresnel equations, for a step from index 1 to `ratio`. Returns the share that is
 * mirrored. */
static double refract(Vec3 dir, Vec3 normal, double ratio, Vec3 *refracted) {
    const double cos_in = fmax(-vec_dot(dir, normal), 0),
                 sin_out = sqrt(fmax(1 - cos_in * cos_in, 0)) / ratio;
    *refracted = dir;
    if (ratio == 1 || sin_out >= 1)
        return ratio == 1 ? 0 : 1;
    const double cos_out = sqrt(1 - sin_out * sin_out);
    *refracted = vec_unit(vec_along(vec_scale(dir, 1 / ratio), normal, cos_in / ratio - cos_out));
    return (pow((cos_in - ratio * cos_out) / (cos_in + ratio * cos_out), 2) +
            pow((ratio * cos_in - cos_out) / (ratio * cos_in + cos_out), 2)) /
           2;
}

static double tent(double nanometres, double centre, double half_width) {
    return fmax(0, 1 - fabs(nanometres - centre) / half_width) * 25 / half_width;
}

/* Under `path`, rough glass mirrors and refracts in one facet, and the others stop some of either ray. */
static Brood smooth_rays(const Sample *s, const Path *path, const Surface *surface,
                         const Boundary *boundary) {
    const Material *m = surface->hit->material;
    const bool splits = m->ior.kind != IOR_NUMBER && path->wavelength == 0 && !boundary->thin;
    const double alpha = is_path(s) && surface->transparency > 0 ? pow(surface->layers[0].roughness, 2) : 0;
    const Vec3 facet =
        alpha > 0 ? surface_facet(&surface->layers[0], surface->view, sample_pair(s, path->depth, BOUNCE))
                  : surface->normal;
    Brood brood = {{*path}, surface->transparency == 0 ? 1 : splits ? 1 + SPECTRUM_BANDS : 2};
    Path *first = &brood.paths[0];
    Vec3 mirrored = surface->mirror;
    first->dir = alpha > 0 ? mirror(path->dir, facet) : surface->mirrored;
    for (int i = 1; i < brood.count; i++) {
        Path *next = &brood.paths[i];
        const double nm = 400 + 25 * (i - 1 + sample_draw(s, SPECTRUM));
        const Vec3 band = splits ? vec3(0.9 * tent(nm, 625, 75) + 0.1 * tent(nm, 425, 25), tent(nm, 540, 75),
                                        tent(nm, 450, 50))
                                 : vec_all(1);
        *next = *path;
        next->wavelength = splits ? nm / 1000 : path->wavelength;
        const double ratio = index_of(m, next->wavelength) / boundary->other,
                     f = refract(path->dir, facet,
                                 surface->hit->outside || boundary->thin ? ratio : 1 / ratio, &next->dir);
        if (boundary->thin)
            next->dir = alpha > 0 ? mirror(first->dir, surface->normal) : path->dir;
        next->weight = vec_mul(
            path->weight,
            vec_scale(vec_mul(band, surface->pass),
                      (1 - f) *
                          (alpha > 0 ? surface_unshadowed(-vec_dot(next->dir, surface->normal), alpha) : 1)));
        next->density = scatter_density_through(s, path, boundary);
        next->blur = fmax(path->blur, surface->pass_blur);
        next->media = boundary->beyond;
        mirrored = vec_along(mirrored, band, surface->transparency * f);
    }
    first->weight =
        vec_scale(vec_mul(path->weight, mirrored),
                  alpha > 0 ? surface_unshadowed(vec_dot(first->dir, surface->normal), alpha) : 1);
    first->density = 0;
    first->blur = fmax(path->blur, surface->mirror_blur);
    return brood;
}

/* A bounce off the diffuse lobe or, if there is one, `layer`. */
static void bounce(const Sample *s, const Path *path, const Surface *surface, const Gloss *layer,
                   Path *next) {
    const Vec3 at = sample_pair(s, path->depth, BOUNCE),
               facet = layer ? surface_facet(layer, surface->view, at) : surface->normal;
    const Vec3 dir = layer ? mirror(path->dir, facet) : tilt(surface->normal, sqrt(1 - at.x), at.y);
    next->dir = folded_out(dir, surface->hit->face);
    if (layer && (layer->roughness * layer->roughness < SHARP_ALPHA || vec_dot(dir, layer->normal) <= 0)) {
        next->weight = vec_scale(
            vec_mul(path->weight, surface_fresnel(layer, vec_dot(surface->view, facet))),
            layer->opaque / layer->odds *
                surface_unshadowed(vec_dot(dir, layer->normal), layer->roughness * layer->roughness));
        return;
    }
    const Vec3 reflected = vec_mul(path->weight, surface_reflected(surface, dir, &next->density));
    const double boost = 1 / (PI * next->density),
                 survives = path->depth > 1 ? fmin(vec_largest(reflected) * boost / ROULETTE_WEIGHT, 1) : 1;
    next->weight =
        vec_scale(reflected, sample_pair(s, path->depth, LOBE).y < survives ? boost / survives : 0);
}

/* `path` follows a rough lobe, the mirrored ray or the refracted ones, by chance, and weights them to match.
 */
static void choose_one(const Sample *s, const Path *path, Surface *surface, Brood *brood) {
    const double d = vec_largest(vec_mul(path->weight, surface->diffuse)),
                 base = vec_largest(vec_mul(path->weight, surface->layers[0].albedo)),
                 coat = vec_largest(vec_mul(path->weight, surface->layers[1].albedo)),
                 smooth = vec_largest(vec_mul(path->weight, surface->mirror)) +
                          vec_largest(path->weight) * surface->transparency,
                 sum = fmax(d + base + coat + smooth, 1e-30),
                 choice = sample_pair(s, path->depth, LOBE).x * sum, rest = choice - (d + base + coat);
    surface->diffuse_odds = d / sum;
    surface->layers[0].odds = base / sum;
    surface->layers[1].odds = coat / sum;
    Vec3 refracted = vec_all(0);
    for (int i = 1; i < brood->count; i++)
        refracted = vec_add(refracted, brood->paths[i].weight);
    const double m = vec_largest(brood->paths[0].weight), t = vec_largest(refracted);
    const bool passes = rest * (m + t) >= m * smooth;
    for (int i = 0; i < brood->count; i++)
        brood->paths[i].weight = vec_scale(
            brood->paths[i].weight,
            rest >= 0 && passes == (i > 0) ? sum * (m + t) / fmax(smooth * (passes ? t : m), 1e-30) : 0);
    if (rest < 0)
        bounce(s, path, surface, choice < d ? NULL : &surface->layers[choice >= d + base], &brood->paths[0]);
}

Brood scatter(const Sample *s, const Path *path, Surface *surface, const Boundary *boundary) {
    Brood brood = smooth_rays(s, path, surface, boundary);
    if (is_path(s))
        choose_one(s, path, surface, &brood);
    return brood;
}
