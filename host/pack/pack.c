#include "base/hash.h"
#include "pack/parts.h"
#include "scene/limits.h"

const char *const ACCEL_NAMES[] = {"bvh", "spheres", "none", NULL};

/* Prefetching gains about a sixth on far more geometry than this, and loses half as much on far less. */
enum { CACHED_BYTES = 8 << 20 };

/* Everything that pack_objects reads. */
static uint64_t hash_objects(const Pack *pack, const Scene *scene) {
    const uint64_t state[] = {PACK_BUFFER(pack, triangles)->head_stamp,
                              PACK_BUFFER(pack, attributes)->head_stamp, pack->has_attributes};
    uint64_t hash = hash_bytes(hash_bytes(0, state, sizeof state), scene->objects.items,
                               scene->objects.count * sizeof(Object));
    for (size_t i = 0; i < scene->materials.count; i++)
        hash = hash * 3 + (uint64_t)scene->materials.items[i].paint.kind;
    return hash;
}

/* The middle of a scene that stands far off, else zero. */
static Vec3 choose_origin(const Scene *scene) {
    const Box box = scene_bounds(scene);
    return !box_is_empty(box) && box_magnitude(box) > FAR_OFF * box_radius(box) ? box_centre(box)
                                                                                : vec_all(0);
}

static bool update(Pack *pack, const Scene *scene) {
    bool painted_triangles = false;
    pack->origin = choose_origin(scene);
    if (!pack_meshes(pack, scene) || !pack_materials(pack, scene, &painted_triangles) ||
        !pack_mesh_attributes(pack, painted_triangles))
        return false;
    const uint64_t hash = hash_objects(pack, scene);
    if (hash != pack->objects_hash && !pack_objects(pack, scene))
        return false;
    pack->objects_hash = hash;
    pack->features |= pack->object_features;
    pack->background = scene->background;
    return pack_lights(pack, scene);
}

bool pack_update(Pack *pack, const Scene *scene, Error *error) {
    const bool ok = update(pack, scene);
    const bool too_many = PACK_BUFFER(pack, triangles)->size / sizeof(PackedTriangle) > LIMIT_TRIANGLES;
    if (ok && !too_many)
        return true;
    pack_free(pack);
    return too_many ? FAIL(error, "the scene stores more than %d triangles, the limit", LIMIT_TRIANGLES)
                    : FAIL(error, "out of memory while packing the scene");
}

void pack_free(Pack *pack) {
    pack_forget_meshes(pack);
    for (int i = 0; i < BUFFER_COUNT; i++)
        buffer_free(&pack->buffers[i]);
    free(pack->meshes.items);
    free(pack->textures.items);
    *pack = (Pack){.width = pack->width, .accel = pack->accel, .threads = pack->threads};
}

int pack_features(const Pack *pack, const View *view) {
    const Settings *settings = &view->settings;
    int features = pack->features;
    features |= (features & FEATURE_TRANSPARENCY) && settings->depth > SHALLOW_DEPTH ? FEATURE_DEEP : 0;
    features |= (features & FEATURE_SMOOTH) && settings->shading == SHADING_GOURAUD ? FEATURE_GOURAUD : 0;
    features |= settings->integrator == INTEGRATOR_PATH ? FEATURE_PATH : 0;
    return features | (view->aperture > 0 ? FEATURE_LENS : 0) | (view->show_cost ? FEATURE_COST : 0);
}

PackedFrame pack_frame(const Pack *pack, const View *view) {
    const Settings *settings = &view->settings;
    return (PackedFrame){
        .eye = triple_of(vec_sub(view->eye, pack->origin)),
        .forward = triple_of(view->forward),
        .step_x = triple_of(vec_scale(view->right, view->pixel)),
        .step_y = triple_of(vec_scale(view->up, -view->pixel)),
        .lens_x = triple_of(vec_scale(view->right, view->aperture)),
        .lens_y = triple_of(vec_scale(view->up, view->aperture)),
        .centre_x = (float)settings->width / 2,
        .centre_y = (float)settings->height / 2,
        .focus = (float)view->focus,
        .spread = (float)view_spread(view),
        .background = triple_of(pack->background),
        .ambient = triple_of(pack->ambient),
        .cutoff = (float)settings->cutoff,
        .gain = (float)exp2(settings->exposure),
        .features = pack_features(pack, view),
        .flags = (settings->samples > 1 ? FRAME_JITTER : 0) |
                 (settings->tonemap == TONEMAP_FILMIC ? FRAME_FILMIC : 0) |
                 (PACK_BUFFER(pack, nodes)->size + PACK_BUFFER(pack, triangles)->size > CACHED_BYTES
                      ? FRAME_PREFETCH
                      : 0),
        .depth = settings->depth,
        .shading = SHADE_FLAT + settings->shading,
        .root_count = (int)(PACK_BUFFER(pack, roots)->size / sizeof(int)),
        .light_count = pack->light_count,
        .glow_count = pack->glow_count,
        .seed = (unsigned)settings->seed,
    };
}

World pack_world(const Pack *pack, const View *view) {
#define BUFFER_START(type, name) (const type *)PACK_BUFFER(pack, name)->data,
    return (World){SCENE_BUFFERS(BUFFER_START) pack_frame(pack, view)};
}
