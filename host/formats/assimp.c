#include "formats/assimp.h"

#ifndef GLASSWING_ASSIMP_LIBRARY

bool assimp_load(Error *error) {
    return FAIL(
        error,
        "this build reads only .json, .nff, .obj, .gltf, .glb and .ply; install Assimp (libassimp-dev) and "
        "rebuild for other formats");
}

bool assimp_convert(const void *path, Bytes *blocks, Error *error) {
    (void)path, (void)blocks;
    return assimp_load(error);
}

#else

#include "base/file.h"
#include "base/system.h"

#include "scene/limits.h"

#include <assimp/cimport.h>
#include <assimp/material.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#define ASSIMP_CALLS(X)                                                                                      \
    X(aiImportFile)                                                                                          \
                                                                                                             \
    X(aiGetMaterialIntegerArray) X(aiGetErrorString) X(aiGetMaterialFloatArray) X(aiGetMaterialString)

typedef struct {
#define MEMBER(name) __typeof__(name) *(name);
    ASSIMP_CALLS(MEMBER)
} Calls;

typedef struct {
    Calls ai;
    const struct aiScene *scene;
    bool srgb_colors, srgb_materials;
    ImportFacts facts;
    ARRAY(Affine) skin; /* of each vertex of the part in hand */
    Mesh mesh;
    ARRAY(Corner) polygon;
    Error *error;
} Import;

static bool find_calls(Calls *calls, Error *error) {
#define FIND(name) system_load_call(GLASSWING_ASSIMP_LIBRARY, #name, &calls->name, error) &&
    return (ASSIMP_CALLS(FIND) true) ||
           FAIL_AT(error, "this format needs Assimp (libassimp-dev), which did not load: ");
}

bool assimp_load(Error *error) {
    Calls calls;
    return find_calls(&calls, error);
}

static Vec3 vec_from(struct aiVector3D v) { return vec3(v.x, v.y, v.z); }

static bool add_vertex(Import *import, const struct aiMesh *part, unsigned i, const Affine *to_world,
                       const Affine *to_local) {
    Mesh *mesh = &import->mesh;
    if (!mesh_add_position(mesh, affine_point(to_world, vec_from(part->mVertices[i]))) ||
        (part->mNormals && !ARRAY_PUSH(&mesh->normals, point_of(vec_unit(affine_normal_back(
                                                           to_local, vec_from(part->mNormals[i])))))) ||
        (part->mTextureCoords[0] && !ARRAY_PUSH(&mesh->uvs, point_of(vec_from(part->mTextureCoords[0][i])))))
        return false;
    if (!part->mColors[0] && mesh->colors.count == 0)
        return true;
    while (mesh->colors.count < mesh->positions.count)
        if (!ARRAY_PUSH(&mesh->colors, point_of(vec_all(-1))))
            return false;
    if (part->mColors[0]) {
        const struct aiColor4D c = part->mColors[0][i];
        mesh->colors.items[mesh->colors.count - 1] =
            point_of(import->srgb_colors ? color_from_srgb(vec3(c.r, c.g, c.b)) : vec3(c.r, c.g, c.b));
    }
    return true;
}

static Affine affine_from(const struct aiMatrix4x4 *m) {
    return (Affine){
        {m->a1, m->a2, m->a3}, {m->b1, m->b2, m->b3}, {m->c1, m->c2, m->c3}, {m->a4, m->b4, m->c4}};
}

static void skip(Import *import, const char *what) {
    char *list = import->facts.skipped;
    if (!strstr(list, what))
        text_format(list + strlen(list), sizeof import->facts.skipped - strlen(list), "%s%s",
                    *list ? ", " : "", what);
}

/* Finds a node by name, and where it is in the space of `node`'s parent. */
static bool find_node(const struct aiNode *node, const char *name, Affine *to_world) {
    const Affine own = affine_from(&node->mTransformation);
    bool found = strcmp(node->mName.data, name) == 0;
    *to_world = affine_identity();
    for (unsigned i = 0; !found && i < node->mNumChildren; i++)
        found = find_node(node->mChildren[i], name, to_world);
    *to_world = affine_chain(&own, to_world);
    return found;
}

/* Each vertex follows its bones, as they stand. One that has none keeps a matrix of zeros. */
static bool pose_skin(Import *import, const struct aiMesh *part) {
    import->skin.count = part->mNumBones > 0 ? part->mNumVertices : 0;
    if (!ARRAY_RESERVE(&import->skin, import->skin.count + 1))
        return false;
    memset(import->skin.items, 0, import->skin.count * sizeof(Affine));
    for (unsigned i = 0; i < part->mNumBones; i++) {
        const struct aiBone *bone = part->mBones[i];
        const Affine offset = affine_from(&bone->mOffsetMatrix);
        Affine joint;
        if (!find_node(import->scene->mRootNode, bone->mName.data, &joint))
            continue;
        joint = affine_chain(&joint, &offset);
        for (const struct aiVertexWeight *w = bone->mWeights; w < bone->mWeights + bone->mNumWeights; w++)
            if (w->mVertexId < import->skin.count)
                affine_add(&import->skin.items[w->mVertexId], &joint, w->mWeight);
    }
    return true;
}

static bool add_part(Import *import, const struct aiMesh *part, const Affine *to_world) {
    Mesh *mesh = &import->mesh;
    const Affine to_local = affine_inverse(to_world);
    const Corner first = {(int)mesh->positions.count, (int)mesh->normals.count, (int)mesh->uvs.count};
    if (mesh->positions.count + part->mNumVertices > 3 * (size_t)LIMIT_TRIANGLES)
        return FAIL_TRIANGLES(import->error);
    if (!pose_skin(import, part))
        return FAIL_MEMORY(import->error);
    for (unsigned i = 0; i < part->mNumVertices; i++) {
        const bool posed = i < import->skin.count && affine_determinant(&import->skin.items[i]) != 0;
        const Affine back = posed ? affine_inverse(&import->skin.items[i]) : to_local;
        if (!add_vertex(import, part, i, posed ? &import->skin.items[i] : to_world, &back))
            return FAIL_MEMORY(import->error);
    }
    for (const struct aiFace *face = part->mFaces; face < part->mFaces + part->mNumFaces; face++) {
        import->polygon.count = 0;
        if (face->mNumIndices < 3)
            skip(import, "lines and points");
        for (unsigned k = 0; k < face->mNumIndices; k++) { /* a mirroring node reverses the winding */
            const unsigned index =
                face->mIndices[affine_determinant(to_world) < 0 ? face->mNumIndices - 1 - k : k];
            if (index >= part->mNumVertices)
                return FAIL(import->error, "a face uses a vertex that does not exist");
            const Corner corner = {first.position + (int)index,
                                   part->mNormals ? first.normal + (int)index : -1,
                                   part->mTextureCoords[0] ? first.uv + (int)index : -1};
            if (!ARRAY_PUSH(&import->polygon, corner))
                return FAIL_MEMORY(import->error);
        }
        if (!mesh_add_polygon(mesh, import->polygon.items, import->polygon.count, (int)part->mMaterialIndex,
                              import->error))
            return false;
    }
    return true;
}

static bool add_node(Import *import, const struct aiNode *node, const Affine *parent) {
    const Affine own = affine_from(&node->mTransformation), to_world = affine_chain(parent, &own);
    bool ok = true;
    for (unsigned i = 0; ok && i < node->mNumMeshes; i++)
        ok = node->mMeshes[i] >= import->scene->mNumMeshes ||
             add_part(import, import->scene->mMeshes[node->mMeshes[i]], &to_world);
    for (unsigned i = 0; ok && i < node->mNumChildren; i++)
        ok = add_node(import, node->mChildren[i], &to_world);
    return ok;
}

/* Up to three numbers, within 0 and `most`; `fallback` where the material lacks the key. */
static Vec3 property(const Import *import, const struct aiMaterial *from, const char *key, double fallback,
                     double most) {
    ai_real values[3] = {0, 0, 0};
    unsigned count = 3;
    if (import->ai.aiGetMaterialFloatArray(from, key, 0, 0, values, &count) != aiReturn_SUCCESS)
        return vec_all(fallback);
    return vec_min(vec_max(vec3(values[0], values[1], values[2]), vec_all(0)), vec_all(most));
}

static Material convert_material(const Import *import, const struct aiMaterial *from) {
    Material m = MATERIAL_DEFAULT;
    const double shininess = property(import, from, "$mat.shininess", 0, 1e6).x,
                 opacity = property(import, from, "$mat.opacity", 1, 1).x,
                 metallic = property(import, from, "$mat.metallicFactor", -1, 1).x;
    const Vec3 color = property(import, from, "$clr.diffuse", -1, 1e3);
    struct aiString name = {0};
    import->ai.aiGetMaterialString(from, "?mat.name", 0, 0, &name);
    /* Assimp makes this one up for a file that has none. */
    if (strcmp(name.data, AI_DEFAULT_MATERIAL_NAME) == 0 && vec_equal(color, vec_all(0.6F)))
        return m;
    m.paint.color = color.x < 0 ? m.paint.color : import->srgb_materials ? color_from_srgb(color) : color;
    m.emission = property(import, from, "$clr.emissive", 0, 1e6);
    if (metallic >= 0) {
        m.model = MODEL_PHYSICAL;
        m.metallic = metallic;
        m.roughness = property(import, from, "$mat.roughnessFactor", m.roughness, 1).x;
        m.ior.number = 1.5;
        m.opacity = opacity > 0 ? opacity : 1;
        return m;
    }
    m.specular =
        vec_largest(property(import, from, "$clr.specular", 0.25, 1)) * CLAMP((shininess - 1) / 4, 0, 1);
    m.shininess = fmax(shininess, 1);
    m.transparency = opacity > 0 ? 1 - opacity
                                 : 0; /* exporters write an opacity of 0 when they mean a transparency of 0 */
    m.ior.number = m.transparency > 0 ? fmax(property(import, from, "$mat.refracti", 1, 10).x, 1) : 1;
    return m;
}

static bool add_block(Bytes *blocks, const void *data, size_t size) {
    const uint64_t header = size;
    return ARRAY_APPEND(blocks, &header, sizeof header) && ARRAY_APPEND(blocks, data, size);
}

#define ADD_ARRAY(blocks, a) add_block(blocks, (a).items, (a).count * sizeof *(a).items)

/* A texture that Assimp has decoded is sent as a TGA file, whose pixels are laid out as its are. */
static bool add_embedded(Bytes *blocks, const struct aiTexture *texture) {
    if (!texture || texture->mHeight == 0)
        return add_block(blocks, texture ? texture->pcData : NULL, texture ? texture->mWidth : 0);
    const unsigned char header[18] = {[2] = 2,
                                      [12] = (unsigned char)texture->mWidth,
                                      (unsigned char)(texture->mWidth >> 8),
                                      (unsigned char)texture->mHeight,
                                      (unsigned char)(texture->mHeight >> 8),
                                      32,
                                      0x28};
    const size_t pixel_bytes = (size_t)texture->mWidth * texture->mHeight * 4;
    const uint64_t size = sizeof header + pixel_bytes;
    return ARRAY_APPEND(blocks, &size, sizeof size) && ARRAY_APPEND(blocks, header, sizeof header) &&
           ARRAY_APPEND(blocks, texture->pcData, pixel_bytes);
}

static int wrap_of(const Import *import, const struct aiMaterial *from, const char *key, unsigned type) {
    int mode = aiTextureMapMode_Wrap;
    import->ai.aiGetMaterialIntegerArray(from, key, type, 0, &mode, NULL);
    return mode == aiTextureMapMode_Mirror ? WRAP_MIRROR
           : mode == aiTextureMapMode_Wrap ? WRAP_REPEAT
                                           : WRAP_CLAMP;
}

static bool find_texture(const Import *import, const struct aiMaterial *from, unsigned type,
                         struct aiString *name) {
    return type != aiTextureType_NONE &&
           import->ai.aiGetMaterialString(from, _AI_MATKEY_TEXTURE_BASE, type, 0, name) == aiReturn_SUCCESS;
}

static bool add_map(const Import *import, const struct aiMaterial *from, int kind, Bytes *blocks) {
    static const unsigned TYPES[MAP_KINDS][3] = {
        [MAP_COLOR] = {aiTextureType_DIFFUSE, aiTextureType_BASE_COLOR},
        [MAP_OPACITY] = {aiTextureType_OPACITY},
        [MAP_EMISSION] = {aiTextureType_EMISSIVE, aiTextureType_EMISSION_COLOR},
        [MAP_OCCLUSION] = {aiTextureType_AMBIENT_OCCLUSION},
        [MAP_ROUGHNESS] = {aiTextureType_DIFFUSE_ROUGHNESS},
        [MAP_METALLIC] = {aiTextureType_METALNESS},
        [MAP_NORMAL] = {aiTextureType_NORMALS, aiTextureType_NORMAL_CAMERA, aiTextureType_HEIGHT}};
    struct aiString name = {0};
    ImageMap map = map_default(kind, NULL);
    for (const unsigned *type = TYPES[kind]; name.length == 0 && type < TYPES[kind] + 3; type++) {
        if (!find_texture(import, from, *type, &name))
            continue;
        map.wrap = wrap_of(import, from, _AI_MATKEY_MAPPINGMODE_U_BASE, *type);
        map.wrap_v = wrap_of(import, from, _AI_MATKEY_MAPPINGMODE_V_BASE, *type);
    }
    const struct aiTexture *embedded = NULL;
    for (unsigned i = 0; i < import->scene->mNumTextures && name.length > 0; i++)
        if (name.data[0] == '*'
                ? strtoul(name.data + 1, NULL, 10) == i
                : strcmp(path_name(name.data), path_name(import->scene->mTextures[i]->mFilename.data)) == 0)
            embedded = import->scene->mTextures[i];
    return add_block(blocks, &map, sizeof map) && add_block(blocks, name.data, strlen(name.data) + 1) &&
           add_embedded(blocks, embedded);
}

static bool add_names_and_maps(const Import *import, const struct aiMaterial *from, Bytes *blocks) {
    struct aiString name = {0};
    import->ai.aiGetMaterialString(from, AI_MATKEY_NAME, &name);
    bool ok = add_block(blocks, name.data, strlen(name.data) + 1);
    for (int kind = 0; ok && kind < MAP_KINDS; kind++)
        ok = add_map(import, from, kind, blocks);
    return ok;
}

/* FBX declares its up axis. Assimp turns the root to match in some versions and not in others. */
static int declared_up(const struct aiScene *scene) {
    const struct aiMetadata *facts = scene->mMetaData;
    for (unsigned i = 0; facts && scene->mRootNode && i < facts->mNumProperties; i++)
        if (strcmp(facts->mKeys[i].data, "UpAxis") == 0 && facts->mValues[i].mType == AI_INT32 &&
            *(const int32_t *)facts->mValues[i].mData == 2)
            return scene->mRootNode->mTransformation.b3 == 0 ? UP_Z : UP_Y;
    return UP_Y;
}

static void note_what_is_skipped(Import *import) {
    const struct aiScene *scene = import->scene;
    struct aiString name;
    if (scene->mNumCameras > 0)
        skip(import, "cameras");
    if (scene->mNumLights > 0)
        skip(import, "lights");
    for (unsigned i = 0; i < scene->mNumMaterials; i++) {
        if (find_texture(import, scene->mMaterials[i], aiTextureType_SPECULAR, &name) ||
            find_texture(import, scene->mMaterials[i], aiTextureType_SHININESS, &name))
            skip(import, "highlight maps");
        if (find_texture(import, scene->mMaterials[i], aiTextureType_DISPLACEMENT, &name))
            skip(import, "displacement maps");
        if (find_texture(import, scene->mMaterials[i], aiTextureType_LIGHTMAP, &name) ||
            find_texture(import, scene->mMaterials[i], aiTextureType_REFLECTION, &name))
            skip(import, "light and reflection maps");
    }
}

static bool convert(Import *import, Bytes *blocks) {
    const struct aiScene *scene = import->scene;
    const Mesh *mesh = &import->mesh;
    const Affine identity = affine_identity();
    if (scene->mRootNode && !add_node(import, scene->mRootNode, &identity))
        return false;
    note_what_is_skipped(import);
    import->facts.origin = mesh->origin;
    bool ok = add_block(blocks, &import->facts, sizeof import->facts);
    for (unsigned i = 0; ok && i < scene->mNumMaterials; i++)
        ok = ARRAY_PUSH(&import->mesh.materials, convert_material(import, scene->mMaterials[i]));
    ok = ok && ADD_ARRAY(blocks, mesh->positions) && ADD_ARRAY(blocks, mesh->normals) &&
         ADD_ARRAY(blocks, mesh->uvs) && ADD_ARRAY(blocks, mesh->colors) && ADD_ARRAY(blocks, mesh->faces) &&
         ADD_ARRAY(blocks, mesh->materials);
    for (unsigned i = 0; ok && i < scene->mNumMaterials; i++)
        ok = add_names_and_maps(import, scene->mMaterials[i], blocks);
    return ok || FAIL_MEMORY(import->error);
}

/* Assimp's scene is never released: some of its readers crash in that, and this process is about to end. */
bool assimp_convert(const void *path, Bytes *blocks, Error *error) {
    const bool is_3mf = path_has_extension(path, ".3mf"),
               is_print = is_3mf || path_has_extension(path, ".amf");
    Import import = {.srgb_colors =
                         is_print || path_has_extension(path, ".stl") || path_has_extension(path, ".off"),
                     .srgb_materials = is_print,
                     .error = error};
    if (!find_calls(&import.ai, error))
        return false;
    import.scene = import.ai.aiImportFile(path, aiProcess_TransformUVCoords);
    if (!import.scene)
        return FAIL(error, "cannot import: %s", import.ai.aiGetErrorString());
    import.facts.up = is_print || path_has_extension(path, ".blend") ? UP_Z : declared_up(import.scene);
    const bool ok = convert(&import, blocks) &&
                    (!is_3mf || import.mesh.faces.count > 0 ||
                     FAIL(error, "no faces were found; models that use 3MF's production extension, with "
                                 "their meshes in separate parts, are not read"));
    free(import.skin.items);
    free(import.polygon.items);
    mesh_clear(&import.mesh);
    return ok;
}

#endif
