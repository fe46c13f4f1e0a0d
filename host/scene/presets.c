/* The two environments that are generated. */
#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"
#include "scene/panorama.h"

enum { WIDTH = 1024, HEIGHT = WIDTH / 2 };

const char *const PANORAMA_PRESETS[] = {"studio", "sky", NULL};

static double smooth_step(double from, double to, double x) {
    const double t = CLAMP((x - from) / (to - from), 0, 1);
    return t * t * (3 - 2 * t);
}

/* A grey room with a key light, a fill, two strips behind and a box overhead. */
static Vec3 studio(Vec3 dir) {
    static const struct {
        Vec3 towards, color;
        double wide, high;
    } BOXES[] = {{{-0.55, 0.6, 0.58}, {7.5, 7.2, 6.8}, 0.36, 0.3},
                 {{0.9, 0.25, 0.357}, {2.2, 2.35, 2.6}, 0.25, 0.45},
                 {{0.55, 0.35, -0.758}, {6, 6, 6.2}, 0.08, 0.5},
                 {{-0.8, 0.2, -0.566}, {4, 4, 4}, 0.07, 0.5},
                 {{0.05, 0.98, -0.193}, {2.6, 2.6, 2.6}, 0.42, 0.25}};
    Vec3 light = vec_all(0.2 + 0.14 * smooth_step(-0.15, 0.1, dir.y) - 0.12 * smooth_step(0.1, 0.9, dir.y) +
                         0.07 * dir.z);
    for (size_t i = 0; i < COUNT_OF(BOXES); i++) {
        const Vec3 axis = BOXES[i].towards;
        const double depth = vec_dot(dir, axis);
        if (depth < 0.8)
            continue;
        const Vec3 right = vec_unit(vec3(axis.z, 0, -axis.x));
        const double x = fabs(vec_dot(dir, right)) / depth,
                     y = fabs(vec_dot(dir, vec_cross(axis, right))) / depth;
        light = vec_along(light, BOXES[i].color,
                          smooth_step(0.02, -0.02, x - BOXES[i].wide) *
                              smooth_step(0.02, -0.02, y - BOXES[i].high) * (1 - 1.2 * (x * x + y * y)));
    }
    return light;
}

/* A clear afternoon over pale ground. The sun is wider than the real one, so that it covers many texels. */
static Vec3 sky(Vec3 dir) {
    const double from_sun = 2 - 2 * vec_dot(dir, vec_unit(vec3(-0.55, 0.62, 0.56))); /* the angle, squared */
    const Vec3 horizon = vec3(0.72, 0.8, 0.9);
    const Vec3 air = vec_along(vec_mix(vec3(0.1, 0.24, 0.62), horizon, exp(-4.5 * fmax(dir.y, 0))),
                               vec3(1, 0.85, 0.6), 0.5 / (1 + 25 * from_sun));
    const Vec3 ground = vec_mix(vec3(0.27, 0.25, 0.22), vec_scale(horizon, 0.8), exp(14 * fmin(dir.y, 0)));
    return vec_along(vec_mix(ground, air, smooth_step(-0.01, 0.01, dir.y)), vec3(1, 0.93, 0.82),
                     900 * smooth_step(0.001, 0.0006, from_sun));
}

typedef struct {
    Vec3 (*light)(Vec3 dir);
    Vec3 equator[WIDTH];
    float rgb[HEIGHT][WIDTH][3];
} Painting;

static void paint_row(void *context, size_t y) {
    Painting *p = context;
    const Vec3 meridian = panorama_direction(0, 1 - ((double)y + 0.5) / HEIGHT);
    for (int x = 0; x < WIDTH; x++) {
        const Vec3 light = p->light(vec_along(vec3(0, meridian.y, 0), p->equator[x], meridian.z));
        for (int i = 0; i < 3; i++)
            p->rgb[y][x][i] = (float)vec_axis(light, i);
    }
}

Panorama *panorama_preset(int preset) {
    Painting *p = malloc(sizeof *p);
    if (!p)
        return NULL;
    p->light = preset == 0 ? studio : sky;
    for (int x = 0; x < WIDTH; x++)
        p->equator[x] = panorama_direction((x + 0.5) / WIDTH, 0.5);
    thread_share(system_threads(), HEIGHT, paint_row, p);
    Panorama *panorama = panorama_create(&(Pixels){p->rgb, WIDTH, HEIGHT, true});
    free(p);
    return panorama;
}
