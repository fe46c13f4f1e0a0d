/* From a glTF mesh's primitives to triangles, morphed, skinned and placed. */
#include "formats/gltf/state.h"

enum { MODE_TRIANGLES = 4, MODE_STRIP, MODE_FAN, JOINT_SETS_MOST = 4 };

typedef struct {
    Accessor positions, normals;
    double weight;
} Target;

typedef struct {
    Gltf *g;
    const cJSON *json, *attributes;
    const Pose *pose;
    Affine to_local;
    Mesh *mesh;
    Accessor positions, normals, uvs[2], colors, joints[JOINT_SETS_MOST], weights[JOINT_SETS_MOST];
    ARRAY(Target) targets;
    bool has_alpha;
} Primitive;

static Accessor attribute(const Primitive *p, const char *stem, int set, int width) {
    char name[32];
    Accessor a;
    text_format(name, sizeof name, set >= 0 ? "%s_%d" : "%s", stem, set);
    if (!gltf_draco_accessor(p->g, p->json, name, &a))
        return gltf_accessor_at(p->g, p->attributes, name, p->positions.count, width);
    return a.count >= p->positions.count || gltf_fail(p->g, p->json, "the Draco stream is damaged")
               ? a
               : (Accessor){0};
}

static void read_targets(Primitive *p) {
    Gltf *g = p->g;
    const cJSON *targets = gltf_member(g, p->json, "targets", cJSON_Array),
                *weight = p->pose->weights ? p->pose->weights->child : NULL;
    for (const cJSON *json = targets ? targets->child : NULL; json && weight;
         json = json->next, weight = weight->next) {
        if (!cJSON_IsNumber(weight) || weight->valuedouble == 0)
            continue;
        const Target target = {gltf_accessor_at(g, json, "POSITION", p->positions.count, 3),
                               gltf_accessor_at(g, json, "NORMAL", p->positions.count, 3),
                               weight->valuedouble};
        if (json_get(json, "TEXCOORD_0") || json_get(json, "COLOR_0"))
            gltf_warn(g, "morphing of colours and texture coordinates is not drawn");
        gltf_room(g, ARRAY_PUSH(&p->targets, target));
    }
}

static void read_attributes(Primitive *p, Look *look) {
    p->normals = attribute(p, "NORMAL", -1, 3);
    p->colors = attribute(p, "COLOR", 0, 3);
    for (int slot = 0; slot < MAX(look->set_count, 1); slot++)
        p->uvs[slot] = attribute(p, "TEXCOORD", look->sets[slot], 2);
    for (int set = 0; p->pose->joints && set < JOINT_SETS_MOST; set++) {
        p->joints[set] = attribute(p, "JOINTS", set, 1);
        p->weights[set] = attribute(p, "WEIGHTS", set, 1);
    }
    p->has_alpha = p->colors.width == 4 && (look->blends || look->maps[MAP_OPACITY].cutoff > 0);
    look->material.vertex_alpha |= p->has_alpha;
    read_targets(p);
}

/* False for a vertex that no joint moves. */
static bool skin_at(const Primitive *p, size_t vertex, Affine *skin) {
    Affine sum = {0};
    double total = 0;
    for (int i = 0; p->pose->joints && i < 4 * JOINT_SETS_MOST; i++) {
        const double weight = accessor_get(&p->weights[i / 4], vertex, i % 4),
                     joint = accessor_get(&p->joints[i / 4], vertex, i % 4);
        if (weight == 0 || !((joint >= 0 && joint < (double)p->pose->joint_count) ||
                             gltf_fail(p->g, p->json, "vertex %zu names joint %g of %zu", vertex, joint,
                                       p->pose->joint_count)))
            continue;
        affine_add(&sum, &p->pose->joints[(size_t)joint], weight);
        total += weight;
    }
    *skin = (Affine){0};
    if (total > 0)
        affine_add(skin, &sum, 1 / total);
    return total > 0;
}

static Point uv_at(const Accessor *uvs, size_t vertex) {
    return point_of(vec3(accessor_get(uvs, vertex, 0), 1 - accessor_get(uvs, vertex, 1), 0));
}

/* The arrays that only some primitives have are filled up for those before. */
static bool add_rare_attributes(const Primitive *p, size_t vertex) {
    Mesh *mesh = p->mesh;
    const size_t last = mesh->positions.count - 1;
    bool ok = true;
    for (size_t i = mesh->colors.count; ok && (p->colors.count > 0 || i > 0) && i <= last; i++)
        ok = ARRAY_PUSH(
            &mesh->colors,
            point_of(i == last && p->colors.count > 0 ? accessor_vector(&p->colors, vertex) : vec_all(-1)));
    for (size_t i = mesh->alphas.count; ok && p->has_alpha && i <= last; i++)
        ok = ARRAY_PUSH(&mesh->alphas, i == last ? (float)accessor_get(&p->colors, vertex, 3) : 1);
    for (size_t i = mesh->second_uvs.count; ok && p->uvs[1].count > 0 && i <= last; i++)
        ok = ARRAY_PUSH(&mesh->second_uvs, i == last ? uv_at(&p->uvs[1], vertex) : mesh->uvs.items[i]);
    return ok;
}

/* Positions and texture coordinates stay in step. */
static Corner add_vertex(const Primitive *p, size_t vertex) {
    Mesh *mesh = p->mesh;
    Vec3 position = accessor_vector(&p->positions, vertex), normal = accessor_vector(&p->normals, vertex);
    for (size_t i = 0; i < p->targets.count; i++) {
        const Target *target = &p->targets.items[i];
        position = vec_along(position, accessor_vector(&target->positions, vertex), target->weight);
        normal = vec_along(normal, accessor_vector(&target->normals, vertex), target->weight);
    }
    Affine skin;
    const bool skinned = skin_at(p, vertex, &skin);
    const Affine to_local = skinned ? affine_inverse(&skin) : p->to_local;
    const Corner corner = {(int)mesh->positions.count, p->normals.count > 0 ? (int)mesh->normals.count : -1,
                           (int)mesh->uvs.count};
    gltf_room(p->g,
              mesh_add_position(mesh, affine_point(skinned ? &skin : &p->pose->to_world, position)) &&
                  ARRAY_PUSH(&mesh->uvs, uv_at(&p->uvs[0], vertex)) &&
                  (corner.normal < 0 ||
                   ARRAY_PUSH(&mesh->normals, point_of(vec_unit(affine_normal_back(&to_local, normal))))) &&
                  add_rare_attributes(p, vertex));
    return corner;
}

/* Which of the primitive's indices a triangle's corner is. */
static size_t corner_place(size_t mode, size_t triangle, size_t corner) {
    if (mode == MODE_FAN)
        return corner == 2 ? 0 : triangle + 1 + corner;
    return mode == MODE_STRIP ? triangle + (triangle % 2 == 1 && corner > 0 ? 3 - corner : corner)
                              : 3 * triangle + corner;
}

/* Only the vertices that are used are kept, because many primitives may share one large accessor. */
static void add_triangles(const Primitive *p, const Accessor *indices, size_t mode, int look) {
    Gltf *g = p->g;
    const size_t count = indices->width > 0 ? indices->count : p->positions.count,
                 triangles = mode == MODE_TRIANGLES ? count / 3 : MAX(count, 2) - 2;
    const bool mirrored = affine_determinant(p->pose->joints ? p->pose->joints : &p->pose->to_world) < 0;
    if ((g->triangles += triangles) > LIMIT_TRIANGLES)
        gltf_fail(g, p->json, "there are more than %d triangles, the limit", LIMIT_TRIANGLES);
    Corner *known = g->failed ? NULL : calloc(p->positions.count, sizeof *known); /* with `uv` one too high */
    for (size_t i = 0; i < triangles && gltf_room(g, known != NULL) && known && !g->failed; i++) {
        Face face = {.material = look};
        for (size_t k = 0; k < 3; k++) {
            const size_t place = corner_place(mode, i, k);
            const double vertex = indices->width > 0 ? accessor_get(indices, place, 0) : (double)place;
            if (!(vertex >= 0 && vertex < (double)p->positions.count) &&
                !gltf_fail(g, p->json, "index %zu names vertex %.0f of %zu", place, vertex,
                           p->positions.count))
                break;
            Corner *corner = &known[(size_t)vertex];
            if (corner->uv == 0) {
                *corner = add_vertex(p, (size_t)vertex);
                corner->uv++;
            }
            face.corners[mirrored ? 2 - k : k] = (Corner){corner->position, corner->normal, corner->uv - 1};
        }
        gltf_room(g, ARRAY_PUSH(&p->mesh->faces, face));
    }
    free(known);
}

static void add_primitive(Gltf *g, const cJSON *json, const Pose *pose, Mesh *mesh) {
    const size_t mode = gltf_size(g, json, "mode", MODE_TRIANGLES), look = gltf_look_of(g, json);
    Primitive p = {
        g,   json, gltf_member(g, json, "attributes", cJSON_Object), pose, affine_inverse(&pose->to_world),
        mesh};
    if (mode > MODE_FAN)
        gltf_fail(g, json, "mode %zu is not one of glTF's", mode);
    if (mode < MODE_TRIANGLES) {
        gltf_warn(g, "%s are not drawn", mode == 0 ? "points" : "lines");
        return;
    }
    p.positions = attribute(&p, "POSITION", -1, 3);
    if (p.positions.count == 0) {
        gltf_warn(g, "a primitive without positions is skipped");
        return;
    }
    Accessor indices;
    const bool compressed = gltf_draco_accessor(g, json, NULL, &indices);
    indices = compressed ? indices : gltf_accessor_at(g, json, "indices", 0, 1);
    read_attributes(&p, &g->looks[look]);
    add_triangles(&p, &indices, compressed ? MODE_TRIANGLES : mode, (int)look);
    free(p.targets.items);
}

void gltf_add_mesh(Gltf *g, const cJSON *source, const Pose *pose, Mesh *mesh) {
    const cJSON *primitive, *primitives = gltf_member(g, source, "primitives", cJSON_Array);
    mesh->colors_multiply = true;
    cJSON_ArrayForEach (primitive, primitives)
        if (!g->failed)
            add_primitive(g, primitive, pose, mesh);
}

void gltf_own_materials(Gltf *g, Mesh *mesh) {
    int *numbers = calloc(g->lists[LIST_MATERIALS].count + 1, sizeof *numbers); /* plus one */
    for (size_t i = 0; gltf_room(g, numbers != NULL) && numbers && !g->failed && i < mesh->faces.count; i++) {
        int *material = &mesh->faces.items[i].material;
        if (numbers[*material] == 0 &&
            gltf_room(g, ARRAY_PUSH(&mesh->materials, g->looks[*material].material)))
            numbers[*material] = (int)mesh->materials.count;
        *material = numbers[*material] - 1;
    }
    free(numbers);
}
