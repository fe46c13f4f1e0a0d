/* Materials, and the glasses that have names. */
#ifndef SCENE_MATERIAL_H
#define SCENE_MATERIAL_H

#include "scene/texture.h"

typedef enum { COLOR_PLAIN, COLOR_CHECKER, COLOR_IMAGE } ColorKind;

typedef struct {
    int kind;
    bool clamp;
    Vec3 color; /* plain; or a checker's even cells; or what multiplies the image */
    Vec3 odd;
    double size;
    const Texture *image;
    double scale[2], offset[2];
} Paint;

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
    const char *name; /* null for a material written inside its object */
    Paint paint;
    double ambient, diffuse, specular, shininess, reflectivity, transparency;
    Ior ior;
    Vec3 tint, emission;
} Material;

extern const Material MATERIAL_DEFAULT;
extern const char *const GLASS_NAMES[];

Ior ior_preset(int glass);

/* `wavelength` is in micrometres. */
double ior_at(const Ior *ior, double wavelength);

/* Whether the terms give a real, moderate index over the whole visible spectrum. */
bool sellmeier_is_usable(const Sellmeier *terms);

#endif
