/* From a glTF mesh's primitives to triangles. */
#include "formats/gltf/vertices.h"

enum { MODE_TRIANGLES = 4, MODE_STRIP, MODE_FAN };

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

/* Which of the primitive's indices a triangle's corner is. */
static size_t corner_place(size_t mode, size_t triangle, size_t corner) {
    if (mode == MODE_FAN)
        return corner == 2 ? 0 : triangle + 1 + corner;
    return mode == MODE_STRIP ? triangle + (triangle % 2 == 1 && corner > 0 ? 3 - corner : corner)
                              : 3 * triangle + corner;
}

/* Zero after a failure. */
static size_t vertex_at(const Primitive *p, const Accessor *indices, size_t place) {
    if (indices->width == 0)
        return place;
    const double vertex = accessor_get(indices, place, 0);
    if (vertex >= 0 && vertex < (double)p->positions.count)
        return (size_t)(int64_t)vertex;
    gltf_fail(p->g, p->json, "index %zu names vertex %.0f of %zu", place, vertex, p->positions.count);
    return 0;
}

/* Only the vertices that are used are kept, because many primitives may share one large accessor. */
static void add_triangles(const Primitive *p, const Accessor *indices, size_t mode, int look) {
    Gltf *g = p->g;
    const size_t count = indices->width > 0 ? indices->count : p->positions.count,
                 triangles = mode == MODE_TRIANGLES ? count / 3 : MAX(count, 2) - 2;
    const bool mirrored = affine_determinant(p->pose->joints ? p->pose->joints : &p->pose->to_world) < 0;
    if ((g->triangles += triangles) > LIMIT_TRIANGLES)
        gltf_fail(g, p->json, "there are more than %d triangles, the limit", LIMIT_TRIANGLES);
    if (g->failed || triangles == 0)
        return;
    Mesh *mesh = p->mesh;
    const int first = (int)mesh->positions.count, first_normal = (int)mesh->normals.count;
    int *numbers = calloc(p->positions.count, sizeof *numbers), kept = 0; /* each is one too high */
    size_t *used = malloc(MIN(p->positions.count, count) * sizeof *used);
    const bool ok = numbers && used && ARRAY_RESERVE(&mesh->faces, mesh->faces.count + triangles);
    gltf_room(g, ok);
    for (size_t i = 0; ok && !g->failed && i < triangles; i++) {
        Face *face = &mesh->faces.items[mesh->faces.count++];
        face->material = look;
        for (size_t k = 0; k < 3; k++) {
            const size_t vertex = vertex_at(p, indices, corner_place(mode, i, k));
            if (numbers[vertex] == 0) {
                used[kept++] = vertex;
                numbers[vertex] = kept;
            }
            const int number = numbers[vertex] - 1;
            face->corners[mirrored ? 2 - k : k] =
                (Corner){first + number, p->normals.count > 0 ? first_normal + number : -1, first + number};
        }
    }
    if (ok && !g->failed)
        gltf_add_vertices(p, used, (size_t)kept);
    free(numbers);
    free(used);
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
