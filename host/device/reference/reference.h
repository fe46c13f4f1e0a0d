/* The textbook tracer that the fast paths are checked against: recursive, in doubles, on the scene itself.
 * It shares no code with the kernel and is never tuned. */
#ifndef DEVICE_REFERENCE_REFERENCE_H
#define DEVICE_REFERENCE_REFERENCE_H

#include "device/device.h"
#include "scene/glows.h"

typedef struct {
    Piece piece; /* its object is `traced` */
    Object traced;
    size_t number; /* of the scene's object */
    Affine to_local;
    Vec3 centre;
    double radius;   /* of a bounding sphere; infinite for a plane */
    uint8_t *shells; /* for each face; null without glass */
    double margin;
} Placed;

typedef struct {
    const Scene *scene;
    ARRAY(Placed) placed;
    Glows glows;
    ARRAY(const Light *) lamps;
    Box bounds;
    bool cull; /* whether to test bounding spheres first */
} Reference;

/* A triangle in its object's space. */
typedef struct {
    Vec3 at[3], normals[3], uvs[2][3], tints[3];
    Vec3 alphas;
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
    bool outside, gouraud;
    bool closed, pane; /* what it is part of */
    int part;          /* a box's axis, or 1 on a cone's cap */
    Facet facet;
    Vec3 weights;
    double side; /* 1 or -1: turns the facet's normals to the ray's side */
} Hit;

bool reference_init(Reference *reference, const Scene *scene, bool cull, Error *error);
void reference_free(Reference *reference);

/* The nearest surface within `reach` along a unit direction. */
bool reference_intersect(const Reference *reference, Vec3 origin, Vec3 dir, double reach, int shading,
                         Hit *hit);

/* How far along a unit direction a lone object that is not a mesh lies; infinite if it is missed. */
double reference_distance_to(const Object *object, Vec3 origin, Vec3 dir);

/* The patch of surface that a pixel covers, as two axes in the world's space. */
typedef struct {
    Vec3 lengthwise, crosswise;
} Footprint;

Footprint reference_footprint(const Hit *hit, Vec3 dir, double width);
Vec3 reference_color(const Hit *hit, Footprint patch);
/* What one of the material's maps multiplies its term by; 1 if there is none. */
Vec3 reference_map(const Hit *hit, int kind, Footprint patch);
double reference_opacity(const Hit *hit);
Vec3 reference_normal(const Hit *hit, int kind, Footprint patch);
/* An image at one place, or at a point of an object that is not made of triangles. */
Vec3 reference_image_at(const ImageMap *map, Vec3 uv);
Vec3 reference_shape_uv(const Object *object, Vec3 point);
/* A blend of four texels. `map` says how they wrap and what they hold. */
Vec3 reference_bilinear(const uint32_t *texels, int width, int height, const ImageMap *map, Vec3 uv);

/* One sample of one pixel. `cancel` may be null. */
Vec3 reference_sample(const Reference *reference, const View *view, int x, int y, int sample,
                      const atomic_bool *cancel, Rays *rays);

#endif
