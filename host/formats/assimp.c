#include "formats/assimp.h"

#ifndef GLASSWING_ASSIMP_LIBRARY

bool assimp_load(Error *error) {
    return FAIL(error, "this build reads only .json, .nff and .obj; install Assimp (libassimp-dev) and "
                       "rebuild for other formats");
}

bool assimp_convert(const void *path, Bytes *blocks, Error *error) {
    (void)path, (void)blocks;
    return assimp_load(error);
}

#else

#include "base/file.h"
#include "base/system.h"
#include "formats/ply_header.h"
#include "scene/limits.h"

#include <assimp/cimport.h>
#include <assimp/material.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#define ASSIMP_CALLS(X)                                                                                      \
    X(aiImportFile)                                                                                          \
    X(aiImportFileFromMemory)                                                                                \
    X(aiReleaseImport) X(aiGetErrorString) X(aiGetMaterialFloatArray) X(aiGetMaterialString)

typedef struct {
#define MEMBER(name) __typeof__(name) *(name);
    ASSIMP_CALLS(MEMBER)
} Calls;

typedef struct {
    Calls ai;
    const struct aiScene *scene;
    bool srgb_colors;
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
    if (!ARRAY_PUSH(&mesh->positions, point_of(affine_point(to_world, vec_from(part->mVertices[i])))) ||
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
            point_of(import->srgb_colors ? vec3(srgb_to_linear(c.r), srgb_to_linear(c.g), srgb_to_linear(c.b))
                                         : vec3(c.r, c.g, c.b));
    }
    return true;
}

static bool add_part(Import *import, const struct aiMesh *part, const Affine *to_world) {
    Mesh *mesh = &import->mesh;
    const Affine to_local = affine_inverse(to_world);
    const Corner first = {(int)mesh->positions.count, (int)mesh->normals.count, (int)mesh->uvs.count};
    if (mesh->positions.count + part->mNumVertices > 3 * (size_t)LIMIT_TRIANGLES)
        return FAIL_TRIANGLES(import->error);
    for (unsigned i = 0; i < part->mNumVertices; i++)
        if (!add_vertex(import, part, i, to_world, &to_local))
            return FAIL_MEMORY(import->error);
    for (const struct aiFace *face = part->mFaces; face < part->mFaces + part->mNumFaces; face++) {
        import->polygon.count = 0;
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
    const struct aiMatrix4x4 *m = &node->mTransformation;
    const Affine own = {{m->a1, m->a2, m->a3},
                        {m->b1, m->b2, m->b3},
                        {m->c1, m->c2, m->c3},
                        {m->a4, m->b4, m->c4}},
                 to_world = affine_chain(parent, &own);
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
                 opacity = property(import, from, "$mat.opacity", 1, 1).x;
    m.paint.color = property(import, from, "$clr.diffuse", 0.8, 1e3);
    m.emission = property(import, from, "$clr.emissive", 0, 1e6);
    struct aiString name;
    if (import->ai.aiGetMaterialString(from, AI_MATKEY_TEXTURE(aiTextureType_EMISSIVE, 0), &name) ==
        aiReturn_SUCCESS)
        m.emission = vec_all(0); /* it only scales a map, which we do not read */
    m.specular = shininess > 1 ? vec_largest(property(import, from, "$clr.specular", 0.25, 1)) : 0;
    m.shininess = fmax(shininess, 1);
    /* Exporters write an opacity of 0 when they mean a transparency of 0. */
    m.transparency =
        fmax(opacity > 0 ? 1 - opacity : 0, property(import, from, "$mat.transmission.factor", 0, 1).x);
    m.ior.number = m.transparency > 0 ? fmax(property(import, from, "$mat.refracti", 1, 10).x, 1) : 1;
    const double roughness = property(import, from, "$mat.roughnessFactor", 1, 1).x;
    m.reflectivity =
        0.9 * property(import, from, "$mat.metallicFactor", 0, 1).x * (1 - roughness) * (1 - roughness);
    m.tint = m.reflectivity > 0 ? m.paint.color : m.tint;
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

static bool add_texture(const Import *import, const struct aiMaterial *from, Bytes *blocks) {
    struct aiString name = {0};
    import->ai.aiGetMaterialString(from, AI_MATKEY_TEXTURE(aiTextureType_DIFFUSE, 0), &name);
    const struct aiTexture *embedded = NULL;
    for (unsigned i = 0; i < import->scene->mNumTextures && name.length > 0; i++)
        if (name.data[0] == '*'
                ? strtoul(name.data + 1, NULL, 10) == i
                : strcmp(path_name(name.data), path_name(import->scene->mTextures[i]->mFilename.data)) == 0)
            embedded = import->scene->mTextures[i];
    return add_block(blocks, name.data, strlen(name.data) + 1) && add_embedded(blocks, embedded);
}

static bool convert(Import *import, Bytes *blocks) {
    const struct aiScene *scene = import->scene;
    const Mesh *mesh = &import->mesh;
    const Affine identity = affine_placement(vec_all(1), vec_all(0), vec_all(0));
    if (scene->mRootNode && !add_node(import, scene->mRootNode, &identity))
        return false;
    bool ok = true;
    for (unsigned i = 0; ok && i < scene->mNumMaterials; i++)
        ok = ARRAY_PUSH(&import->mesh.materials, convert_material(import, scene->mMaterials[i]));
    ok = ok && ADD_ARRAY(blocks, mesh->positions) && ADD_ARRAY(blocks, mesh->normals) &&
         ADD_ARRAY(blocks, mesh->uvs) && ADD_ARRAY(blocks, mesh->colors) && ADD_ARRAY(blocks, mesh->faces) &&
         ADD_ARRAY(blocks, mesh->materials);
    for (unsigned i = 0; ok && i < scene->mNumMaterials; i++)
        ok = add_texture(import, scene->mMaterials[i], blocks);
    return ok || FAIL_MEMORY(import->error);
}

bool assimp_convert(const void *path, Bytes *blocks, Error *error) {
    const bool is_ply = path_has_extension(path, ".ply");
    Import import = {.srgb_colors =
                         is_ply || path_has_extension(path, ".stl") || path_has_extension(path, ".off"),
                     .error = error};
    Bytes ply = {0};
    bool ok = find_calls(&import.ai, error) &&
              (!is_ply || (file_read(path, UINT32_MAX - 2, &ply, error) && ply_header_mend(&ply, error)));
    if (ok) {
        import.scene =
            is_ply ? import.ai.aiImportFileFromMemory((const char *)ply.items, (unsigned)ply.count, 0, "ply")
                   : import.ai.aiImportFile(path, aiProcess_TransformUVCoords);
        ok = import.scene ? convert(&import, blocks)
                          : FAIL(error, "cannot import: %s", import.ai.aiGetErrorString());
        import.ai.aiReleaseImport(import.scene);
    }
    free(ply.items);
    free(import.polygon.items);
    mesh_clear(&import.mesh);
    return ok;
}

#endif
