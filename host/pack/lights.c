/* Lights, and the glowing spheres that the path integrator samples as lights. */
#include "pack/parts.h"

static PackedLight convert(const Pack *pack, const Light *light, Vec3 color) {
    PackedLight out = {
        .position = triple_of(vec_sub(light->position, pack->origin)), .kind = LAMP_POINT, .samples = 1};
    if (light->kind == LIGHT_DIRECTIONAL) {
        out.kind = LAMP_DIRECTIONAL;
        out.position = triple_of(vec_scale(vec_unit(light->direction), -1));
    } else if (light->kind == LIGHT_DISK) {
        const Vec3 normal = vec_unit(light->normal), u = vec_scale(vec_tangent(normal), light->radius);
        out.kind = LAMP_DISK;
        out.samples = light->samples;
        out.disk_u = triple_of(u);
        out.disk_v = triple_of(vec_cross(normal, u));
    }
    out.color = triple_of(vec_scale(color, 1.0 / out.samples));
    out.constant_term = light->falloff == FALLOFF_LINEAR ? (float)light->k : 0;
    out.linear_term = light->falloff == FALLOFF_LINEAR ? 1 : 0;
    out.square_term = light->falloff == FALLOFF_SQUARE ? 1 : 0;
    return out;
}

bool pack_lights(Pack *pack, const Scene *scene) {
    Buffer *buffer = PACK_BUFFER(pack, lights);
    buffer_drop_tail(buffer);
    pack->ambient = vec_all(0);
    pack->light_count = pack->glow_count = 0;
    for (size_t i = 0; i < scene->lights.count; i++) {
        const Light *light = &scene->lights.items[i];
        const Vec3 color = vec_scale(light->color, light->intensity);
        if (light->kind == LIGHT_AMBIENT) {
            pack->ambient = vec_add(pack->ambient, color);
            continue;
        }
        const PackedLight packed = convert(pack, light, color);
        if (!buffer_append(buffer, &packed, sizeof packed))
            return false;
        pack->light_count++;
        pack->features |= light->kind == LIGHT_DISK ? FEATURE_DISK_LIGHTS : 0;
    }
    for (size_t i = 0; i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        const Vec3 emission = scene_material(scene, object)->emission;
        double radius;
        if (vec_largest(emission) == 0 || !object_is_round(object, &radius))
            continue;
        const PackedLight glow = {.position = triple_of(vec_sub(object->position, pack->origin)),
                                  .kind = LAMP_GLOW,
                                  .color = triple_of(emission),
                                  .radius = (float)radius};
        if (!buffer_append(buffer, &glow, sizeof glow))
            return false;
        pack->glow_count++;
    }
    buffer_seal_tail(buffer);
    return true;
}
