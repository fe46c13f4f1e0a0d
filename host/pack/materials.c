/* Materials: the meshes' own, the default, the scene's, copies for placements that replace some, and the
 * media. */
#include "pack/parts.h"

enum { TEXELS_SPARE = 8 << 20 }; /* bytes, for the tables and a panorama */

typedef struct {
    Pack *pack;
    const Scene *scene;
    const Glows *glows;
    PackedMaterial media[MEDIUM_LAST];
    int medium_count;
    bool painted; /* the latest that was asked for */
} Packer;

static PackedMaterial *material_at(const Pack *pack, size_t number) {
    return (PackedMaterial *)PACK_BUFFER(pack, materials)->data + number;
}

static bool add_room(Pack *pack, size_t count) {
    void *room = buffer_extend(PACK_BUFFER(pack, materials), count * sizeof(PackedMaterial));
    return room && memset(room, 0, count * sizeof(PackedMaterial));
}

static size_t material_count(const Pack *pack) {
    return PACK_BUFFER(pack, materials)->size / sizeof(PackedMaterial);
}

static bool same_triple(Triple a, Triple b) { return a.x == b.x && a.y == b.y && a.z == b.z; }

/* Solids of one glass share a number, so a hollow of it ends the solid around it. */
static int medium_for(Packer *p, const PackedMaterial *m) {
    int number = 1;
    for (const PackedMaterial *known = &p->media[1]; number < p->medium_count; number++, known++)
        if (known->ior == m->ior && known->nominal_ior == m->nominal_ior &&
            same_triple(known->absorption, m->absorption))
            return number;
    if (number < MEDIUM_LAST)
        p->media[p->medium_count++] = *m;
    return number;
}

static Triple halvings(const Absorption *absorption) {
    const Vec3 c = vec_max(absorption->color, vec_all(1e-9));
    return triple_of(vec_scale(vec3(log2(c.x), log2(c.y), log2(c.z)), -1 / absorption->distance));
}

static PackedMaterial terms_of(const Material *m) {
    const bool physical = m->model == MODEL_PHYSICAL;
    const double opaque = 1 - m->transparency, matte = physical ? 0 : opaque * (1 - m->reflectivity),
                 ior = material_ior(m);
    return (PackedMaterial){
        .color = triple_of(m->paint.color),
        .emission = triple_of(m->emission),
        .mirror = triple_of(vec_scale(m->tint, physical ? 0 : opaque * m->reflectivity)),
        .pass =
            triple_of(physical ? vec_scale(m->paint.color,
                                           m->transparency * (m->maps[MAP_METALLIC] ? 1 : 1 - m->metallic))
                               : vec_scale(m->tint, m->transparency)),
        .ambient = (float)(matte * m->ambient),
        .diffuse = (float)(matte * m->diffuse),
        .specular = physical ? 0 : (float)m->specular,
        .shininess = (float)m->shininess,
        .transparency = (float)m->transparency,
        .ior = m->ior.kind != IOR_NUMBER && m->transparency > 0 ? 0 : (float)ior,
        .cells = (float)(1 / m->paint.size),
        .odd_color = triple_of(m->paint.odd),
        .sellmeier_b = triple_of(m->ior.terms.b),
        .sellmeier_c = triple_of(m->ior.terms.c),
        .facing = triple_of(vec_scale(m->reflectance_color, pow((ior - 1) / (ior + 1), 2))),
        .reflectance = (float)m->reflectance,
        .metallic = (float)m->metallic,
        .roughness = (float)m->roughness,
        .coat = (float)m->clearcoat,
        .coat_roughness = (float)m->clearcoat_roughness,
        .absorption = material_is_solid(m) ? halvings(&m->absorption) : (Triple){0},
        .opacity = m->shadow_catcher ? 0 : (float)m->opacity,
        .flags = (physical ? MATERIAL_PHYSICAL : 0) | (m->thin ? MATERIAL_THIN : 0) |
                 (m->unlit ? MATERIAL_UNLIT : 0) | (m->one_sided ? MATERIAL_ONE_SIDED : 0) |
                 (m->shadow_catcher ? MATERIAL_CATCHER : 0) | (m->vertex_alpha ? MATERIAL_VERTEX_ALPHA : 0),
        .nominal_ior = (float)ior,
    };
}

static int features_of(const Material *m, const PackedMaterial *packed, bool caustics) {
    const bool solid = packed->medium != 0;
    return (m->transparency > 0 ? FEATURE_TRANSPARENCY : 0) | (packed->ior == 0 ? FEATURE_DISPERSION : 0) |
           (packed->paint != PAINT_PLAIN ? FEATURE_PATTERNS : 0) | (m->vertex_alpha ? FEATURE_MAPS : 0) |
           (m->model == MODEL_PHYSICAL || m->unlit ? FEATURE_PHYSICAL : 0) |
           ((packed->flags & MATERIAL_FILTERS) || m->one_sided ? FEATURE_CUTOUTS : 0) |
           ((solid && (caustics || material_absorbs(m))) || (m->thin && m->transparency > 0) ? FEATURE_MEDIA
                                                                                             : 0);
}

/* Only materials that something uses are converted and count towards the features. The rest stay zero, which
 * `cells` never is in a converted one. */
static bool use(Packer *p, size_t number, const Material *m, bool colored) {
    Pack *pack = p->pack;
    PackedMaterial *out = material_at(pack, number);
    if (out->cells != 0) {
        p->painted |= out->paint != PAINT_PLAIN;
        return true;
    }
    const bool caustics = p->scene->settings.caustics && p->scene->settings.integrator == INTEGRATOR_PATH;
    *out = terms_of(m);
    out->paint = m->paint.kind == COLOR_CHECKER    ? PAINT_CHECKER
                 : colored || material_has_maps(m) ? PAINT_VARYING
                                                   : PAINT_PLAIN;
    out->density = (float)glow_density(p->glows, m);
    out->medium = material_is_solid(m) ? medium_for(p, out) : 0;
    if (m->one_sided && out->medium == 0) {
        out->flags |= MATERIAL_BACKLESS;
        pack->lighting.flags |= FRAME_BACKLESS;
    }
    if (material_has_holes(m) || (out->medium != 0 && (caustics || material_absorbs(m))) ||
        (m->model == MODEL_PHYSICAL && m->transparency > 0 &&
         (m->maps[MAP_COLOR] || m->maps[MAP_TRANSPARENCY])))
        out->flags |= MATERIAL_FILTERS;
    out->first_map = (int)(PACK_BUFFER(pack, maps)->size / sizeof(PackedMap));
    const ImageMap *previous = NULL;
    for (int kind = 0; kind < MAP_KINDS; kind++) {
        if (!m->maps[kind])
            continue;
        if (!pack_map(pack, m->maps[kind], previous))
            return false;
        previous = m->maps[kind];
        out->map_count++;
    }
    p->painted |= out->paint != PAINT_PLAIN;
    pack->features |= features_of(m, out, caustics);
    pack->lighting.flags |= m->shadow_catcher ? FRAME_CATCHER : 0;
    return true;
}

static bool use_placed(Packer *p, Placement *placement) {
    Pack *pack = p->pack;
    const Piece *piece = &placement->piece;
    const StoredMesh *stored = pack_find_mesh(pack, placement);
    const bool repainted = pack_is_repainted(pack, p->scene, placement);
    size_t first = stored->first_material;
    placement->material = -1;
    pack->features |= stored->needs_media ? FEATURE_MEDIA : 0;
    if (!repainted && !piece->object->replacements && piece->object->material >= 0) {
        placement->material = pack_material_number(pack, piece->object);
        return use(p, (size_t)placement->material, scene_material(p->scene, piece->object), false);
    }
    if (!repainted && piece->object->replacements) {
        first = material_count(pack);
        if (!add_room(pack, stored->materials))
            return false;
    }
    placement->material_shift = (int)(first - stored->first_material);
    bool ok = true;
    for (size_t i = 0; ok && i < stored->materials; i++)
        ok = use(p, first + i, piece_material(p->scene, piece, i), piece_is_colored(piece));
    return ok;
}

/* Growing the texel buffer image by image would copy a model's textures several times over. */
static bool reserve_texels(Pack *pack, const Scene *scene) {
    Expected expected = {0};
    for (size_t i = 0; i < pack->meshes.count; i++) {
        const StoredMesh *stored = &pack->meshes.items[i];
        for (size_t own = 0; stored->mesh && own < stored->materials; own++)
            pack_expect_images(pack, piece_material(scene, &pack->placements.items[stored->user].piece, own),
                               &expected);
    }
    free(expected.ids.items);
    return expected.bytes == 0 || buffer_reserve(PACK_BUFFER(pack, texels), expected.bytes + TEXELS_SPARE);
}

bool pack_materials(Pack *pack, const Scene *scene, const Glows *glows, bool *painted_triangles) {
    Packer p = {pack, scene, glows, {{.ior = 1, .nominal_ior = 1}}, 1};
    Buffer *buffer = PACK_BUFFER(pack, materials);
    buffer_drop_tail(buffer);
    bool ok =
        reserve_texels(pack, scene) && add_room(pack, pack->mesh_materials + 1 + scene->materials.count);
    for (size_t i = 0; ok && i < pack->placements.count; i++)
        ok = use_placed(&p, &pack->placements.items[i]);
    *painted_triangles = p.painted;
    for (size_t i = 0; ok && i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        p.painted = false;
        ok = object->kind == OBJECT_MESH ||
             use(&p, (size_t)pack_material_number(pack, object), scene_material(scene, object), false);
        *painted_triangles |= p.painted && object->kind == OBJECT_TRIANGLE;
    }
    pack->lighting.first_medium = (int)material_count(pack);
    ok = ok && buffer_append(buffer, p.media, (size_t)p.medium_count * sizeof *p.media);
    buffer_seal_tail(buffer);
    return ok;
}
