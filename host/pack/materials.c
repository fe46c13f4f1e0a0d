/* Materials and their textures. */
#include "pack/parts.h"

static bool store_srgb_table(Buffer *texels) {
    float *table = buffer_extend(texels, SRGB_TABLE_SIZE * sizeof *table);
    for (int i = 0; table && i < SRGB_TABLE_SIZE; i++)
        table[i] = (float)srgb_to_linear(i / 255.0);
    return table != NULL;
}

/* Textures stay until a scene has none. */
static bool place_texture(Pack *pack, const Texture *texture, int *first_texel) {
    for (size_t i = pack->textures.count; i-- > 0;) {
        *first_texel = (int)pack->textures.items[i].first_texel;
        if (pack->textures.items[i].id == texture->id)
            return true;
    }
    Buffer *texels = PACK_BUFFER(pack, texels);
    if (texels->size == 0 && !store_srgb_table(texels))
        return false;
    const StoredTexture stored = {texture->id, texels->size / sizeof(uint32_t)};
    if (stored.first_texel + texture->count > INT32_MAX ||
        !buffer_append(texels, texture->texels, texture->count * sizeof(uint32_t)))
        return false;
    buffer_seal_head(texels);
    *first_texel = (int)stored.first_texel;
    return ARRAY_PUSH(&pack->textures, stored);
}

static bool convert(Pack *pack, const Material *m, bool vertex_colors, PackedMaterial *out) {
    const Paint *paint = &m->paint;
    const double opaque = 1 - m->transparency, matte = opaque * (1 - m->reflectivity);
    const bool disperses = m->ior.kind != IOR_NUMBER && m->transparency > 0;
    *out = (PackedMaterial){
        .color = triple_of(paint->color),
        .emission = triple_of(m->emission),
        .mirror = triple_of(vec_scale(m->tint, opaque * m->reflectivity)),
        .pass = triple_of(vec_scale(m->tint, m->transparency)),
        .ambient = (float)(matte * m->ambient),
        .diffuse = (float)(matte * m->diffuse),
        .specular = (float)m->specular,
        .shininess = (float)m->shininess,
        .transparency = (float)m->transparency,
        .ior = disperses ? 0 : (float)m->ior.number,
        .paint = paint->kind == COLOR_CHECKER ? PAINT_CHECKER
                 : paint->kind == COLOR_IMAGE ? PAINT_IMAGE
                 : vertex_colors              ? PAINT_VERTICES
                                              : PAINT_PLAIN,
        .cells = (float)(1 / paint->size),
        .odd_color = triple_of(paint->odd),
        .sellmeier_b = triple_of(m->ior.terms.b),
        .sellmeier_c = triple_of(m->ior.terms.c),
        .scale_u = (float)paint->scale[0],
        .scale_v = (float)paint->scale[1],
        .offset_u = (float)paint->offset[0],
        .offset_v = (float)paint->offset[1],
    };
    if (out->paint != PAINT_IMAGE)
        return true;
    out->width = paint->image->width;
    out->height = paint->image->height;
    out->levels = paint->image->levels;
    out->texel_flags = (paint->image->hdr ? TEXELS_HDR : 0) | (paint->clamp ? TEXELS_CLAMP : 0);
    return place_texture(pack, paint->image, &out->texels);
}

static int features_of(const PackedMaterial *m) {
    return (m->transparency > 0 ? FEATURE_TRANSPARENCY : 0) | (m->ior == 0 ? FEATURE_DISPERSION : 0) |
           (m->paint != PAINT_PLAIN ? FEATURE_PATTERNS : 0) | (m->paint == PAINT_IMAGE ? FEATURE_IMAGES : 0);
}

/* Only materials that something uses are converted and count towards the features. The rest stay zero,
 * which `cells` never is in a converted one. */
static bool use_materials(Pack *pack, const Scene *scene, const Object *object, PackedMaterial *packed,
                          int *features) {
    if (object->kind != OBJECT_MESH || object->material >= 0) {
        PackedMaterial *own = &packed[pack_material_number(pack, object)];
        const bool ok = own->cells != 0 || convert(pack, scene_material(scene, object), false, own);
        *features = features_of(own);
        if (object->kind == OBJECT_MESH && !pack_needs_instance(pack, scene, object))
            for (size_t i = 0; i < object->mesh->materials.count; i++)
                packed[pack_find_mesh(pack, object->mesh)->first_material + i] = *own;
        return ok;
    }
    PackedMaterial *first = &packed[pack_find_mesh(pack, object->mesh)->first_material];
    const size_t count = first->cells == 0 ? object->mesh->materials.count : 0;
    for (size_t i = 0; i < count; i++) {
        if (!convert(pack, &object->mesh->materials.items[i], object->mesh->colors.count > 0, &first[i]))
            return false;
        *features |= features_of(&first[i]);
    }
    return true;
}

bool pack_materials(Pack *pack, const Scene *scene, bool *painted_triangles) {
    Buffer *buffer = PACK_BUFFER(pack, materials);
    const size_t size = (pack->mesh_materials + 1 + scene->materials.count) * sizeof(PackedMaterial);
    buffer_drop_tail(buffer);
    PackedMaterial *packed = buffer_extend(buffer, size);
    if (!packed)
        return false;
    memset(packed, 0, size);
    pack->features = 0;
    for (size_t i = 0; i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        int features = 0;
        if (!use_materials(pack, scene, object, packed, &features))
            return false;
        pack->features |= features;
        *painted_triangles |=
            (features & FEATURE_PATTERNS) && (object->kind == OBJECT_MESH || object->kind == OBJECT_TRIANGLE);
    }
    if (!(pack->features & FEATURE_IMAGES) && pack->textures.count > 0) {
        pack->textures.count = 0;
        buffer_drop_all(PACK_BUFFER(pack, texels));
    }
    buffer_seal_tail(buffer);
    return true;
}
