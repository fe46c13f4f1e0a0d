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

static Vec3 facet_uv(const Facet *f, Vec3 p) {
    const Vec3 n = vec_cross(vec_sub(f->at[1], f->at[0]), vec_sub(f->at[2], f->at[0]));
    double weights[3];
    for (int i = 0; i < 3; i++)
        weights[i] = vec_dot(vec_cross(vec_sub(f->at[(i + 1) % 3], p), vec_sub(f->at[(i + 2) % 3], p)), n) /
                     vec_dot(n, n);
    return vec_blend(f->uvs, vec3(weights[0], weights[1], weights[2]));
}

static Vec3 box_uv(Vec3 size, int axis, Vec3 p) {
    const double x = p.x / size.x, y = p.y / size.y, z = p.z / size.z, out = vec_axis(p, axis) > 0 ? 1 : -1;
    return vec_add(vec_all(0.5), axis == 0   ? vec3(-out * z, y, 0)
                                 : axis == 1 ? vec3(x, -out * z, 0)
                                             : vec3(out * x, y, 0));
}

static Vec3 uv_at(const Hit *hit, Vec3 p) {
    const Object *object = hit->placed->object;
    if (object->kind == OBJECT_SPHERE)
        return vec3(0.5 + atan2(p.x, p.z) / (2 * PI), 0.5 + atan2(p.y, hypot(p.x, p.z)) / PI, 0);
    if (object->kind == OBJECT_BOX)
        return box_uv(object->size, hit->axis, p);
    if (object->kind != OBJECT_PLANE && object->kind != OBJECT_CONE)
        return facet_uv(&hit->facet, p);
    const Vec3 axis =
        vec_unit(object->kind == OBJECT_PLANE ? object->normal : vec_sub(object->apex, object->base));
    p = object->kind == OBJECT_PLANE ? p : vec_sub(p, object->base);
    const double x = vec_dot(p, vec_tangent(axis)), z = vec_dot(p, vec_cross(vec_tangent(axis), axis));
    if (object->kind == OBJECT_PLANE)
        return vec3(x, -z, 0);
    const double across = 2 * fmax(object->base_radius, object->apex_radius);
    return hit->on_cap ? vec3(0.5 + x / across, 0.5 - z / across, 0)
                       : vec3(0.5 + atan2(x, z) / (2 * PI),
                              vec_dot(p, axis) / vec_distance(object->apex, object->base), 0);
}

/* How far the image moves over a step across the surface. */
static Vec3 uv_step(const Hit *hit, Vec3 step) {
    const int kind = hit->placed->object->kind;
    Vec3 change = vec_sub(uv_at(hit, vec_add(hit->local, step)), uv_at(hit, hit->local));
    if (kind == OBJECT_SPHERE || kind == OBJECT_CONE)
        change.x -= round(change.x);
    return vec3(change.x * hit->material->paint.scale[0], change.y * hit->material->paint.scale[1], 0);
}

static size_t wrap(double i, size_t size, bool clamp) {
    const double wrapped = clamp ? i : i - (double)size * floor(i / (double)size);
    return wrapped > 0 ? (size_t)fmin(wrapped, (double)size - 1) : 0;
}

static Vec3 bilinear(const Paint *paint, int level, Vec3 uv) {
    const uint32_t *texels = paint->image->texels;
    size_t width = (size_t)paint->image->width, height = (size_t)paint->image->height;
    for (; level > 0; level--, width = (width + 1) / 2, height = (height + 1) / 2)
        texels += width * height;
    const double x = uv.x * (double)width - 0.5, y = uv.y * (double)height - 0.5;
    Vec3 sum = vec_all(0);
    for (int i = 0; i < 4; i++) {
        const double column = floor(x) + (i & 1), row = floor(y) + (i >> 1);
        const uint32_t texel =
            texels[wrap(row, height, paint->clamp) * width + wrap(column, width, paint->clamp)];
        sum =
            vec_along(sum, texture_decode(paint->image, texel), (1 - fabs(x - column)) * (1 - fabs(y - row)));
    }
    return sum;
}

static Vec3 image(const Hit *hit, Vec3 lengthwise, Vec3 crosswise) {
    const Paint *paint = &hit->material->paint;
    const Vec3 size = vec3(paint->image->width, paint->image->height, 0), here = uv_at(hit, hit->local);
    const Vec3 uv = vec3(here.x * paint->scale[0] + paint->offset[0],
                         here.y * paint->scale[1] + paint->offset[1], 0),
               along = uv_step(hit, lengthwise);
    const double long_side = vec_length(vec_mul(along, size)),
                 short_side = vec_length(vec_mul(uv_step(hit, crosswise), size));
    const double level = fmin(log2(fmax(fmax(long_side / 4, short_side), 1)), paint->image->levels - 1),
                 blend = level - floor(level);
    const int taps = long_side > 1 ? 4 : 1;
    Vec3 sum = vec_all(0);
    for (int tap = 0; tap < taps; tap++) {
        const Vec3 at = vec_along(uv, along, (tap + 0.5) / taps - 0.5);
        sum = vec_along(vec_along(sum, bilinear(paint, (int)floor(level), at), (1 - blend) / taps),
                        bilinear(paint, (int)ceil(level), at), blend / taps);
    }
    return vec_mul(sum, paint->color);
}

Vec3 reference_color(const Hit *hit, Vec3 dir, double width) {
    const Paint *paint = &hit->material->paint;
    const Affine *to_local = &hit->placed->to_local;
    const double cosine = vec_dot(dir, hit->face);
    const Vec3 slant = vec_along(dir, hit->face, -cosine),
               tangent = vec_length(slant) > 1e-4 ? vec_unit(slant) : vec_tangent(hit->face);
    const Vec3 lengthwise = affine_vector(to_local, vec_scale(tangent, width / fmax(fabs(cosine), 1e-3)));
    const Vec3 crosswise = affine_vector(to_local, vec_scale(vec_cross(hit->face, tangent), width));
    const Vec3 inside =
        vec_along(hit->local, affine_vector(to_local, hit->face), (hit->outside ? -1000 : 1000) * hit->gap);
    const Vec3 color = paint->kind == COLOR_CHECKER ? checker(paint, inside, lengthwise, crosswise)
                       : paint->kind == COLOR_IMAGE ? image(hit, lengthwise, crosswise)
                                                    : paint->color;
    return hit->placed->object->kind == OBJECT_MESH
               ? vec_mul(color, vec_blend(hit->facet.tints, hit->weights))
               : color;
}
