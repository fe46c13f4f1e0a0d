/* Checkers, images and vertex colours, filtered as docs/scenes.md describes. */
#include "device/reference/reference.h"

static Vec3 checker(const Paint *paint, Vec3 p, Vec3 lengthwise, Vec3 crosswise) {
    double sign = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double cells = hypot(vec_axis(lengthwise, axis), vec_axis(crosswise, axis)) / paint->size;
        sign *= (fmod(floor(vec_axis(p, axis) / paint->size), 2) == 0 ? 1 : -1) * CLAMP(2 - 2 * cells, 0, 1);
    }
    return vec_along(vec_scale(paint->color, (1 + sign) / 2), paint->odd, (1 - sign) / 2);
}

static Vec3 facet_uv(const Facet *f, int set, Vec3 p) {
    const Vec3 n = vec_cross(vec_sub(f->at[1], f->at[0]), vec_sub(f->at[2], f->at[0]));
    double weights[3];
    for (int i = 0; i < 3; i++)
        weights[i] = vec_dot(vec_cross(vec_sub(f->at[(i + 1) % 3], p), vec_sub(f->at[(i + 2) % 3], p)), n) /
                     vec_dot(n, n);
    return vec_blend(f->uvs[set], vec3(weights[0], weights[1], weights[2]));
}

static Vec3 box_uv(Vec3 size, int axis, Vec3 p) {
    const double x = p.x / size.x, y = p.y / size.y, z = p.z / size.z, out = vec_axis(p, axis) > 0 ? 1 : -1;
    return vec_add(vec_all(0.5), axis == 0   ? vec3(-out * z, y, 0)
                                 : axis == 1 ? vec3(x, -out * z, 0)
                                             : vec3(out * x, y, 0));
}

/* `part` is a box's axis, or 1 on a cone's cap. */
static Vec3 shape_uv(const Object *object, int part, Vec3 p) {
    if (object->kind == OBJECT_SPHERE)
        return vec3(0.5 + atan2(p.x, p.z) / (2 * PI), 0.5 + atan2(p.y, hypot(p.x, p.z)) / PI, 0);
    if (object->kind == OBJECT_BOX)
        return box_uv(object->size, part, p);
    const Vec3 axis =
        vec_unit(object->kind == OBJECT_PLANE ? object->normal : vec_sub(object->apex, object->base));
    p = object->kind == OBJECT_PLANE ? p : vec_sub(p, object->base);
    const double x = vec_dot(p, vec_tangent(axis)), z = vec_dot(p, vec_cross(vec_tangent(axis), axis));
    if (object->kind == OBJECT_PLANE)
        return vec3(x, -z, 0);
    const double across = 2 * fmax(object->base_radius, object->apex_radius);
    return part == 1 ? vec3(0.5 + x / across, 0.5 - z / across, 0)
                     : vec3(0.5 + atan2(x, z) / (2 * PI),
                            vec_dot(p, axis) / vec_distance(object->apex, object->base), 0);
}

Vec3 reference_shape_uv(const Object *object, Vec3 point) {
    const Affine to_world = object_placement(object), to_local = affine_inverse(&to_world);
    const StandardForm form = object_form(object);
    const Affine to_form = affine_inverse(&form.to_world);
    const Vec3 p = affine_point(&to_form, point), size = vec_abs(p);
    const bool on_cap = object->capped &&
                        fmin(size.y, fabs(1 - p.y)) < fabs(hypot(p.x, p.z) - form.radius - form.slope * p.y);
    return shape_uv(object,
                    object->kind != OBJECT_BOX    ? on_cap
                    : size.x == vec_largest(size) ? 0
                    : size.y >= size.z            ? 1
                                                  : 2,
                    affine_point(&to_local, point));
}

static Vec3 uv_at(const Hit *hit, const ImageMap *map, Vec3 p) {
    const Object *object = &hit->placed->traced;
    return object->kind >= OBJECT_TRIANGLE ? facet_uv(&hit->facet, map->coordinates, p)
                                           : shape_uv(object, hit->part, p);
}

/* How far the image moves over a step across the surface, at the rate that it does here. */
static Vec3 uv_step(const Hit *hit, const ImageMap *map, Vec3 step) {
    const int kind = hit->placed->traced.kind;
    const Affine transform = map_transform(map);
    const double little = 1e-4;
    Vec3 change =
        vec_sub(uv_at(hit, map, vec_along(hit->local, affine_vector(&hit->placed->to_local, step), little)),
                uv_at(hit, map, hit->local));
    if (kind == OBJECT_SPHERE || kind == OBJECT_CONE)
        change.x -= round(change.x);
    return affine_vector(&transform, vec_scale(change, 1 / little));
}

static size_t wrap(double i, int size, int how) {
    const double period = how == WRAP_MIRROR ? 2.0 * size : size,
                 wrapped = how == WRAP_CLAMP ? i : i - period * floor(i / period);
    const double folded = how == WRAP_MIRROR && wrapped >= size ? period - 1 - wrapped : wrapped;
    return folded > 0 ? (size_t)fmin(folded, size - 1) : 0;
}

Vec3 reference_bilinear(const uint32_t *texels, int width, int height, const ImageMap *map, Vec3 uv) {
    const double x = map->nearest ? floor(uv.x * width) : uv.x * width - 0.5,
                 y = map->nearest ? floor(uv.y * height) : uv.y * height - 0.5;
    const int channel = map_channel(map);
    Vec3 sum = vec_all(0);
    for (int i = 0; i < 4; i++) {
        const double column = floor(x) + (i & 1), row = floor(y) + (i >> 1);
        const uint32_t texel =
            texels[wrap(row, height, map->wrap_v >= 0 ? map->wrap_v : map->wrap) * (size_t)width +
                   wrap(column, width, map->wrap)];
        sum = vec_along(sum,
                        channel >= 0 ? vec_all((texel >> 8 * channel & 255) / 255.0)
                                     : texture_decode(map->image, texel),
                        (1 - fabs(x - column)) * (1 - fabs(y - row)));
    }
    return sum;
}

static Vec3 level_at(const ImageMap *map, int level, Vec3 uv) {
    const uint32_t *texels = map->image->texels;
    int width = map->image->width, height = map->image->height;
    for (; level > 0; level--, width = (width + 1) / 2, height = (height + 1) / 2)
        texels += width * height;
    return reference_bilinear(texels, width, height, map, uv);
}

Vec3 reference_image_at(const ImageMap *map, Vec3 uv) {
    const Affine transform = map_transform(map);
    return level_at(map, 0, affine_point(&transform, uv));
}

Vec3 reference_map(const Hit *hit, int kind, Footprint patch) {
    const ImageMap *map = hit->material->maps[kind];
    if (!map)
        return vec_all(1);
    const Affine transform = map_transform(map);
    const Vec3 size = vec3(map->image->width, map->image->height, 0),
               uv = affine_point(&transform, uv_at(hit, map, hit->local)),
               along = uv_step(hit, map, patch.lengthwise);
    const double long_side = vec_length(vec_mul(along, size)),
                 short_side = vec_length(vec_mul(uv_step(hit, map, patch.crosswise), size));
    const double level = fmin(log2(fmax(fmax(long_side / (kind == MAP_COLOR ? 4 : 2), short_side), 1)),
                              map->image->levels - 1),
                 blend = level - floor(level);
    const int taps = kind != MAP_COLOR || long_side <= 1 ? 1 : long_side <= 2 * fmax(short_side, 1) ? 2 : 4;
    Vec3 sum = vec_all(0);
    for (int tap = 0; tap < taps; tap++) {
        const Vec3 at = vec_along(uv, along, (tap + 0.5) / taps - 0.5);
        sum = vec_along(
            sum, vec_mix(level_at(map, (int)floor(level), at), level_at(map, (int)ceil(level), at), blend),
            1.0 / taps);
    }
    return kind == MAP_OCCLUSION ? vec_mix(vec_all(1), sum, map->strength) : sum;
}

double reference_opacity(const Hit *hit) {
    const Material *m = hit->material;
    const ImageMap *map = m->maps[MAP_OPACITY];
    const double read = reference_map(hit, MAP_OPACITY, (Footprint){0}).x;
    return (m->shadow_catcher ? 0 : m->opacity) * (map && map->cutoff > 0 ? read >= map->cutoff : read) *
           (m->vertex_alpha && hit->placed->piece.mesh ? vec_dot(hit->facet.alphas, hit->weights) : 1);
}

/* The tangent is the way in which the image's u rises while its v stays. */
Vec3 reference_normal(const Hit *hit, int kind, Footprint patch) {
    const ImageMap *map = hit->material->maps[kind];
    if (!map)
        return hit->normal;
    const Vec3 x = vec_scale(vec_tangent(hit->face), hit->distance * 1e-3), y = vec_cross(hit->face, x),
               dx = uv_step(hit, map, x), dy = uv_step(hit, map, y);
    const double hand = copysign(1, dx.x * dy.y - dx.y * dy.x),
                 tilt = (hit->outside ? 2 : -2) * map->strength;
    const Vec3 rising = vec_along(vec_scale(x, dy.y), y, -dx.y), read = reference_map(hit, kind, patch);
    const Vec3 tangent =
        vec_scale(vec_unit(vec_along(rising, hit->normal, -vec_dot(rising, hit->normal))), hand);
    return vec_unit(
        vec_blend((const Vec3[]){tangent, vec_scale(vec_cross(hit->normal, tangent), hand), hit->normal},
                  vec3((read.x - 0.5) * tilt, (read.y - 0.5) * tilt, fmax(2 * read.z - 1, 1e-3))));
}

Footprint reference_footprint(const Hit *hit, Vec3 dir, double width) {
    const double cosine = vec_dot(dir, hit->face);
    const Vec3 slant = vec_along(dir, hit->face, -cosine),
               tangent = vec_length(slant) > 1e-4 ? vec_unit(slant) : vec_tangent(hit->face);
    return (Footprint){vec_scale(tangent, width / fmax(fabs(cosine), 1e-3)),
                       vec_scale(vec_cross(hit->face, tangent), width)};
}

Vec3 reference_color(const Hit *hit, Footprint patch) {
    const Paint *paint = &hit->material->paint;
    const Affine *to_local = &hit->placed->to_local;
    const Vec3 inside =
        vec_along(hit->local, affine_vector(to_local, hit->face), (hit->outside ? -1000 : 1000) * hit->gap);
    const Vec3 color = vec_mul(reference_map(hit, MAP_COLOR, patch),
                               paint->kind == COLOR_CHECKER
                                   ? checker(paint, inside, affine_vector(to_local, patch.lengthwise),
                                             affine_vector(to_local, patch.crosswise))
                                   : paint->color);
    return hit->placed->piece.mesh ? vec_mul(color, vec_blend(hit->facet.tints, hit->weights)) : color;
}
