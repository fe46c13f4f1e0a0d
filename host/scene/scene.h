/* The editable scene. docs/scenes.md gives the meaning of each field. */
#ifndef SCENE_SCENE_H
#define SCENE_SCENE_H

#include "scene/assets.h"

typedef enum { INTEGRATOR_WHITTED, INTEGRATOR_PATH } Integrator;
typedef enum { SHADING_INHERIT = -1, SHADING_FLAT, SHADING_GOURAUD, SHADING_PHONG } Shading;
typedef enum { TONEMAP_CLAMP, TONEMAP_FILMIC, TONEMAP_NEUTRAL } Tonemap;

typedef struct {
    int width, height, samples, depth;
    int integrator, shading, tonemap;
    double seed; /* a whole number of 32 bits */
    double cutoff, exposure;
    bool caustics, transparent;
} Settings;

typedef struct Camera {
    const char *name;
    Vec3 position, look_at, up, rotation;
    double fov, aperture;
    double orthographic;   /* the view's height; zero for perspective */
    double focus_distance; /* zero: the default */
    bool has_look_at;
    bool fov_between_centres; /* NFF's angle spans the centres of the outer rows, not their edges */
} Camera;

typedef enum {
    OBJECT_SPHERE,
    OBJECT_BOX,
    OBJECT_PLANE,
    OBJECT_CONE,
    OBJECT_TRIANGLE,
    OBJECT_MESH,
    OBJECT_KINDS
} ObjectKind;

/* Replaces one of a model's materials by one of the scene's. A list of them ends at a null name, and is an
 * asset. */
typedef struct {
    const char *name;
    int material;
} Replacement;

typedef struct {
    int kind;
    int material; /* an index into the scene's; -1 for the default, or for a mesh's own */
    int shading;
    bool capped, has_normals, has_uvs;
    const char *name;
    Vec3 position, rotation, scale;
    union {
        double radius;
        Vec3 size;
        Vec3 normal;
        struct {
            Vec3 base, apex;
            double base_radius, apex_radius;
        };
        struct {
            Vec3 vertices[3], normals[3];
            double uvs[3][2];
        };
        struct {
            const Mesh *mesh;
            const Replacement *replacements; /* may be null */
            int up;
        };
    };
} Object;

typedef enum { LIGHT_AMBIENT, LIGHT_DIRECTIONAL, LIGHT_POINT, LIGHT_DISK, LIGHT_SPOT, LIGHT_KINDS } LightKind;
typedef enum { FALLOFF_NONE, FALLOFF_LINEAR, FALLOFF_SQUARE } Falloff;

typedef struct Light {
    int kind;
    int falloff, samples;
    const char *name;
    Vec3 color, direction, position, normal;
    double intensity, k, radius;
    double inner, outer, range;
} Light;

typedef struct {
    const Panorama *panorama; /* null: the scene's background colour, and the rest does not count */
    double intensity, rotation;
    Vec3 backdrop;
    bool has_backdrop;
} Environment;

typedef struct {
    Settings settings;
    Vec3 background;
    Environment environment;
    bool staged;         /* it is a lone model, with what scene_stage put around it */
    bool framed_tightly; /* by the automatic camera */
    ARRAY(Camera) cameras;
    ARRAY(Material) materials;
    ARRAY(Light) lights;
    ARRAY(Object) objects;
    Assets *assets;
} Scene;

extern const Settings SETTINGS_DEFAULT;
extern const Camera CAMERA_DEFAULT;
extern const Environment ENVIRONMENT_DEFAULT;
Object object_default(int kind);
Light light_default(int kind);

bool scene_init(Scene *scene, Error *error);

/* `copy` is overwritten, and shares the assets. */
bool scene_copy(Scene *copy, const Scene *scene, Error *error);

/* Leaves the scene zeroed, which is safe to free again. */
void scene_free(Scene *scene);

/* The default material where the object has none. */
const Material *scene_material(const Scene *scene, const Object *object);

/* From the object's own space to the world's. A model's is that of its file, less its origin. */
Affine object_placement(const Object *object);

/* In world space; empty for a plane. */
Box object_bounds(const Object *object);
Box scene_bounds(const Scene *scene);

/* Whether an object is a true sphere in world space, and if so of what radius. */
bool object_is_round(const Object *object, double *radius);

/* Checks what no single field can show. */
bool object_check(const Object *object, Error *error);
bool light_check(const Light *light, Error *error);
bool camera_check(const Camera *camera, Error *error);
bool settings_check(const Settings *settings, Error *error);

typedef struct {
    uint64_t triangles, spheres;
} SceneCounts;

/* A mesh counts once for each placement. */
SceneCounts scene_count(const Scene *scene);

/* Whether something glows while no light shines, which only the path integrator can show. */
bool scene_is_lit_only_by_emission(const Scene *scene);

#endif
