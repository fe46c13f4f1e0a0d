/* The background: a colour or a panorama. */
#include "device/reference/shading.h"

static Vec3 place_of(const Scene *scene, Vec3 dir) {
    const double u = 0.5 + atan2(dir.x, -dir.z) / (2 * PI) + scene->environment.rotation / 360;
    return vec3(u - floor(u), 0.5 + atan2(dir.y, hypot(dir.x, dir.z)) / PI, 0);
}

static Vec3 level_at(const PanoramaLevel *level, Vec3 place) {
    const ImageMap how = {.kind = MAP_COLOR, .wrap_v = WRAP_CLAMP, .image = &(const Texture){.hdr = true}};
    return reference_bilinear(level->texels, level->width, level->height, &how, place);
}

/* Within half a texel of a pole, a blurred level blends with what lies across it. */
static Vec3 level_along(const Scene *scene, int number, Vec3 dir) {
    const PanoramaLevel *level = &scene->environment.panorama->levels[number];
    const Vec3 place = place_of(scene, dir);
    const double across = 0.5 - fmin(place.y, 1 - place.y) * level->height;
    Vec3 light = level_at(level, place);
    if (number > 0 && across > 0)
        light = vec_mix(light, level_at(level, vec3(place.x + 0.5, place.y, 0)), across);
    return vec_scale(light, scene->environment.intensity);
}

Vec3 sky_along(const Scene *scene, Vec3 dir, double roughness) {
    if (!scene->environment.panorama)
        return scene->background;
    const double level = roughness < 0.2 ? 10 * roughness : 1 + 5 * roughness;
    return vec_mix(level_along(scene, (int)floor(level), dir), level_along(scene, (int)ceil(level), dir),
                   level - floor(level));
}

Vec3 sky_irradiance(const Scene *scene, Vec3 normal) {
    return scene->environment.panorama ? level_along(scene, PANORAMA_LEVELS - 1, normal) : vec_all(0);
}

static const float *row_chances(const Panorama *p, int row) {
    return p->chances + p->rows + 1 + row * (p->columns + 1);
}

/* The place, in cells, at which the cumulative chance is `x`. */
static double invert(const float *chances, int count, double x) {
    int cell = 0;
    while (cell + 1 < count && chances[cell + 1] <= x)
        cell++;
    return cell + fmin((x - chances[cell]) / (chances[cell + 1] - chances[cell]), 1 - 1e-9);
}

Vec3 sky_choose(const Scene *scene, Vec3 at) {
    const Panorama *p = scene->environment.panorama;
    const double row = invert(p->chances, p->rows, at.y),
                 column = invert(row_chances(p, (int)row), p->columns, at.x);
    return panorama_direction(column / p->columns - scene->environment.rotation / 360, row / p->rows);
}

double sky_density(const Scene *scene, Vec3 dir) {
    const Panorama *p = scene->environment.panorama;
    if (!p)
        return 0;
    const Vec3 place = place_of(scene, dir);
    const int row = (int)fmin(place.y * p->rows, p->rows - 1),
              column = (int)fmin(place.x * p->columns, p->columns - 1);
    const float *chances = row_chances(p, row);
    return (double)(p->chances[row + 1] - p->chances[row]) * (chances[column + 1] - chances[column]) *
           p->columns * p->rows / (2 * PI * PI * fmax(hypot(dir.x, dir.z), 1e-6));
}
