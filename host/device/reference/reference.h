/* The textbook tracer that the fast paths are checked against: recursive, in doubles, on the scene itself.
 * It shares no code with the kernel and is never tuned. */
#ifndef DEVICE_REFERENCE_REFERENCE_H
#define DEVICE_REFERENCE_REFERENCE_H

#include "device/device.h"

typedef struct {
    const Object *object;
    Affine to_world, to_local;
    Vec3 centre;
    double radius; /* of a bounding sphere; infinite for a plane */
} Placed;

typedef struct {
    const Scene *scene;
    Placed *objects;
    ARRAY(const Object *) glows; /* the glowing spheres */
    bool cull;                   /* whether to test bounding spheres first */
} Reference;

/* A triangle in its object's space. */
typedef struct {
    Vec3 at[3], normals[3], uvs[3], tints[3];
    bool has_normals;
} Facet;

typedef struct {
    const Placed *placed;
    const Material *material;
    double distance;
    Vec3 point, local; /* in the world's space and in the object's */
    Vec3 face, normal; /* the true and the shading normal, on the ray's side */
    Vec3 lift;
    double gap; /* how far off the surface a new ray starts */
    bool outside, on_cap, gouraud;
    int axis; /* of a box's face */
    Facet facet;
    Vec3 weights;
    double side; /* 1 or -1: turns the facet's normals to the ray's side */
} Hit;

bool reference_init(Reference *reference, const Scene *scene, bool cull, Error *error);
void reference_free(Reference *reference);

/* The nearest surface within `reach` along a unit direction. */
bool reference_intersect(const Reference *reference, Vec3 origin, Vec3 dir, double reach, int shading,
                         Hit *hit);

/* The material's colour over a pixel that is `width` wide at the hit. */
Vec3 reference_color(const Hit *hit, Vec3 dir, double width);

/* One sample of one pixel. `cancel` may be null. */
Vec3 reference_sample(const Reference *reference, const View *view, int x, int y, int sample,
                      const atomic_bool *cancel, Rays *rays);

#endif
