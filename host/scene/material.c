#include "scene/material.h"

const Material MATERIAL_DEFAULT = {
    .paint = {.color = {0.8, 0.8, 0.8}, .odd = {0.1, 0.1, 0.1}, .size = 1},
    .ambient = 1,
    .diffuse = 1,
    .shininess = 50,
    .ior = {.number = 1},
    .tint = {1, 1, 1},
    .solid = true,
    .roughness = 0.5,
    .reflectance = 1,
    .opacity = 1,
    .reflectance_color = {1, 1, 1},
    .absorption = {{1, 1, 1}, 1},
};

const char *const GLASS_NAMES[] = {"bk7", "sf11", "fused_silica", "sapphire", "diamond", "water", NULL};

/* Sapphire is its ordinary ray. Water's usual fit has four terms; its two nearest ultraviolet ones are
 * merged here, which changes n by less than 0.0001 in the visible. */
static const Sellmeier GLASSES[] = {
    {{1.03961212, 0.231792344, 1.01046945}, {0.00600069867, 0.0200179144, 103.560653}},
    {{1.73759695, 0.313747346, 1.89878101}, {0.013188707, 0.0623068142, 155.23629}},
    {{0.6961663, 0.4079426, 0.8974794}, {0.00467914826, 0.0135120631, 97.9340025}},
    {{1.4313493, 0.65054713, 5.3414021}, {0.00527992610, 0.0142382647, 325.017834}},
    {{0.3306, 4.3356, 0}, {0.030625, 0.011236, 0}},
    {{0.5684027565, 0.1934796349, 0.1130748688}, {0.005101829712, 0.01907475, 10.69792721}},
};

Ior ior_preset(int glass) { return (Ior){IOR_PRESET + glass, 1, GLASSES[glass]}; }

static double index_squared(const Sellmeier *terms, double wavelength) {
    const double square = wavelength * wavelength;
    double sum = 1;
    for (int i = 0; i < 3; i++)
        sum += vec_axis(terms->b, i) * square / (square - vec_axis(terms->c, i));
    return sum;
}

double ior_at(const Ior *ior, double wavelength) {
    return ior->kind == IOR_NUMBER ? ior->number : sqrt(index_squared(&ior->terms, wavelength));
}

bool sellmeier_is_usable(const Sellmeier *terms) {
    for (int i = 0; i < 3; i++)
        if (vec_axis(terms->c, i) > 0.39 * 0.39 && vec_axis(terms->c, i) < 0.71 * 0.71)
            return false;
    for (int nanometres = 400; nanometres <= 700; nanometres += 10) {
        const double square = index_squared(terms, nanometres / 1000.0);
        if (!(square >= 0.01 && square <= 100))
            return false;
    }
    return true;
}

Material material_default(int model) {
    Material material = MATERIAL_DEFAULT;
    material.model = model;
    material.ior.number = model == MODEL_PHYSICAL ? 1.5 : 1;
    return material;
}

double material_ior(const Material *material) { return ior_at(&material->ior, 0.5876); }

bool material_absorbs(const Material *material) { return !vec_equal(material->absorption.color, vec_all(1)); }

bool material_is_solid(const Material *m) {
    return m->transparency > 0 && m->solid && !m->thin &&
           (material_ior(m) > 1 || (material_ior(m) == 1 && material_absorbs(m)));
}

bool material_has_holes(const Material *m) {
    return m->opacity < 1 || m->maps[MAP_OPACITY] || m->vertex_alpha || m->shadow_catcher;
}

bool material_has_maps(const Material *material) {
    bool found = false;
    for (int kind = 0; kind < MAP_KINDS; kind++)
        found |= material->maps[kind] != NULL;
    return found;
}

ImageMap map_default(int kind, const Texture *image) {
    return (ImageMap){
        .kind = kind, .channel = -1, .wrap_v = -1, .image = image, .scale = {1, 1}, .strength = 1};
}

TextureKind map_texture_kind(int kind) {
    return kind == MAP_COLOR || kind == MAP_EMISSION || kind == MAP_REFLECTANCE_COLOR ? TEXTURE_COLOR
           : kind >= MAP_NORMAL                                                       ? TEXTURE_NORMALS
                                                                                      : TEXTURE_DATA;
}

int map_channel(const ImageMap *map) {
    if (map_texture_kind(map->kind) != TEXTURE_DATA)
        return -1;
    return map->channel >= 0                                   ? map->channel
           : map->kind == MAP_OPACITY && map->image->has_alpha ? CHANNEL_ALPHA
                                                               : 0;
}

Affine map_transform(const ImageMap *map) {
    return affine_placement(vec3(map->scale[0], map->scale[1], 1), vec3(0, 0, map->rotation),
                            vec3(map->offset[0], map->offset[1], 0));
}
