/* The two environments that are generated. */
#include "base/array.h"
#include "scene/panorama.h"

enum { WIDTH = 1024, HEIGHT = WIDTH / 2 };

const char *const PANORAMA_PRESETS[] = {"studio", "sky", NULL};

static double smooth_step(double from, double to, double x) {
    const double t = CLAMP((x - from) / (to - from), 0, 1);
    return t * t * (3 - 2 * t);
}

/* A row's directions: the ring of `equator` at this height and radius. */
typedef struct {
    const Vec3 *equator;
    double height, radius;
} Ring;

static Ring ring_at(const Vec3 *equator, size_t y) {
    const Vec3 meridian = panorama_direction(0, 1 - ((double)y + 0.5) / HEIGHT);
    return (Ring){equator, meridian.y, meridian.z};
}

static Vec3 ring_direction(const Ring *ring, int x) {
    return vec3(ring->equator[x].x * ring->radius, ring->height, ring->equator[x].z * ring->radius);
}

/* Light is rounded to floats first, as if it came from a file. */
static void encode_row(const Vec3 *lights, uint32_t *texels) {
    for (int x = 0; x < WIDTH; x++)
        texels[x] = radiance_encode(vec3((float)lights[x].x, (float)lights[x].y, (float)lights[x].z));
}

typedef struct {
    Vec3 towards, color;
    double wide, high;
} Softbox;

static void add_softbox(const Softbox *box, const Ring *ring, Vec3 *lights) {
    const double edge = 0.02, nearest = 0.8;
    const Vec3 axis = box->towards, right = vec_unit(vec3(axis.z, 0, -axis.x)), up = vec_cross(axis, right);
    if (ring->height * axis.y + ring->radius * hypot(axis.x, axis.z) < nearest)
        return;
    for (int i = 0; i < WIDTH; i++) {
        const Vec3 dir = ring_direction(ring, i);
        const double depth = vec_dot(dir, axis);
        if (depth < nearest)
            continue;
        const double x = fabs(vec_dot(dir, right)) / depth, y = fabs(vec_dot(dir, up)) / depth;
        if (x - box->wide < edge && y - box->high < edge)
            lights[i] = vec_along(lights[i], box->color,
                                  smooth_step(edge, -edge, x - box->wide) *
                                      smooth_step(edge, -edge, y - box->high) * (1 - 1.2 * (x * x + y * y)));
    }
}

/* A grey room with a key light, a fill, two strips behind and a box overhead. */
static void paint_studio(const void *equator, size_t y, uint32_t *texels) {
    static const Softbox BOXES[] = {{{-0.55, 0.6, 0.58}, {7.5, 7.2, 6.8}, 0.36, 0.3},
                                    {{0.9, 0.25, 0.357}, {2.2, 2.35, 2.6}, 0.25, 0.45},
                                    {{0.55, 0.35, -0.758}, {6, 6, 6.2}, 0.08, 0.5},
                                    {{-0.8, 0.2, -0.566}, {4, 4, 4}, 0.07, 0.5},
                                    {{0.05, 0.98, -0.193}, {2.6, 2.6, 2.6}, 0.42, 0.25}};
    const Ring ring = ring_at(equator, y);
    const double wall =
        0.2 + 0.14 * smooth_step(-0.15, 0.1, ring.height) - 0.12 * smooth_step(0.1, 0.9, ring.height);
    Vec3 lights[WIDTH];
    for (int x = 0; x < WIDTH; x++)
        lights[x] = vec_all(wall + 0.07 * ring_direction(&ring, x).z);
    for (size_t i = 0; i < COUNT_OF(BOXES); i++)
        add_softbox(&BOXES[i], &ring, lights);
    encode_row(lights, texels);
}

/* A clear afternoon over pale ground. The sun is wider than the real one, so that it covers many texels. */
static void paint_sky(const void *equator, size_t y, uint32_t *texels) {
    const Ring ring = ring_at(equator, y);
    const Vec3 sun = vec_unit(vec3(-0.55, 0.62, 0.56)), horizon = vec3(0.72, 0.8, 0.9),
               blue = vec_mix(vec3(0.1, 0.24, 0.62), horizon, exp(-4.5 * fmax(ring.height, 0))),
               ground =
                   vec_mix(vec3(0.27, 0.25, 0.22), vec_scale(horizon, 0.8), exp(14 * fmin(ring.height, 0)));
    const double airy = smooth_step(-0.01, 0.01, ring.height), rim = 0.001;
    Vec3 lights[WIDTH];
    for (int x = 0; x < WIDTH; x++) {
        const double from_sun = 2 - 2 * vec_dot(ring_direction(&ring, x), sun); /* the angle, squared */
        lights[x] = vec_mix(ground, vec_along(blue, vec3(1, 0.85, 0.6), 0.5 / (1 + 25 * from_sun)), airy);
        if (from_sun < rim)
            lights[x] = vec_along(lights[x], vec3(1, 0.93, 0.82), 900 * smooth_step(rim, 0.0006, from_sun));
    }
    encode_row(lights, texels);
}

Panorama *panorama_preset(int preset) {
    Vec3 equator[WIDTH];
    for (int x = 0; x < WIDTH; x++)
        equator[x] = panorama_direction((x + 0.5) / WIDTH, 0.5);
    return panorama_paint(WIDTH, HEIGHT, preset == 0 ? paint_studio : paint_sky, equator);
}
