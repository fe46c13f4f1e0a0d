/* Materials, and the glasses that have names. */
#ifndef SCENE_MATERIAL_H
#define SCENE_MATERIAL_H

#include "scene/texture.h"

typedef enum { COLOR_PLAIN, COLOR_CHECKER } ColorKind;

typedef struct {
    Vec3 color; /* plain; or a checker's even cells; or what multiplies an image */
    Vec3 odd;
    double size;
    int kind;
} Paint;

/* The terms that an image can vary, in the kernel's order. */
typedef enum {
    MAP_OPACITY,
    MAP_COLOR,
    MAP_TRANSPARENCY,
    MAP_EMISSION,
    MAP_OCCLUSION,
    MAP_ROUGHNESS,
    MAP_METALLIC,
    MAP_REFLECTANCE,
    MAP_REFLECTANCE_COLOR,
    MAP_COAT,
    MAP_COAT_ROUGHNESS,
    MAP_NORMAL,
    MAP_COAT_NORMAL,
    MAP_KINDS
} MapKind;

typedef enum { WRAP_REPEAT, WRAP_CLAMP, WRAP_MIRROR } Wrap;

/* An image as one term uses it. Those that a material points to are among the assets, and never change. */
typedef struct {
    int kind;         /* a MapKind */
    int channel;      /* -1: alpha for an opacity that has it, and else red */
    int wrap, wrap_v; /* the second is -1 if it is the same */
    int nearest, coordinates;
    const Texture *image;
    double scale[2], offset[2], rotation;
    double cutoff, strength;
} ImageMap;

typedef struct {
    Vec3 b, c;
} Sellmeier;

/* Values of Ior.kind from IOR_PRESET on are the glasses in GLASS_NAMES. */
enum { IOR_NUMBER, IOR_SELLMEIER, IOR_PRESET };

typedef struct {
    int kind;
    double number;
    Sellmeier terms;
} Ior;

typedef struct {
    Vec3 color;
    double distance;
} Absorption;

typedef enum { MODEL_PHONG, MODEL_PHYSICAL } MaterialModel;

typedef struct {
    int model;
    bool thin, solid, unlit, one_sided, shadow_catcher, vertex_alpha;
    const char *name; /* null for a material written inside its object */
    Paint paint;
    double ambient, diffuse, specular, shininess, reflectivity, transparency;
    Ior ior;
    Vec3 tint, emission;
    double metallic, roughness, clearcoat, clearcoat_roughness, reflectance, opacity;
    Vec3 reflectance_color;
    Absorption absorption;
    const ImageMap *maps[MAP_KINDS];
} Material;

extern const Material MATERIAL_DEFAULT;
extern const char *const GLASS_NAMES[];
#define IOR_AIR 1.0003

Material material_default(int model);
/* The index for yellow light. */
double material_ior(const Material *material);
bool material_absorbs(const Material *material);
/* Whether a closed surface of it bounds a medium. */
bool material_is_solid(const Material *material);
/* Whether some share of it may not be there. */
bool material_has_holes(const Material *material);
bool material_has_maps(const Material *material);

ImageMap map_default(int kind, const Texture *image);
TextureKind map_texture_kind(int kind);
/* 0 to 3; or -1 for a map that reads all three colours. */
int map_channel(const ImageMap *map);
/* Takes a surface's (u, v, 0) to the image's. */
Affine map_transform(const ImageMap *map);

Ior ior_preset(int glass);

/* `wavelength` is in micrometres. */
double ior_at(const Ior *ior, double wavelength);

/* Whether the terms give a real, moderate index over the whole visible spectrum. */
bool sellmeier_is_usable(const Sellmeier *terms);

#endif
