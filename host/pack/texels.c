/* The texel buffer, which layout.h describes. Images stay in it until a scene has none. */
#include "base/thread.h"
#include "pack/parts.h"
#include "scene/ggx.h"

_Static_assert((int)GGX_SIDE == ALBEDO_SIDE && (int)PANORAMA_LEVELS == SKY_IRRADIANCE + 1 &&
                   (int)MAP_KINDS == ROLE_KINDS,
               "the scene and the kernel agree");

static size_t next_word(const Pack *pack) { return PACK_BUFFER(pack, texels)->size / sizeof(uint32_t); }

enum { WORDS_AT_ONCE = 1 << 19 }; /* in one thread's task */

typedef struct {
    uint32_t *to;
    const uint32_t *from;
    size_t count;
} Copy;

static void copy_piece(void *context, size_t index) {
    const Copy *copy = context;
    const size_t first = index * WORDS_AT_ONCE;
    memcpy(copy->to + first, copy->from + first, MIN(WORDS_AT_ONCE, copy->count - first) * sizeof(uint32_t));
}

static bool add_words(Pack *pack, const void *words, size_t count) {
    if (next_word(pack) + count >= INT32_MAX)
        return false;
    Copy copy = {buffer_extend(PACK_BUFFER(pack, texels), count * sizeof(uint32_t)), words, count};
    thread_share(pack->threads, copy.to ? (count + WORDS_AT_ONCE - 1) / WORDS_AT_ONCE : 0, copy_piece, &copy);
    return copy.to != NULL;
}

/* Room for the albedo table comes first. It is filled in once a material needs it. */
static bool begin(Pack *pack) {
    Buffer *texels = PACK_BUFFER(pack, texels);
    buffer_drop_tail(texels);
    void *room = texels->size == 0 ? buffer_extend(texels, sizeof(GgxAlbedo)) : NULL;
    if (room) {
        memset(room, 0, sizeof(GgxAlbedo));
        buffer_seal_head(texels);
    }
    return texels->size > 0;
}

static bool is_stored(const Pack *pack, uint64_t id, int *place) {
    for (size_t i = pack->images.count; i-- > 0;) {
        *place = (int)pack->images.items[i].first_word;
        if (pack->images.items[i].id == id)
            return true;
    }
    return false;
}

static bool remember(Pack *pack, uint64_t id, int place) {
    buffer_seal_head(PACK_BUFFER(pack, texels));
    return ARRAY_PUSH(&pack->images, ((StoredImage){id, (size_t)place}));
}

void pack_expect_images(const Pack *pack, const Material *material, Expected *expected) {
    for (int kind = 0, place; kind < MAP_KINDS; kind++) {
        const Texture *image = material->maps[kind] ? material->maps[kind]->image : NULL;
        bool known = !image || is_stored(pack, image->id, &place);
        for (size_t i = expected->ids.count; !known && i-- > 0;)
            known = expected->ids.items[i] == image->id;
        if (!known && ARRAY_PUSH(&expected->ids, image->id))
            expected->bytes += (image->count + (size_t)image->levels) * sizeof(uint32_t);
    }
}

bool pack_texture(Pack *pack, const Texture *texture, int *place) {
    if (is_stored(pack, texture->id, place))
        return true;
    bool ok = begin(pack);
    *place = (int)next_word(pack);
    uint32_t start = (uint32_t)*place + (uint32_t)texture->levels;
    for (int level = 0; ok && level < texture->levels; level++) {
        ok = add_words(pack, &start, 1);
        start += (uint32_t)((((texture->width - 1) >> level) + 1) * (((texture->height - 1) >> level) + 1));
    }
    return ok && add_words(pack, texture->texels, texture->count) && remember(pack, texture->id, *place);
}

bool pack_panorama(Pack *pack, const Panorama *panorama, int *place) {
    if (is_stored(pack, panorama->id, place))
        return true;
    bool ok = begin(pack);
    *place = (int)next_word(pack);
    uint32_t start = (uint32_t)*place + 4 * PANORAMA_LEVELS + (uint32_t)panorama_chance_count(panorama);
    for (const PanoramaLevel *level = panorama->levels; ok && level < panorama->levels + PANORAMA_LEVELS;
         level++) {
        ok =
            add_words(pack, (const uint32_t[]){start, (uint32_t)level->width, (uint32_t)level->height, 0}, 4);
        start += (uint32_t)(level->width * level->height);
    }
    ok = ok && add_words(pack, panorama->chances, panorama_chance_count(panorama));
    for (const PanoramaLevel *level = panorama->levels; ok && level < panorama->levels + PANORAMA_LEVELS;
         level++)
        ok = add_words(pack, level->texels, (size_t)level->width * (size_t)level->height);
    return ok && remember(pack, panorama->id, *place);
}

bool pack_finish_texels(Pack *pack) {
    Buffer *texels = PACK_BUFFER(pack, texels);
    if (!(pack->features & (FEATURE_IMAGES | FEATURE_ENVIRONMENT | FEATURE_PHYSICAL))) {
        pack->images.count = 0;
        if (texels->size > 0)
            buffer_drop_all(texels);
        return true;
    }
    if (!begin(pack))
        return false;
    if ((pack->features & FEATURE_PHYSICAL) &&
        ((const GgxAlbedo *)texels->data)->pairs[0][GGX_SIDE - 1][0] == 0) {
        memcpy(texels->data, ggx_albedo_table(), sizeof(GgxAlbedo));
        buffer_seal_head(texels);
    }
    const bool ok = add_words(pack, (const uint32_t[4]){0}, 4);
    buffer_seal_tail(texels);
    return ok;
}

static int texel_flags(const Pack *pack, const ImageMap *map) {
    const int wrap_v = map->wrap_v >= 0 ? map->wrap_v : map->wrap;
    return (map->image->hdr                     ? TEXELS_HDR
            : map->image->kind == TEXTURE_COLOR ? TEXELS_ROOTS
                                                : 0) |
           (map_channel(map) == CHANNEL_ALPHA ? TEXELS_ALPHA : 0) | (map->nearest ? TEXELS_NEAREST : 0) |
           (map->wrap == WRAP_CLAMP    ? TEXELS_CLAMP_U
            : map->wrap == WRAP_MIRROR ? TEXELS_MIRROR_U
                                       : 0) |
           (wrap_v == WRAP_CLAMP    ? TEXELS_CLAMP_V
            : wrap_v == WRAP_MIRROR ? TEXELS_MIRROR_V
                                    : 0) |
           (map->coordinates > 0 && pack->has_extras ? TEXELS_SECOND_UV : 0);
}

bool pack_map(Pack *pack, const ImageMap *map, const ImageMap *previous) {
    const Affine m = map_transform(map), before = previous ? map_transform(previous) : m;
    PackedMap out = {.width = map->image->width,
                     .height = map->image->height,
                     .levels = map->image->levels,
                     .flags = texel_flags(pack, map),
                     .role = map->kind,
                     .channel = MIN(map_channel(map), 2),
                     .amount = (float)(map->kind == MAP_OPACITY ? map->cutoff : map->strength),
                     .u = triple_of(vec3(m.x.x, m.x.y, m.offset.x)),
                     .v = triple_of(vec3(m.y.x, m.y.y, m.offset.y))};
    if (previous && previous->kind > MAP_COLOR && previous->image == map->image &&
        texel_flags(pack, previous) == out.flags && affine_equal(&m, &before))
        out.flags |= TEXELS_AS_BEFORE;
    pack->features |=
        FEATURE_IMAGES | (map->kind != MAP_COLOR || (out.flags & TEXELS_SECOND_UV) ? FEATURE_MAPS : 0);
    return pack_texture(pack, map->image, &out.texels) &&
           buffer_append(PACK_BUFFER(pack, maps), &out, sizeof out);
}
