/* The node tree, and the model that it makes. A mesh that is placed many times becomes a part, stored once;
 * the rest are merged. */
#include "formats/gltf/state.h"

/* Copies of a mesh are merged like any other while they have this few indices in all. */
enum { MERGED_INDICES_MOST = 6000 };

typedef struct {
    int parent; /* -1 for a root */
    bool placed, shown;
    Affine to_world;
} Node;

typedef struct {
    int node, mesh;
    Affine to_world;
    bool is_part;
} Use;

typedef struct {
    size_t uses, indices;
    Mesh *mesh;       /* until it becomes the part */
    const Mesh *part; /* null if it has no triangles */
} Shared;

typedef struct {
    Gltf *g;
    Node *nodes;
    Shared *shared;   /* for each glTF mesh */
    ARRAY(int) order; /* parents come before their children */
    ARRAY(Use) uses;
    Mesh merged, *model;
} Tree;

static Affine from_columns(const double *m) {
    return affine_from_axes(vec3(m[0], m[1], m[2]), vec3(m[4], m[5], m[6]), vec3(m[8], m[9], m[10]),
                            vec3(m[12], m[13], m[14]));
}

/* The rotation is a quaternion, its real part last. */
static Affine from_parts(const double *translation, const double *rotation, const double *scale) {
    const Vec3 q = vec3(rotation[0], rotation[1], rotation[2]);
    const double norm = vec_dot(q, q) + rotation[3] * rotation[3];
    Vec3 axes[3];
    for (int i = 0; i < 3; i++) {
        const Vec3 turned = vec_cross(q, vec_along(vec_cross(q, vec_basis(i)), vec_basis(i), rotation[3]));
        axes[i] = vec_scale(vec_along(vec_basis(i), turned, norm > 0 ? 2 / norm : 0), scale[i]);
    }
    return affine_from_axes(axes[0], axes[1], axes[2], vec3(translation[0], translation[1], translation[2]));
}

static Affine own_transform(Gltf *g, const cJSON *node) {
    double matrix[16] = {0}, translation[3] = {0, 0, 0}, rotation[4] = {0, 0, 0, 1}, scale[3] = {1, 1, 1};
    gltf_numbers(g, node, "matrix", 16, matrix);
    gltf_numbers(g, node, "translation", 3, translation);
    gltf_numbers(g, node, "rotation", 4, rotation);
    gltf_numbers(g, node, "scale", 3, scale);
    return gltf_member(g, node, "matrix", cJSON_Array) ? from_columns(matrix)
                                                       : from_parts(translation, rotation, scale);
}

static void link_nodes(Tree *t) {
    Gltf *g = t->g;
    const int count = (int)g->lists[LIST_NODES].count;
    for (int i = 0; i < count; i++)
        t->nodes[i].parent = -1;
    for (int i = 0; i < count; i++) {
        const cJSON *item, *children = gltf_member(g, gltf_item(g, LIST_NODES, i), "children", cJSON_Array);
        cJSON_ArrayForEach (item, children) {
            const int child = gltf_index_in(g, item, LIST_NODES);
            if (child >= 0 &&
                (t->nodes[child].parent < 0 ||
                 gltf_fail(g, item, "nodes[%d] is a child twice over, and nodes must form a tree", child)))
                t->nodes[child].parent = i;
        }
    }
}

/* Whatever cannot be reached from a root is in a cycle, or under one. */
static void place_nodes(Tree *t) {
    Gltf *g = t->g;
    const int count = (int)g->lists[LIST_NODES].count;
    for (int i = 0; i < count; i++)
        gltf_room(g, t->nodes[i].parent >= 0 || ARRAY_PUSH(&t->order, i));
    for (size_t i = 0; !g->failed && i < t->order.count; i++) {
        Node *node = &t->nodes[t->order.items[i]];
        const cJSON *json = gltf_item(g, LIST_NODES, t->order.items[i]), *item,
                    *children = gltf_member(g, json, "children", cJSON_Array);
        const Affine own = own_transform(g, json);
        node->to_world = node->parent >= 0 ? affine_chain(&t->nodes[node->parent].to_world, &own) : own;
        node->placed = true;
        cJSON_ArrayForEach (item, children)
            gltf_room(g, ARRAY_PUSH(&t->order, item->valueint));
    }
    for (int i = 0; i < count; i++)
        if (!t->nodes[i].placed)
            gltf_fail(g, gltf_item(g, LIST_NODES, i), "the nodes above this one form a cycle");
}

static void choose_scene(Tree *t) {
    Gltf *g = t->g;
    const size_t scenes = g->lists[LIST_SCENES].count;
    const int chosen = MAX(gltf_index(g, g->json.root, "scene", LIST_SCENES), scenes > 0 ? 0 : -1);
    const cJSON *item, *roots = gltf_member(g, gltf_item(g, LIST_SCENES, chosen), "nodes", cJSON_Array);
    cJSON_ArrayForEach (item, roots)
        if (gltf_index_in(g, item, LIST_NODES) >= 0)
            t->nodes[item->valueint].shown = true;
    for (size_t i = 0; !g->failed && i < t->order.count; i++) {
        Node *node = &t->nodes[t->order.items[i]];
        node->shown |= node->parent >= 0 ? t->nodes[node->parent].shown : chosen < 0;
    }
    if (scenes > 1)
        gltf_warn(g, "of its %zu scenes, only scenes[%d] is drawn", scenes, chosen);
    if (cJSON_GetArraySize(gltf_member(g, g->json.root, "animations", cJSON_Array)) > 0)
        gltf_warn(g, "animations are not played; the model is in its default pose");
}

static void add_use(Tree *t, Use use) {
    Gltf *g = t->g;
    Shared *shared = &t->shared[use.mesh];
    const cJSON *primitive,
        *primitives = shared->uses++ == 0
                          ? gltf_member(g, gltf_item(g, LIST_MESHES, use.mesh), "primitives", cJSON_Array)
                          : NULL;
    cJSON_ArrayForEach (primitive, primitives) {
        const int indices = gltf_index(g, primitive, "indices", LIST_ACCESSORS),
                  positions = gltf_index(g, gltf_member(g, primitive, "attributes", cJSON_Object), "POSITION",
                                         LIST_ACCESSORS);
        shared->indices +=
            gltf_size(g, gltf_item(g, LIST_ACCESSORS, indices >= 0 ? indices : positions), "count", 0);
        if (gltf_size(g, primitive, "mode", 4) < 4)
            continue;
        gltf_read_look(g, gltf_look_of(g, primitive));
        gltf_queue_draco(g, primitive);
    }
    if (t->uses.count < LIMIT_OBJECTS ||
        gltf_fail(g, gltf_item(g, LIST_NODES, use.node), "meshes are placed more than %d times, the limit",
                  LIMIT_OBJECTS))
        gltf_room(g, ARRAY_PUSH(&t->uses, use));
}

static void add_instances(Tree *t, Use use, const cJSON *attributes) {
    Gltf *g = t->g;
    const size_t count = gltf_accessor(g, gltf_index_in(g, attributes->child, LIST_ACCESSORS)).count;
    const Accessor arrays[] = {gltf_accessor_at(g, attributes, "TRANSLATION", count, 3),
                               gltf_accessor_at(g, attributes, "ROTATION", count, 4),
                               gltf_accessor_at(g, attributes, "SCALE", count, 3)};
    for (size_t i = 0; !g->failed && i < count; i++) {
        double parts[3][4] = {{0, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}};
        for (int k = 0; k < 12; k++)
            parts[k / 4][k % 4] =
                arrays[k / 4].count > 0 ? accessor_get(&arrays[k / 4], i, k % 4) : parts[k / 4][k % 4];
        const Affine own = from_parts(parts[0], parts[1], parts[2]);
        add_use(t, (Use){use.node, use.mesh, affine_chain(&use.to_world, &own)});
    }
}

/* A file with no nodes is a library of meshes, and shows them all. */
static void list_uses(Tree *t) {
    Gltf *g = t->g;
    for (int i = 0; !g->failed && i < (int)g->lists[LIST_NODES].count; i++) {
        if (!t->nodes[i].shown)
            continue;
        const cJSON *json = gltf_item(g, LIST_NODES, i),
                    *instances = gltf_member(g, gltf_extension(g, json, "EXT_mesh_gpu_instancing"),
                                             "attributes", cJSON_Object);
        const Use use = {i, gltf_index(g, json, "mesh", LIST_MESHES), t->nodes[i].to_world};
        gltf_check_extensions(g, json);
        gltf_add_camera_and_light(g, json, &use.to_world, t->model);
        if (use.mesh >= 0 && instances)
            add_instances(t, use, instances);
        else if (use.mesh >= 0)
            add_use(t, use);
    }
    for (int i = 0; g->lists[LIST_NODES].count == 0 && i < (int)g->lists[LIST_MESHES].count; i++)
        add_use(t, (Use){-1, i, affine_identity()});
}

/* A skinned mesh follows its joints alone, wherever its own node is. */
static void merge(Tree *t, const Use *use) {
    Gltf *g = t->g;
    const cJSON *node = gltf_item(g, LIST_NODES, use->node), *source = gltf_item(g, LIST_MESHES, use->mesh),
                *item, *skin = gltf_item(g, LIST_SKINS, gltf_index(g, node, "skin", LIST_SKINS)),
                *joints = gltf_member(g, skin, "joints", cJSON_Array);
    const Accessor binds =
        gltf_accessor_at(g, skin, "inverseBindMatrices", (size_t)cJSON_GetArraySize(joints), 16);
    ARRAY(Affine) matrices = {0};
    cJSON_ArrayForEach (item, joints) {
        double columns[16];
        for (int k = 0; k < 16; k++)
            columns[k] = binds.count > 0 ? accessor_get(&binds, matrices.count, k) : k % 5 == 0;
        const Affine bind = from_columns(columns);
        if (gltf_index_in(g, item, LIST_NODES) >= 0)
            gltf_room(g, ARRAY_PUSH(&matrices, affine_chain(&t->nodes[item->valueint].to_world, &bind)));
    }
    const Pose pose = {use->to_world,
                       gltf_member(g, json_get(node, "weights") ? node : source, "weights", cJSON_Array),
                       matrices.items, matrices.count};
    gltf_add_mesh(g, source, &pose, &t->merged);
    free(matrices.items);
}

/* Takes over `mesh`. Null if it is empty, or on failure. */
static const Mesh *keep_part(Gltf *g, Mesh *mesh) {
    Error failure = {0};
    const Mesh *kept = NULL;
    gltf_own_materials(g, mesh);
    if (!g->failed && mesh->faces.count > 0 &&
        (mesh_finish(mesh, &failure) || gltf_fail(g, NULL, "%s", failure.message)))
        gltf_room(g, (kept = assets_add_mesh(g->assets, NULL, mesh)) != NULL);
    mesh_clear(mesh);
    return kept;
}

static void add_part(Tree *t, const Mesh *part, const Affine *to_world) {
    if (!part)
        return;
    const Affine from_origin = affine_placement(vec_all(1), vec_all(0), part->origin);
    gltf_room(t->g, ARRAY_PUSH(&t->model->parts, ((Part){part, affine_chain(to_world, &from_origin)})));
}

static void build_use(Tree *t, Use *use) {
    Gltf *g = t->g;
    Shared *shared = &t->shared[use->mesh];
    const cJSON *node = gltf_item(g, LIST_NODES, use->node), *source = gltf_item(g, LIST_MESHES, use->mesh);
    const double stretch = affine_stretch(&use->to_world);
    if (stretch == 0 && !json_get(node, "skin"))
        return;
    if (shared->uses == 1 || shared->uses * shared->indices <= MERGED_INDICES_MOST ||
        json_get(node, "skin") || json_get(node, "weights") ||
        !(fabs(affine_determinant(&use->to_world)) > 1e-9 * pow(stretch, 3) && stretch > LIMIT_SMALLEST &&
          stretch < LIMIT_COORDINATE)) {
        merge(t, use);
        return;
    }
    use->is_part = true;
    if (!shared->mesh && gltf_room(g, (shared->mesh = calloc(1, sizeof *shared->mesh)) != NULL))
        gltf_add_mesh(g, source, &(Pose){affine_identity(), gltf_member(g, source, "weights", cJSON_Array)},
                      shared->mesh);
}

static void build_uses(void *context) {
    Tree *t = context;
    for (size_t i = 0; !t->g->failed && i < t->uses.count; i++)
        build_use(t, &t->uses.items[i]);
}

/* A part takes copies of its materials, so this waits for their images. */
static void place_parts(Tree *t) {
    for (size_t i = 0; i < t->g->lists[LIST_MESHES].count; i++) {
        Shared *shared = &t->shared[i];
        shared->part = shared->mesh ? keep_part(t->g, shared->mesh) : NULL;
        free(shared->mesh);
    }
    for (size_t i = 0; !t->g->failed && i < t->uses.count; i++)
        if (t->uses.items[i].is_part)
            add_part(t, t->shared[t->uses.items[i].mesh].part, &t->uses.items[i].to_world);
}

static void assemble(Tree *t) {
    Gltf *g = t->g;
    Mesh *model = t->model;
    if (model->parts.count == 0) {
        t->merged.cameras = model->cameras;
        t->merged.lights = model->lights;
        *model = t->merged;
        t->merged = (Mesh){0};
        gltf_own_materials(g, model);
    } else {
        const Affine identity = affine_identity();
        add_part(t, keep_part(g, &t->merged), &identity);
        for (size_t i = 0; i <= g->lists[LIST_MATERIALS].count; i++)
            gltf_room(g, !g->looks[i].used || ARRAY_PUSH(&model->materials, g->looks[i].material));
    }
    for (size_t i = 0; i < model->cameras.count; i++) {
        model->cameras.items[i].position = vec_sub(model->cameras.items[i].position, model->origin);
        model->cameras.items[i].look_at = vec_sub(model->cameras.items[i].look_at, model->origin);
    }
    for (size_t i = 0; i < model->lights.count; i++)
        model->lights.items[i].position = vec_sub(model->lights.items[i].position, model->origin);
}

static void build(Tree *t) {
    link_nodes(t);
    place_nodes(t);
    choose_scene(t);
    list_uses(t);
    gltf_decode_draco(t->g);
    gltf_load_images(t->g, build_uses, t);
    place_parts(t);
    assemble(t);
}

bool gltf_read(const char *path, Assets *assets, Mesh *mesh, Error *error) {
    Gltf g = {.path = path, .assets = assets};
    Tree t = {.g = &g, .model = mesh};
    g.failed = !gltf_open(&g, error);
    g.looks = calloc(g.lists[LIST_MATERIALS].count + 1, sizeof *g.looks);
    t.nodes = calloc(g.lists[LIST_NODES].count + 1, sizeof *t.nodes);
    t.shared = calloc(g.lists[LIST_MESHES].count + 1, sizeof *t.shared);
    if (gltf_room(&g, g.looks && t.nodes && t.shared) && !g.failed)
        build(&t);
    mesh_clear(&t.merged);
    free(t.nodes);
    free(t.shared);
    free(t.order.items);
    free(t.uses.items);
    gltf_close(&g);
    return !g.failed;
}
