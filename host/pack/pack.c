#include "base/hash.h"
#include "pack/parts.h"
#include "scene/limits.h"

const char *const ACCEL_NAMES[] = {"bvh", "spheres", "none", NULL};

/* Prefetching gains about a sixth on far more geometry than this, and loses half as much on far less. */
enum { CACHED_BYTES = 8 << 20 };

/* Beyond these, a squad's rays share few nodes or leaves, and are quicker as strays. */
enum { SQUAD_OBJECTS_MOST = 200, SQUAD_TRIANGLES_MOST = 500000, SQUAD_PATH_TRIANGLES_MOST = 30000 };

/* Everything that pack_objects reads. */
static uint64_t hash_objects(const Pack *pack, const Scene *scene) {
    const uint64_t state[] = {PACK_BUFFER(pack, triangles)->head_stamp,
                              PACK_BUFFER(pack, attributes)->head_stamp, pack->has_attributes,
                              (uint64_t)scene->settings.integrator};
    uint64_t hash = hash_much(hash_bytes(0, state, sizeof state), scene->objects.items,
                              scene->objects.count * sizeof(Object));
    for (size_t i = 0; i < scene->materials.count; i++)
        hash = hash * 9 + 4 * (uint64_t)scene->materials.items[i].paint.kind +
               2U * is_painted(&scene->materials.items[i]) + material_is_solid(&scene->materials.items[i]);
    for (size_t i = 0; i < pack->placements.count; i++)
        hash = hash * 9 +
               (uint64_t)(pack->placements.items[i].material + pack->placements.items[i].material_shift);
    return hash;
}

/* The middle of a scene that stands far off, else zero. */
static Vec3 choose_origin(const Scene *scene) {
    const Box box = scene_bounds(scene);
    return !box_is_empty(box) && box_magnitude(box) > FAR_OFF * box_radius(box) ? box_centre(box)
                                                                                : vec_all(0);
}

static bool needs_extras(const Pack *pack) {
    bool found = false;
    for (const StoredMesh *stored = pack->meshes.items;
         stored && stored < pack->meshes.items + pack->meshes.count; stored++)
        found |= stored->mesh && stored->mesh->colors.count + stored->mesh->second_uvs.count > 0;
    return found;
}

static size_t count_placed_faces(const Pack *pack) {
    size_t count = 0;
    for (size_t i = 0; i < pack->placements.count; i++)
        count += pack->placements.items[i].piece.mesh->faces.count;
    return count;
}

static bool update_parts(Pack *pack, const Scene *scene, const Solids *solids, const Glows *glows) {
    bool painted_triangles = false;
    pack->origin = choose_origin(scene);
    pack->lighting = (PackedFrame){0};
    pack->features = solids_may_overlap(solids) ? FEATURE_MEDIA : 0;
    buffer_drop_tail(PACK_BUFFER(pack, maps));
    if (!pack_meshes(pack, scene, solids))
        return false;
    pack->has_extras = needs_extras(pack);
    pack->placed_faces = count_placed_faces(pack);
    if (!pack_materials(pack, scene, glows, &painted_triangles) ||
        !pack_mesh_attributes(pack, painted_triangles))
        return false;
    const uint64_t hash = hash_objects(pack, scene);
    if (hash != pack->objects_hash && !pack_objects(pack, scene))
        return false;
    pack->objects_hash = hash;
    pack->features |= pack->object_features;
    const bool ok = pack_lights(pack, scene, glows) && pack_finish_texels(pack);
    buffer_seal_tail(PACK_BUFFER(pack, maps));
    return ok;
}

static bool update(Pack *pack, const Scene *scene) {
    Solids solids = {0};
    Glows glows = {0};
    const bool ok = solids_list(scene, &solids) &&
                    (scene->settings.integrator != INTEGRATOR_PATH || glows_find(scene, &glows)) &&
                    update_parts(pack, scene, &solids, &glows);
    free(solids.items);
    free(glows.list.items);
    return ok;
}

/* Without the repeats of those that are sliced. */
static size_t count_triangles(const Pack *pack) {
    size_t count = PACK_BUFFER(pack, triangles)->size / sizeof(PackedTriangle);
    for (size_t i = 0; i < pack->meshes.count; i++)
        count -= pack->meshes.items[i].triangles - pack->meshes.items[i].faces;
    return count;
}

bool pack_update(Pack *pack, const Scene *scene, Error *error) {
    const bool ok = update(pack, scene);
    const bool too_many = ok && count_triangles(pack) > LIMIT_TRIANGLES;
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
    free(pack->images.items);
    free(pack->bands.items);
    free(pack->placements.items);
    free(pack->leaves.items);
    *pack = (Pack){.width = pack->width, .accel = pack->accel, .threads = pack->threads};
}

static int path_features(const PackedFrame *lighting) {
    return FEATURE_PATH | (lighting->emitter_count > 0 ? FEATURE_EMITTERS : 0) |
           (lighting->light_count > LAMPS_UNCHOSEN ? FEATURE_MANY_LAMPS : 0);
}

/* Alike rays save time only in a tree of several nodes, and the bounces of `path` part at once. On the lens's
 * spiral, it is a sample's pixels whose rays are alike, and not a pixel's samples. */
static bool wants_supersampling(const Pack *pack, const View *view, int features) {
    const int samples = view->settings.samples;
    return pack->width > 2 && samples >= PACKET_SAMPLES_FOR(pack->width) &&
           PACK_BUFFER(pack, nodes)->size > sizeof(float) * NODE_ROWS * (size_t)pack->width &&
           !(features & (FEATURE_PATH | FEATURE_DISTANCE | FEATURE_COST)) &&
           (view->aperture == 0 || samples < LENS_SPIRAL_LEAST);
}

/* One lane has neither way. Squads count no tests. */
static bool wants_strays(const Pack *pack, int features) {
    const size_t objects = PACK_BUFFER(pack, spheres)->size / sizeof(PackedSphere) +
                           PACK_BUFFER(pack, shapes)->size / sizeof(PackedShape) +
                           PACK_BUFFER(pack, instances)->size / sizeof(PackedInstance),
                 triangles =
                     MAX(pack->placed_faces, PACK_BUFFER(pack, triangles)->size / sizeof(PackedTriangle));
    return pack->width > 2 && (features & FEATURE_TREES) &&
           ((features & FEATURE_COST) || objects > SQUAD_OBJECTS_MOST ||
            triangles > (features & FEATURE_PATH ? SQUAD_PATH_TRIANGLES_MOST : SQUAD_TRIANGLES_MOST));
}

int pack_features(const Pack *pack, const View *view) {
    const Settings *settings = &view->settings;
    int features = pack->features;
    features |= pack->width == 2 || PACK_BUFFER(pack, nodes)->size > 0 ? FEATURE_TREES : 0;
    features |= pack->width == 2 || PACK_BUFFER(pack, triangles)->size > 0 ? FEATURE_TRIANGLES : 0;
    features |= features & FEATURE_MEDIA ? FEATURE_CUTOUTS : 0;
    features |= features & FEATURE_CUTOUTS ? FEATURE_TRANSPARENCY : 0;
    features |= (settings->transparent ? FEATURE_ENVIRONMENT : 0) | (view->show_depth ? FEATURE_DISTANCE : 0);
    features |= (features & FEATURE_TRANSPARENCY) && settings->depth > SHALLOW_DEPTH ? FEATURE_DEEP : 0;
    features |= (features & FEATURE_SMOOTH) && settings->shading == SHADING_GOURAUD ? FEATURE_GOURAUD : 0;
    if (settings->integrator == INTEGRATOR_PATH)
        features |= path_features(&pack->lighting);
    features |=
        (view->aperture > 0 || view->orthographic ? FEATURE_LENS : 0) | (view->show_cost ? FEATURE_COST : 0);
    return features | (wants_supersampling(pack, view, features) ? FEATURE_SUPERSAMPLING : 0) |
           (wants_strays(pack, features) ? FEATURE_STRAYS : 0);
}

static int view_flags(const View *view) {
    const Settings *settings = &view->settings;
    return (settings->samples > 1 ? FRAME_JITTER : 0) |
           (settings->tonemap == TONEMAP_FILMIC ? FRAME_FILMIC : 0) |
           (settings->tonemap == TONEMAP_NEUTRAL ? FRAME_NEUTRAL : 0) |
           (settings->caustics ? FRAME_CAUSTICS : 0) | (settings->transparent ? FRAME_BACKDROP : 0) |
           (view->orthographic ? FRAME_ORTHOGRAPHIC : 0) | (view->matte ? FRAME_MATTE : 0) |
           (view->listed ? FRAME_LISTED : 0);
}

/* A ground that catches shadows. Under `path`, passing it changes how a ray's light is weighed. */
static int count_eye_roots(const Pack *pack, const PackedFrame *f) {
    const int *roots = (const int *)PACK_BUFFER(pack, roots)->data;
    const PackedShape *shapes = (const PackedShape *)PACK_BUFFER(pack, shapes)->data;
    const PackedMaterial *materials = (const PackedMaterial *)PACK_BUFFER(pack, materials)->data;
    const int most = f->features & FEATURE_PATH ? 0 : MIN(f->root_count, EYE_ROOTS_MOST);
    int count = 0;
    for (; count < most && LEAF_TAG(roots[count]) == TAG_PLANE; count++) {
        const PackedMaterial *m = &materials[shapes[LEAF_INDEX(roots[count])].material];
        if (!(m->flags & MATERIAL_CATCHER) || m->medium != 0)
            break;
    }
    return count;
}

PackedFrame pack_frame(const Pack *pack, const View *view) {
    const Settings *settings = &view->settings;
    PackedFrame f = pack->lighting;
    f.eye = triple_of(vec_sub(view->eye, pack->origin));
    f.forward = triple_of(view->forward);
    f.step_x = triple_of(vec_scale(view->right, view->pixel));
    f.step_y = triple_of(vec_scale(view->up, -view->pixel));
    f.lens_x = triple_of(vec_scale(view->right, view->aperture));
    f.lens_y = triple_of(vec_scale(view->up, view->aperture));
    f.centre_x = (float)(settings->width / 2.0 - view->shift[0]);
    f.centre_y = (float)(settings->height / 2.0 - view->shift[1]);
    f.focus = (float)view->focus;
    f.defocus = (float)view->defocus;
    *(view->orthographic ? &f.girth : &f.spread) = (float)view_spread(view);
    f.backdrop = settings->transparent ? triple_of(vec_all(view->matte)) : f.backdrop;
    f.cutoff = (float)settings->cutoff;
    f.gain = (float)exp2(settings->exposure);
    f.features = pack_features(pack, view);
    f.flags |=
        view_flags(view) | (pack->accel == ACCEL_BVH ? FRAME_CULL : 0) |
        (PACK_BUFFER(pack, nodes)->size + PACK_BUFFER(pack, triangles)->size > CACHED_BYTES ? FRAME_PREFETCH
                                                                                            : 0);
    f.depth = settings->depth;
    f.shading = SHADE_FLAT + settings->shading;
    f.root_count = (int)(PACK_BUFFER(pack, roots)->size / sizeof(int));
    f.eye_roots = count_eye_roots(pack, &f);
    f.seed = (unsigned)settings->seed;
    f.samples = (unsigned)settings->samples;
    f.lens_step = view->aperture > 0 ? view_lens_step(view) : 1;
    return f;
}

World pack_world(const Pack *pack, const View *view) {
#define BUFFER_START(type, name) (const type *)PACK_BUFFER(pack, name)->data,
    return (World){SCENE_BUFFERS(BUFFER_START) pack_frame(pack, view)};
}
