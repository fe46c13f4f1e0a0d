/* The glowing surfaces that `path` samples, each with a chance in step with its power. */
#ifndef SCENE_GLOWS_H
#define SCENE_GLOWS_H

#include "scene/pieces.h"

typedef enum { GLOW_TRIANGLE, GLOW_FACES, GLOW_SPHERE, GLOW_SHAPE } GlowKind;

typedef struct {
    int kind;
    size_t object;
    const Material *material;
    /* In the world's space: a triangle's corner and two edges; a box's centre, two half edges and the way to
     * one of two faces; a sphere's centre and, in axes[0].x, radius; or a standard form's origin and axes. */
    Vec3 origin, axes[3];
    Vec3 uvs[3];
    double cumulative; /* the chance of this one or an earlier one */
} Glow;

typedef struct {
    ARRAY(Glow) list;
    double power;
} Glows;

/* False if memory runs out. The caller frees the list, then too. */
bool glows_find(const Scene *scene, Glows *glows);
/* The density of samples on a unit of area that has this material. */
double glow_density(const Glows *glows, const Material *material);

/* What a lamp is likely to give a scene of those bounds, for choosing among many. Zero only for an ambient
 * light. */
double light_power(const Light *light, Box bounds);

#endif
