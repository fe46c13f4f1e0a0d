/* Materials, with their extensions. docs/files.md says how their terms map to ours. */
#include "formats/gltf/state.h"

static int wrap_of(Gltf *g, const cJSON *sampler, const char *key) {
    enum { CLAMP_TO_EDGE = 33071, MIRRORED_REPEAT = 33648 };
    const size_t mode = gltf_size(g, sampler, key, 0);
    return mode == CLAMP_TO_EDGE ? WRAP_CLAMP : mode == MIRRORED_REPEAT ? WRAP_MIRROR : WRAP_REPEAT;
}

/* glTF's v runs downwards, and ours upwards. */
static void read_transform(Gltf *g, const cJSON *transform, ImageMap *map) {
    const double turn = gltf_number(g, transform, "rotation", 0, -1e6, 1e6);
    gltf_numbers(g, transform, "scale", 2, map->scale);
    gltf_numbers(g, transform, "offset", 2, map->offset);
    map->rotation = turn / DEGREE;
    map->offset[0] += sin(turn) * map->scale[1];
    map->offset[1] = 1 - cos(turn) * map->scale[1] - map->offset[1];
}

static int slot_for(Gltf *g, Look *look, size_t set) {
    for (int slot = 0; slot < look->set_count; slot++)
        if ((size_t)look->sets[slot] == set)
            return slot;
    if (look->set_count == 2) {
        gltf_warn(
            g, "a material uses more than two sets of texture coordinates; the first stands in for the rest");
        return 0;
    }
    look->sets[look->set_count] = (int)MIN(set, 99);
    return look->set_count++;
}

static void read_map(Gltf *g, Look *look, const cJSON *object, const char *key, int kind, int channel) {
    enum { NEAREST = 9728 };
    const cJSON *info = gltf_member(g, object, key, cJSON_Object);
    if (!info)
        return;
    const cJSON *texture = gltf_item(g, LIST_TEXTURES, gltf_required_index(g, info, "index", LIST_TEXTURES)),
                *sampler = gltf_item(g, LIST_SAMPLERS, gltf_index(g, texture, "sampler", LIST_SAMPLERS)),
                *transform = gltf_extension(g, info, "KHR_texture_transform");
    const int plain = gltf_index(g, texture, "source", LIST_IMAGES);
    look->images[kind] =
        plain >= 0 ? plain
                   : gltf_index(g, gltf_extension(g, texture, "EXT_texture_webp"), "source", LIST_IMAGES);
    gltf_check_extensions(g, texture);
    if (look->images[kind] < 0 && !json_get(texture, "extensions"))
        gltf_warn(g, "a texture has no image; going on without it");
    ImageMap *map = &look->maps[kind];
    *map = map_default(kind, NULL);
    map->channel = channel;
    map->wrap = wrap_of(g, sampler, "wrapS");
    map->wrap_v = wrap_of(g, sampler, "wrapT") != map->wrap ? wrap_of(g, sampler, "wrapT") : -1;
    map->nearest = gltf_size(g, sampler, "magFilter", 0) == NEAREST;
    map->coordinates =
        slot_for(g, look, gltf_size(g, transform, "texCoord", gltf_size(g, info, "texCoord", 0)));
    map->strength = kind >= MAP_NORMAL      ? gltf_number(g, info, "scale", 1, -1e3, 1e3)
                    : kind == MAP_OCCLUSION ? gltf_number(g, info, "strength", 1, 0, 1)
                                            : 1;
    read_transform(g, transform, map);
}

static Vec3 read_color(Gltf *g, const cJSON *object, const char *key, double fallback, double most) {
    double rgb[3] = {fallback, fallback, fallback};
    gltf_numbers(g, object, key, 3, rgb);
    return vec_min(vec_max(vec3(rgb[0], rgb[1], rgb[2]), vec_all(0)), vec_all(most));
}

static double read_share(Gltf *g, const cJSON *object, const char *key, double fallback) {
    return gltf_number(g, object, key, fallback, 0, 1);
}

static void read_base(Gltf *g, const cJSON *json, const cJSON *terms, const char *factor, const char *texture,
                      Look *look) {
    Material *m = &look->material;
    const char *mode = gltf_text(g, json, "alphaMode", "OPAQUE");
    const double cutoff = gltf_number(g, json, "alphaCutoff", 0.5, 0, 2);
    double rgba[4] = {1, 1, 1, 1};
    gltf_numbers(g, terms, factor, 4, rgba);
    m->paint.color = vec_max(vec3(rgba[0], rgba[1], rgba[2]), vec_all(0));
    read_map(g, look, terms, texture, MAP_COLOR, -1);
    if (strcmp(mode, "OPAQUE") == 0 || (strcmp(mode, "MASK") == 0 && cutoff == 0))
        return;
    look->blends = strcmp(mode, "BLEND") == 0;
    if (!look->blends && strcmp(mode, "MASK") != 0)
        gltf_fail(g, json_get(json, "alphaMode"), "\"%.40s\" is not one of OPAQUE, MASK or BLEND", mode);
    read_map(g, look, terms, texture, MAP_OPACITY, CHANNEL_ALPHA);
    m->opacity = look->blends ? CLAMP(rgba[3], 0, 1) : rgba[3] >= cutoff;
    look->maps[MAP_OPACITY].cutoff = look->blends || m->opacity == 0 ? 0 : cutoff / rgba[3];
}

/* A dielectric whose gloss has the file's colour is that model exactly. */
static void read_specular_glossiness(Gltf *g, const cJSON *json, const cJSON *terms, Look *look) {
    Material *m = &look->material;
    read_base(g, json, terms, "diffuseFactor", "diffuseTexture", look);
    m->reflectance_color = vec_scale(read_color(g, terms, "specularFactor", 1, 1), 1 / 0.04);
    look->glossiness = read_share(g, terms, "glossinessFactor", 1);
    m->roughness = 1 - look->glossiness;
    read_map(g, look, terms, "specularGlossinessTexture", MAP_REFLECTANCE_COLOR, -1);
    read_map(g, look, terms, "specularGlossinessTexture", MAP_ROUGHNESS, CHANNEL_ALPHA);
}

static void read_metallic_roughness(Gltf *g, const cJSON *json, Look *look) {
    Material *m = &look->material;
    const cJSON *terms = gltf_member(g, json, "pbrMetallicRoughness", cJSON_Object),
                *specular = gltf_extension(g, json, "KHR_materials_specular");
    const double ior = gltf_number(g, gltf_extension(g, json, "KHR_materials_ior"), "ior", 1.5, 0, 100);
    read_base(g, json, terms, "baseColorFactor", "baseColorTexture", look);
    m->metallic = read_share(g, terms, "metallicFactor", 1);
    m->roughness = read_share(g, terms, "roughnessFactor", 1);
    m->ior.number = ior == 0 ? 100 : fmax(ior, 1); /* zero stands for infinity */
    m->reflectance = read_share(g, specular, "specularFactor", 1);
    m->reflectance_color = read_color(g, specular, "specularColorFactor", 1, 1e3);
    read_map(g, look, terms, "metallicRoughnessTexture", MAP_ROUGHNESS, 1);
    read_map(g, look, terms, "metallicRoughnessTexture", MAP_METALLIC, 2);
    read_map(g, look, specular, "specularTexture", MAP_REFLECTANCE, CHANNEL_ALPHA);
    read_map(g, look, specular, "specularColorTexture", MAP_REFLECTANCE_COLOR, -1);
}

/* One Sellmeier term that keeps the index for yellow, and spreads blue from red as an Abbe number of 20 /
 * `dispersion` does. */
static void disperse(Ior *ior, double dispersion) {
    const double n = ior->number, yellow = 0.5876 * 0.5876,
                 span = 1 / (0.4861 * 0.4861) - 1 / (0.6563 * 0.6563);
    const double ratio = n * dispersion / 10 / (n + 1) / span, c = fmin(ratio / (1 + ratio / yellow), 0.1);
    const Sellmeier terms = {{(n * n - 1) * (1 - c / yellow)}, {c}};
    if (dispersion > 0 && n > 1 && sellmeier_is_usable(&terms))
        *ior = (Ior){IOR_SELLMEIER, n, terms};
}

static void read_glass(Gltf *g, const cJSON *json, Look *look) {
    Material *m = &look->material;
    const cJSON *transmission = gltf_extension(g, json, "KHR_materials_transmission"),
                *volume = gltf_extension(g, json, "KHR_materials_volume");
    m->transparency = read_share(g, transmission, "transmissionFactor", 0);
    if (m->transparency == 0)
        return;
    read_map(g, look, transmission, "transmissionTexture", MAP_TRANSPARENCY, 0);
    m->thin = gltf_number(g, volume, "thicknessFactor", 0, 0, 1) == 0;
    if (m->thin)
        return;
    m->one_sided = false;
    if (json_get(volume, "attenuationDistance"))
        m->absorption =
            (Absorption){read_color(g, volume, "attenuationColor", 1, 1),
                         gltf_number(g, volume, "attenuationDistance", 1, LIMIT_SMALLEST, LIMIT_COORDINATE)};
    disperse(&m->ior,
             gltf_number(g, gltf_extension(g, json, "KHR_materials_dispersion"), "dispersion", 0, 0, 100));
}

static void read_layers(Gltf *g, const cJSON *json, Look *look) {
    Material *m = &look->material;
    const cJSON *coat = gltf_extension(g, json, "KHR_materials_clearcoat");
    m->emission = vec_scale(read_color(g, json, "emissiveFactor", 0, 1e6),
                            gltf_number(g, gltf_extension(g, json, "KHR_materials_emissive_strength"),
                                        "emissiveStrength", 1, 0, 1e6));
    m->clearcoat = read_share(g, coat, "clearcoatFactor", 0);
    m->clearcoat_roughness = read_share(g, coat, "clearcoatRoughnessFactor", 0);
    read_map(g, look, json, "normalTexture", MAP_NORMAL, -1);
    read_map(g, look, json, "occlusionTexture", MAP_OCCLUSION, 0);
    if (vec_largest(m->emission) > 0)
        read_map(g, look, json, "emissiveTexture", MAP_EMISSION, -1);
    if (m->clearcoat == 0)
        return;
    read_map(g, look, coat, "clearcoatTexture", MAP_COAT, 0);
    read_map(g, look, coat, "clearcoatRoughnessTexture", MAP_COAT_ROUGHNESS, 1);
    read_map(g, look, coat, "clearcoatNormalTexture", MAP_COAT_NORMAL, -1);
}

void gltf_read_look(Gltf *g, size_t index) {
    Look *look = &g->looks[index];
    if (look->used)
        return;
    const cJSON *json =
                    index < g->lists[LIST_MATERIALS].count ? gltf_item(g, LIST_MATERIALS, (int)index) : NULL,
                *glossy = gltf_extension(g, json, "KHR_materials_pbrSpecularGlossiness");
    char number[32];
    *look = (Look){material_default(MODEL_PHYSICAL), .glossiness = -1, .used = true};
    for (int kind = 0; kind < MAP_KINDS; kind++)
        look->images[kind] = -1;
    text_format(number, sizeof number, json ? "material %zu" : "default", index);
    const char *name = gltf_text(g, json, "name", "");
    gltf_room(g, (look->material.name = assets_add_text(g->assets, *name ? name : number)) != NULL);
    gltf_check_extensions(g, json);
    if (!json) { /* the specification's is rough white metal, which shows a shape badly */
        look->material.paint.color = vec_all(0.6);
        return;
    }
    look->material.one_sided = !cJSON_IsTrue(gltf_member(g, json, "doubleSided", cJSON_True | cJSON_False));
    look->material.unlit = gltf_extension(g, json, "KHR_materials_unlit") != NULL;
    if (glossy)
        read_specular_glossiness(g, json, glossy, look);
    else
        read_metallic_roughness(g, json, look);
    if (!look->material.unlit) {
        read_glass(g, json, look);
        read_layers(g, json, look);
    }
}
