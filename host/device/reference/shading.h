/* What the parts of the reference's shading share. */
#ifndef DEVICE_REFERENCE_SHADING_H
#define DEVICE_REFERENCE_SHADING_H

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

enum { MEDIA_MOST = 4 };

/* The solids that a ray is in, the latest first; null past the last. */
typedef struct {
    const Material *of[MEDIA_MOST + 1];
} Media;

typedef struct {
    Vec3 origin, dir, weight;
    int depth;
    double width;      /* of its pixel */
    double wavelength; /* zero for white light */
    /* Of the bounce that made it. Zero: no light sample stands for it. Negative: one has counted its light in
     * full. */
    double density;
    double blur;
    Media media;
} Path;

/* A layer of GGX facets. */
typedef struct {
    Vec3 normal, facing, edge;
    Vec3 albedo; /* of the part that is not glass */
    double roughness, opaque;
    double odds; /* that `path` goes on by it */
} Gloss;

/* How a surface answers to light. */
typedef struct {
    const Hit *hit;
    Vec3 view, normal, mirrored;
    Vec3 ambient, diffuse, mirror, pass;
    double transparency, diffuse_odds;
    double mirror_blur, pass_blur;
    Gloss layers[2];
    int layer_count;
} Surface;

/* What a surface is to a ray that passes it. */
typedef struct {
    Media beyond;
    double other; /* the index of what the solid borders on */
    bool solid, thin, hidden;
} Boundary;

/* sample.c. The sequences are the kernel's, so that noisy pictures too can be compared pixel by pixel. */
enum { PIXEL = 0, LENS = 2, SPECTRUM = 4 };
enum { BOUNCE, LOBE, GLOW, SKY, LAMP, PAIRS };
uint32_t sample_key(const View *view, int x, int y);
double sample_draw(const Sample *s, int dimension);
Vec3 sample_pair(const Sample *s, int depth, int pair);
/* A direction at the given cosine to `axis`, turned about it by `turn`. */
Vec3 tilt(Vec3 axis, double cosine, double turn);

static inline Vec3 mirror(Vec3 dir, Vec3 normal) { return vec_along(dir, normal, -2 * vec_dot(dir, normal)); }
static inline Vec3 step_off(const Hit *hit, Vec3 dir) {
    return vec_along(hit->point, hit->face, copysign(hit->gap, vec_dot(dir, hit->face)));
}
static inline bool is_cancelled(const Sample *s) {
    return s->cancel && atomic_load_explicit(s->cancel, memory_order_relaxed);
}
static inline bool is_path(const Sample *s) { return s->view->settings.integrator == INTEGRATOR_PATH; }
static inline Vec3 folded_out(Vec3 dir, Vec3 face) {
    return vec_dot(dir, face) < 0 ? mirror(dir, face) : dir;
}
static inline double power_heuristic(double own, double other) {
    return own * own / (own * own + other * other);
}

/* surface.c */
#define SHARP_ALPHA 0.01
Surface surface_make(const Hit *hit, Vec3 dir, Footprint patch);
double surface_unshadowed(double cosine, double alpha);
Vec3 surface_facet(const Gloss *layer, Vec3 view, Vec3 at);
Vec3 surface_fresnel(const Gloss *layer, double cosine);
/* Pi f cos of the GGX lobes, for a lamp. */
Vec3 surface_gloss(const Surface *surface, Vec3 dir);
/* The same of the rough and the diffuse lobes, and the density of bounces that way. */
Vec3 surface_reflected(const Surface *surface, Vec3 dir, double *density);

/* sky.c */
Vec3 sky_along(const Scene *scene, Vec3 dir, double roughness);
Vec3 sky_irradiance(const Scene *scene, Vec3 normal);
Vec3 sky_choose(const Scene *scene, Vec3 at);
double sky_density(const Scene *scene, Vec3 dir);

/* lights.c */
Vec3 absorbed(const Material *medium, double distance);
/* From lamps and, under `path`, from a glowing surface and the environment. */
Vec3 lights_gather(Sample *s, const Path *path, const Surface *surface);
/* The share of the sky above a shadow catcher that is open. */
Vec3 lights_openness(Sample *s, const Hit *hit);
/* The density with which lights_gather finds what a ray has met. */
double lights_glow_density(const Sample *s, const Path *path, const Hit *hit);

/* scatter.c. The rays that leave a surface: the mirrored one, then a refracted one for each band of the
 * spectrum. */
typedef struct {
    Path paths[1 + SPECTRUM_BANDS];
    int count;
} Brood;

Boundary scatter_boundary(const Path *path, const Hit *hit);
double scatter_density_through(const Sample *s, const Path *path, const Boundary *boundary);
/* Also sets the surface's odds. */
Brood scatter(const Sample *s, const Path *path, Surface *surface, const Boundary *boundary);

#endif
