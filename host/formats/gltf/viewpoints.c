/* The file's cameras and lights. Both point along their node's -Z. */
#include "formats/gltf/state.h"

static const char *name_of(Gltf *g, const cJSON *item, const cJSON *node, int index) {
    char number[16];
    text_format(number, sizeof number, "%d", index);
    const char *name =
        assets_add_text(g->assets, gltf_text(g, item, "name", gltf_text(g, node, "name", number)));
    gltf_room(g, name != NULL);
    return name;
}

static void add_camera(Gltf *g, const cJSON *node, int index, const Affine *to_world, Mesh *model) {
    const cJSON *json = gltf_item(g, LIST_CAMERAS, index),
                *flat = gltf_member(g, json, "orthographic", cJSON_Object);
    Camera camera = CAMERA_DEFAULT;
    camera.name = name_of(g, json, node, index);
    camera.position = to_world->offset;
    camera.look_at = vec_sub(camera.position, vec_unit(affine_column(to_world, 2)));
    camera.up = vec_unit(affine_column(to_world, 1));
    camera.has_look_at = true;
    camera.fov = gltf_number(g, gltf_member(g, json, "perspective", cJSON_Object), "yfov", 45 * DEGREE,
                             1e-4 * DEGREE, 179 * DEGREE) /
                 DEGREE;
    camera.orthographic = flat ? 2 * fabs(gltf_number(g, flat, "ymag", 1, -1e11, 1e11)) : 0;
    gltf_room(g, ARRAY_PUSH(&model->cameras, camera));
}

/* Our intensity is what a white matte surface shows, and that is an illuminance over pi. */
static void add_light(Gltf *g, const cJSON *node, int index, const Affine *to_world, Mesh *model) {
    const cJSON *json = gltf_item(g, LIST_LIGHTS, index), *cone = gltf_member(g, json, "spot", cJSON_Object);
    const int type = text_find((const char *const[]){"directional", "point", "spot", NULL},
                               gltf_text(g, json, "type", ""));
    if (type < 0 || model->lights.count >= LIMIT_LIGHTS)
        gltf_fail(g, json,
                  type < 0 ? "a light's type must be directional, point or spot"
                           : "there are more than %d lights, the limit",
                  LIMIT_LIGHTS);
    Light light = light_default(type == 0 ? LIGHT_DIRECTIONAL : type == 1 ? LIGHT_POINT : LIGHT_SPOT);
    double rgb[3] = {1, 1, 1};
    gltf_numbers(g, json, "color", 3, rgb);
    light.name = name_of(g, json, node, index);
    light.color = vec_max(vec3(rgb[0], rgb[1], rgb[2]), vec_all(0));
    light.intensity = gltf_number(g, json, "intensity", 1, 0, LIMIT_BRIGHTNESS) / PI;
    light.position = to_world->offset;
    light.direction = vec_scale(vec_unit(affine_column(to_world, 2)), -1);
    light.falloff = FALLOFF_SQUARE;
    light.range = type == 0 ? 0 : gltf_number(g, json, "range", 0, 0, LIMIT_COORDINATE);
    light.outer = gltf_number(g, cone, "outerConeAngle", PI / 4, 0, PI / 2) / DEGREE;
    light.inner = fmin(gltf_number(g, cone, "innerConeAngle", 0, 0, PI / 2) / DEGREE, light.outer);
    gltf_room(g, ARRAY_PUSH(&model->lights, light));
}

void gltf_add_camera_and_light(Gltf *g, const cJSON *node, const Affine *to_world, Mesh *model) {
    const int camera = gltf_index(g, node, "camera", LIST_CAMERAS),
              light = gltf_index(g, gltf_extension(g, node, "KHR_lights_punctual"), "light", LIST_LIGHTS);
    if ((camera >= 0 || light >= 0) &&
        !(fabs(affine_determinant(to_world)) > 0 && affine_stretch(to_world) < 1e30 &&
          vec_length(to_world->offset) <= LIMIT_COORDINATE)) {
        gltf_warn(g, "a camera or a light is scaled to nothing, or placed too far off, and is skipped");
        return;
    }
    if (camera >= 0)
        add_camera(g, node, camera, to_world, model);
    if (light >= 0)
        add_light(g, node, light, to_world, model);
}
