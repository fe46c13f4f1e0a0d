/* Direct light, and the shadow rays that it comes by. */
#include "device/reference/shading.h"

#define SHADOW_REACH 0.9999

static Vec3 shadow_start(const Hit *hit) {
    return vec_along(vec_add(hit->point, hit->lift), hit->face, hit->gap);
}

Vec3 absorbed(const Material *medium, double distance) {
    if (!medium || !material_is_solid(medium))
        return vec_all(1);
    const Vec3 c = vec_max(medium->absorption.color, vec_all(1e-9));
    const double times = distance / medium->absorption.distance;
    return vec3(pow(c.x, times), pow(c.y, times), pow(c.z, times));
}

static Vec3 passed(const Hit *hit) {
    const Material *m = hit->material;
    const Footprint point = {0};
    const Vec3 glass = m->model == MODEL_PHONG
                           ? m->tint
                           : vec_scale(vec_mul(m->paint.color, reference_map(hit, MAP_COLOR, point)),
                                       reference_map(hit, MAP_TRANSPARENCY, point).x *
                                           (m->maps[MAP_METALLIC] ? 1 : 1 - m->metallic));
    return vec_mix(vec_all(1), vec_scale(glass, m->transparency), reference_opacity(hit));
}

/* What gets through. `weight` is the sample's against a bounce, or zero for a lamp; no bounce counts light
 * through a surface. */
static Vec3 transmittance(Sample *s, Vec3 origin, Vec3 dir, double reach, double weight) {
    const bool focused = weight > 0 && s->view->settings.caustics;
    Vec3 through = vec_all(1), logarithm = vec_all(0);
    double gone = 0;
    s->rays->of[COUNT_SHADOW]++;
    for (Hit hit; vec_largest(through) > 0 && !is_cancelled(s) &&
                  reference_intersect(s->reference, origin, dir, reach - gone, SHADING_FLAT, &hit);) {
        const Vec3 kept = absorbed(hit.closed ? hit.material : NULL, hit.material->absorption.distance);
        gone += hit.distance;
        logarithm = vec_along(logarithm, vec3(log(kept.x), log(kept.y), log(kept.z)),
                              (hit.outside ? -gone : gone) / hit.material->absorption.distance);
        through = focused && hit.closed ? vec_all(0) : vec_mul(through, passed(&hit));
        origin = step_off(&hit, dir);
        weight = 0;
    }
    logarithm = vec_min(logarithm, vec_all(0));
    return vec_scale(vec_mul(through, vec3(exp(logarithm.x), exp(logarithm.y), exp(logarithm.z))),
                     weight > 0 ? weight : 1);
}

static Vec3 towards(const Light *light, Vec3 position, Vec3 point) {
    return vec_unit(light->kind == LIGHT_DIRECTIONAL ? vec_scale(light->direction, -1)
                                                     : vec_sub(position, point));
}

static double falloff(const Light *light, Vec3 position, Vec3 point) {
    if (light->kind == LIGHT_DIRECTIONAL)
        return 1;
    const double d = vec_distance(position, point), edge = cos(light->outer * DEGREE);
    const double share = (-vec_dot(towards(light, position, point), vec_unit(light->direction)) - edge) /
                         fmax(cos(light->inner * DEGREE) - edge, 1e-4);
    return (light->falloff == FALLOFF_NONE     ? 1
            : light->falloff == FALLOFF_LINEAR ? 1 / (d + light->k)
                                               : 1 / (d * d)) *
           (light->range > 0 ? fmax(1 - pow(d / light->range, 4), 0) : 1) *
           (light->kind == LIGHT_SPOT ? pow(CLAMP(share, 0, 1), 2) : 1);
}

/* The diffuse term in x and the highlight in y, with falloff, for a lamp at `position`. */
static Vec3 lamp_terms(const Light *light, Vec3 position, Vec3 point, Vec3 normal, Vec3 mirrored,
                       double shininess) {
    const Vec3 l = towards(light, position, point);
    const double cosine = vec_dot(normal, l), gloss = vec_dot(l, mirrored);
    return cosine > 0 ? vec_scale(vec3(cosine, gloss > 0 ? pow(gloss, shininess) : 0, 0),
                                  falloff(light, position, point))
                      : vec_all(0);
}

static Vec3 lamp(Sample *s, const Light *light, Vec3 position, const Path *path, const Surface *surface) {
    const Hit *hit = surface->hit;
    const Material *m = hit->material;
    Vec3 terms = lamp_terms(light, position, hit->point, surface->normal, surface->mirrored, m->shininess),
         corners[3];
    if (terms.x <= 0)
        return vec_all(0);
    for (int i = 0; i < 3 && hit->gouraud; i++) {
        const Vec3 at = affine_point(&hit->placed->piece.to_world, hit->facet.at[i]),
                   normal = vec_unit(affine_normal_back(&hit->placed->to_local, hit->facet.normals[i]));
        corners[i] = lamp_terms(light, position, at, vec_scale(normal, hit->side),
                                mirror(vec_unit(vec_sub(at, path->origin)), normal), m->shininess);
    }
    terms = hit->gouraud ? vec_blend(corners, hit->weights) : terms;
    const Vec3 start = shadow_start(hit),
               through = transmittance(
                   s, start, towards(light, position, start),
                   light->kind == LIGHT_DIRECTIONAL ? HUGE_VAL : SHADOW_REACH * vec_distance(position, start),
                   0);
    const Vec3 gloss = m->model == MODEL_PHONG
                           ? vec_all(m->specular * terms.y)
                           : vec_scale(surface_gloss(surface, towards(light, position, hit->point)),
                                       falloff(light, position, hit->point));
    return vec_mul(vec_mul(through, vec_scale(light->color, light->intensity)),
                   vec_along(gloss, surface->diffuse, terms.x));
}

static Vec3 disk_point(const Sample *s, const Light *light, int i) {
    const double angle = 2 * PI * (s->number * 0.7548776662466927 + i * 0.3819660112501051);
    const double radius =
        light->radius * sqrt((i + fmod(0.5 + s->number * 0.5698402909980532, 1)) / light->samples);
    const Vec3 normal = vec_unit(light->normal), u = vec_tangent(normal);
    return vec_along(vec_along(light->position, u, radius * cos(angle)), vec_cross(normal, u),
                     radius * sin(angle));
}

static Vec3 chosen_lamp(Sample *s, const Path *path, const Surface *surface) {
    const Reference *r = s->reference;
    double total = 0;
    for (size_t i = 0; i < r->lamps.count; i++)
        total += light_power(r->lamps.items[i], r->bounds);
    size_t chosen = 0;
    double left = total * sample_pair(s, path->depth, LAMP).x;
    while (chosen + 1 < r->lamps.count && (left -= light_power(r->lamps.items[chosen], r->bounds)) >= 0)
        chosen++;
    const Light *light = r->lamps.items[chosen];
    return vec_scale(
        lamp(s, light,
             light->kind == LIGHT_DISK ? disk_point(s, light, s->number % light->samples) : light->position,
             path, surface),
        total / light_power(light, r->bounds));
}

/* Light of that radiance, from a direction that was chosen with that density. */
static Vec3 weighed(Sample *s, const Surface *surface, Vec3 radiance, Vec3 dir, double reach,
                    double density) {
    double bounce;
    const Vec3 color =
        vec_scale(vec_mul(radiance, surface_reflected(surface, dir, &bounce)), 1 / (PI * density));
    if (!(density > 0 && vec_dot(surface->normal, dir) > 0 && vec_largest(color) > 0))
        return vec_all(0);
    return vec_mul(color, transmittance(s, shadow_start(surface->hit), dir, reach,
                                        fmax(power_heuristic(density, bounce), 1e-20)));
}

static double sphere_cap(double radius, double distance) {
    return 1 - sqrt(1 - fmin(pow(radius / distance, 2), 1));
}

/* The chances of a cone's side, base and apex. */
static Vec3 cone_parts(const Object *cone, const StandardForm *form) {
    const double apex = form->radius + form->slope;
    const Vec3 parts = vec3(form->radius + apex, cone->capped * form->radius * form->radius / 2,
                            cone->capped * apex * apex / 2);
    return vec_scale(parts, 1 / (parts.x + parts.y + parts.z));
}

static Vec3 shape_point(const Object *object, Vec3 at) {
    const StandardForm form = object_form(object);
    double y = 1 - 2 * at.x, radius = sqrt(1 - y * y);
    if (object->kind == OBJECT_CONE) {
        const Vec3 parts = cone_parts(object, &form);
        y = at.x < parts.x ? at.x / parts.x : at.x >= parts.x + parts.y;
        radius = (form.radius + form.slope * y) *
                 (at.x < parts.x ? 1 : sqrt(y == 0 ? (at.x - parts.x) / parts.y : (1 - at.x) / parts.z));
    }
    return affine_point(&form.to_world, vec3(radius * cos(2 * PI * at.y), y, radius * sin(2 * PI * at.y)));
}

/* The density of shape_point's points over directions from `start`, times the area that weighs the shape. */
static double shape_density(const Object *object, Vec3 start, Vec3 point) {
    const StandardForm form = object_form(object);
    const Affine to_form = affine_inverse(&form.to_world);
    const Vec3 p = affine_point(&to_form, point);
    Vec3 area = vec_scale(p, 4 * PI); /* along the normal */
    if (object->kind == OBJECT_CONE) {
        const Vec3 parts = cone_parts(object, &form);
        const double radius = form.radius + form.slope * p.y;
        const bool on_cap = object->capped && fmin(fabs(p.y), fabs(1 - p.y)) < fabs(hypot(p.x, p.z) - radius);
        area = on_cap ? vec3(0, PI * radius * radius / (p.y < 0.5 ? parts.y : parts.z), 0)
                      : vec_scale(vec3(p.x, -form.slope * radius, p.z), 2 * PI / parts.x);
    }
    return form.area * pow(vec_distance(point, start), 3) *
           fabs(affine_determinant(&to_form) / vec_dot(area, affine_vector(&to_form, vec_sub(point, start))));
}

double lights_glow_density(const Sample *s, const Path *path, const Hit *hit) {
    const Object *object = &hit->placed->traced;
    const double own = glow_density(&s->reference->glows, hit->material);
    double radius;
    if (object_is_round(object, &radius))
        return hit->outside
                   ? own * radius * radius / sphere_cap(radius, vec_distance(object->position, path->origin))
                   : 0;
    if (object->kind == OBJECT_SPHERE || object->kind == OBJECT_CONE)
        return own * shape_density(object, path->origin, hit->point);
    return object->kind == OBJECT_PLANE || (object->kind == OBJECT_BOX && !hit->outside)
               ? 0
               : own * hit->distance * hit->distance / fabs(vec_dot(path->dir, hit->face));
}

/* A point of a glowing surface, and its density over directions for each unit of the material's. */
static Vec3 glow_point(const Glow *glow, const Object *object, Vec3 start, Vec3 at, Vec3 *uv,
                       double *density) {
    const Vec3 offset = vec_sub(glow->origin, start),
               normal = vec_unit(vec_cross(glow->axes[0], glow->axes[1]));
    Vec3 point;
    if (glow->kind == GLOW_SPHERE) {
        const double radius = glow->axes[0].x, d = vec_length(offset),
                     cosine = 1 - sphere_cap(radius, d) * at.x;
        point = vec_along(start, tilt(vec_unit(offset), cosine, at.y),
                          d * cosine - sqrt(fmax(0, radius * radius - d * d * (1 - cosine * cosine))));
        *density = d > radius ? radius * radius / sphere_cap(radius, d) : 0;
    } else if (glow->kind == GLOW_SHAPE) {
        point = shape_point(object, at);
        *density = shape_density(object, start, point);
    } else {
        const double height = vec_dot(offset, normal), thickness = vec_dot(glow->axes[2], normal);
        const Vec3 own = glow->kind == GLOW_FACES
                             ? vec3(2 * at.x - 1, 2 * at.y - 1, copysign(1, -height * thickness))
                             : vec3(sqrt(at.x) * (1 - at.y), sqrt(at.x) * at.y, 0);
        point = vec_add(glow->origin, vec_blend(glow->axes, own));
        *uv = vec_blend(glow->uvs, vec3(1 - own.x - own.y, own.x, own.y));
        *density = fabs(height) > fabs(thickness)
                       ? pow(vec_distance(point, start), 3) / fabs(vec_dot(vec_sub(point, start), normal))
                       : 0;
    }
    return point;
}

static Vec3 glowing(Sample *s, const Path *path, const Surface *surface) {
    const Glows *glows = &s->reference->glows;
    const Glow *glow = glows->list.items;
    Vec3 at = sample_pair(s, path->depth, GLOW), uv = vec_all(0);
    double before = 0, density;
    for (; glow + 1 < glows->list.items + glows->list.count && glow->cumulative <= at.x; glow++)
        before = glow->cumulative;
    at.x = (at.x - before) / (glow->cumulative - before);
    const Object object =
        object_as_traced(s->reference->scene, &s->reference->scene->objects.items[glow->object]);
    const Vec3 start = shadow_start(surface->hit),
               point = glow_point(glow, &object, start, at, &uv, &density);
    const ImageMap *map = glow->material->maps[MAP_EMISSION];
    const Vec3 mapped =
        map ? reference_image_at(map, glow->kind == GLOW_TRIANGLE ? uv : reference_shape_uv(&object, point))
            : vec_all(1);
    return weighed(s, surface, vec_mul(glow->material->emission, mapped), vec_unit(vec_sub(point, start)),
                   SHADOW_REACH * vec_distance(point, start) -
                       (glow->kind == GLOW_SPHERE ? 1e-3 * glow->axes[0].x : 0),
                   density * glow_density(glows, glow->material));
}

Vec3 lights_gather(Sample *s, const Path *path, const Surface *surface) {
    const Reference *r = s->reference;
    const bool chooses = is_path(s) && r->lamps.count > LAMPS_UNCHOSEN,
               bounces = is_path(s) && path->depth < s->view->settings.depth;
    Vec3 sum = chooses ? chosen_lamp(s, path, surface) : vec_all(0);
    for (size_t i = 0; !chooses && i < r->lamps.count; i++) {
        const Light *light = r->lamps.items[i];
        if (light->kind != LIGHT_DISK)
            sum = vec_add(sum, lamp(s, light, light->position, path, surface));
        for (int k = 0; light->kind == LIGHT_DISK && k < light->samples; k++)
            sum =
                vec_along(sum, lamp(s, light, disk_point(s, light, k), path, surface), 1.0 / light->samples);
    }
    if (bounces && r->glows.list.count > 0)
        sum = vec_add(sum, glowing(s, path, surface));
    if (bounces && r->scene->environment.panorama) {
        const Vec3 dir = sky_choose(r->scene, sample_pair(s, path->depth, SKY));
        sum = vec_add(
            sum, weighed(s, surface, sky_along(r->scene, dir, 0), dir, HUGE_VAL, sky_density(r->scene, dir)));
    }
    return sum;
}

Vec3 lights_openness(Sample *s, const Hit *hit) {
    Vec3 sum = vec_all(0);
    for (int n = s->number * CATCHER_RAYS; n < (s->number + 1) * CATCHER_RAYS; n++) {
        const Vec3 dir = tilt(hit->normal, sqrt(1 - 0.75 * fmod(n * 0.7548776662466927 + 0.25, 1)),
                              n * 0.5698402909980532);
        sum = vec_along(sum, transmittance(s, shadow_start(hit), dir, HUGE_VAL, 0), 1.0 / CATCHER_RAYS);
    }
    return sum;
}
