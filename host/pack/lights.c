/* Lamps, glowing surfaces and the environment. */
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
    } else if (light->kind == LIGHT_SPOT) {
        const double edge = cos(light->outer * DEGREE),
                     slope = 1 / fmax(cos(light->inner * DEGREE) - edge, 1e-4);
        out.kind = LAMP_SPOT;
        out.disk_u = triple_of(vec_scale(vec_unit(light->direction), -slope));
        out.disk_v.x = (float)(-edge * slope);
    }
    out.inverse_range = light->range > 0 ? (float)(1 / fmax(light->range, LIMIT_SMALLEST)) : 0;
    out.color = triple_of(vec_scale(color, 1.0 / out.samples));
    out.constant_term = light->falloff == FALLOFF_LINEAR ? (float)light->k : 0;
    out.linear_term = light->falloff == FALLOFF_LINEAR ? 1 : 0;
    out.square_term = light->falloff == FALLOFF_SQUARE ? 1 : 0;
    return out;
}

static bool add_lamps(Pack *pack, const Scene *scene) {
    const Box bounds = scene->lights.count > LAMPS_UNCHOSEN ? scene_bounds(scene) : box_empty();
    Vec3 ambient = vec_all(0);
    double total = 0, sum = 0;
    for (size_t i = 0; i < scene->lights.count; i++)
        total += light_power(&scene->lights.items[i], bounds);
    for (size_t i = 0; i < scene->lights.count; i++) {
        const Light *light = &scene->lights.items[i];
        const Vec3 color = vec_scale(light->color, light->intensity);
        if (light->kind == LIGHT_AMBIENT) {
            ambient = vec_add(ambient, color);
            continue;
        }
        PackedLight packed = convert(pack, light, color);
        sum += light_power(light, bounds);
        packed.chance = (float)(light_power(light, bounds) / total);
        packed.cumulative = (float)(sum / total);
        if (!buffer_append(PACK_BUFFER(pack, lights), &packed, sizeof packed))
            return false;
        pack->lighting.light_count++;
        pack->features |= (light->kind == LIGHT_DISK ? FEATURE_DISK_LIGHTS : 0) |
                          (light->kind == LIGHT_SPOT || light->range > 0 ? FEATURE_SPOTS : 0);
    }
    pack->lighting.ambient = triple_of(ambient);
    return true;
}

static bool add_emitters(Pack *pack, const Glows *glows) {
    const ImageMap *packed_map = NULL;
    int map_number = -1;
    for (size_t i = 0; i < glows->list.count; i++) {
        const Glow *glow = &glows->list.items[i];
        const ImageMap *map = glow->material->maps[MAP_EMISSION];
        if (map && map != packed_map) {
            map_number = (int)(PACK_BUFFER(pack, maps)->size / sizeof(PackedMap));
            if (!pack_map(pack, packed_map = map, NULL))
                return false;
        }
        const Vec3 *uvs = glow->uvs;
        const PackedEmitter emitter = {triple_of(vec_sub(glow->origin, pack->origin)),
                                       (float)glow->cumulative,
                                       triple_of(glow->axes[0]),
                                       (float)glow_density(glows, glow->material),
                                       triple_of(glow->axes[1]),
                                       glow->kind,
                                       triple_of(glow->axes[2]),
                                       map ? map_number : -1,
                                       triple_of(glow->material->emission),
                                       pack->leaves.items[glow->object],
                                       triple_of(vec3(uvs[0].x, uvs[1].x, uvs[2].x)),
                                       triple_of(vec3(uvs[0].y, uvs[1].y, uvs[2].y))};
        if (!buffer_append(PACK_BUFFER(pack, emitters), &emitter, sizeof emitter))
            return false;
    }
    pack->lighting.emitter_count = (int)glows->list.count;
    return true;
}

static bool add_environment(Pack *pack, const Scene *scene) {
    const Environment *e = &scene->environment;
    PackedFrame *f = &pack->lighting;
    f->background = triple_of(e->panorama ? vec_all(e->intensity) : scene->background);
    if (!e->panorama)
        return true;
    pack->features |= FEATURE_ENVIRONMENT;
    f->flags |= FRAME_PANORAMA | (e->has_backdrop ? FRAME_BACKDROP : 0);
    f->backdrop = triple_of(e->backdrop);
    f->sky_rows = e->panorama->rows;
    f->sky_turn = (float)(fmod(e->rotation, 360) / 360);
    return pack_panorama(pack, e->panorama, &f->sky);
}

bool pack_lights(Pack *pack, const Scene *scene, const Glows *glows) {
    buffer_drop_tail(PACK_BUFFER(pack, lights));
    buffer_drop_tail(PACK_BUFFER(pack, emitters));
    const bool ok = add_lamps(pack, scene) && add_emitters(pack, glows) && add_environment(pack, scene);
    buffer_seal_tail(PACK_BUFFER(pack, lights));
    buffer_seal_tail(PACK_BUFFER(pack, emitters));
    return ok;
}
