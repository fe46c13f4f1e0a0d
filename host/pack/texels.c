/* The texel buffer, which layout.h describes. Images stay in it until a scene has none. */
#include "base/hash.h"
#include "base/thread.h"
#include "pack/parts.h"
#include "scene/ggx.h"

_Static_assert((int)GGX_SIDE == ALBEDO_SIDE && (int)PANORAMA_LEVELS == SKY_IRRADIANCE + 1 &&
                   (int)MAP_KINDS == ROLE_KINDS,
               "the scene and the kernel agree");

static size_t next_word(const Pack *pack) { return PACK_BUFFER(pack, texels)->size / sizeof(uint32_t); }

enum {
    WORDS_AT_ONCE = 1 << 19, /* in one thread's task */
    LEVEL_WORDS = sizeof(PackedLevel) / sizeof(uint32_t),
    STOPS_U = TEXELS_CLAMP_U | TEXELS_MIRROR_U,
    STOPS_V = TEXELS_CLAMP_V | TEXELS_MIRROR_V
};

/* Null if memory runs out, or the kernel could not address them. */
static uint32_t *add_words(Pack *pack, size_t count) {
    return next_word(pack) + count < INT32_MAX
               ? buffer_extend(PACK_BUFFER(pack, texels), count * sizeof(uint32_t))
               : NULL;
}

static size_t bordered_words(const ImageLevel *level) { return (level->width + 2) * (level->height + 2); }
static size_t band_rows(size_t width) { return WORDS_AT_ONCE / width + 1; }

/* The row or column of an image that stands at `place`, counted from the border. */
static size_t behind_border(size_t place, size_t size, bool stops) {
    return stops ? CLAMP(place, 1, size) - 1 : (place + size - 1) % size;
}

static void copy_band(void *context, size_t index) {
    const Pack *pack = context;
    const TexelBand *band = &pack->bands.items[index];
    const ImageLevel level = band->level;
    const size_t width = level.width, end = MIN(band->first_row + band_rows(width), level.height + 2);
    uint32_t *words = (uint32_t *)PACK_BUFFER(pack, texels)->data;
    const PackedLevel entry = {(int)band->first_word, (int)width + 2, (float)width, (float)level.height};
    if (band->first_row == 0)
        memcpy(words + band->entry_word, &entry, sizeof entry);
    for (size_t y = band->first_row; y < end; y++) {
        const uint32_t *from = level.from + behind_border(y, level.height, level.flags & STOPS_V) * width;
        uint32_t *to = words + band->first_word + y * (width + 2);
        const size_t turn = level.joins_poles && (y == 0 || y > level.height) ? width / 2 : 0;
        memcpy(to + 1, from + turn, (width - turn) * sizeof *from);
        memcpy(to + 1 + width - turn, from, turn * sizeof *from);
        to[0] = to[1 + behind_border(0, width, level.flags & STOPS_U)];
        to[width + 1] = to[1 + behind_border(width + 1, width, level.flags & STOPS_U)];
    }
}

/* Makes room for a level, which is to be entered in the list that starts at word `list`. Nothing is written
 * before pack_finish_texels, where the threads share all the images at once. */
static bool add_level(Pack *pack, int list, int number, ImageLevel level) {
    const size_t first = next_word(pack), entry = (size_t)list + (size_t)number * LEVEL_WORDS;
    if (!add_words(pack, bordered_words(&level)))
        return false;
    for (size_t row = 0; row < level.height + 2; row += band_rows(level.width))
        if (!ARRAY_PUSH(&pack->bands, ((TexelBand){level, entry, first, row})))
            return false;
    return true;
}

static ImageLevel level_after(ImageLevel level) {
    return (ImageLevel){level.from + level.width * level.height, (level.width + 1) / 2,
                        (level.height + 1) / 2, level.flags};
}

static int wrap_flags(const ImageMap *map) {
    const int wrap_v = map->wrap_v >= 0 ? map->wrap_v : map->wrap;
    return (map->wrap == WRAP_CLAMP    ? TEXELS_CLAMP_U
            : map->wrap == WRAP_MIRROR ? TEXELS_MIRROR_U
                                       : 0) |
           (wrap_v == WRAP_CLAMP    ? TEXELS_CLAMP_V
            : wrap_v == WRAP_MIRROR ? TEXELS_MIRROR_V
                                    : 0);
}

static ImageLevel first_level(const ImageMap *map) {
    return (ImageLevel){map->image->texels, (size_t)map->image->width, (size_t)map->image->height,
                        wrap_flags(map)};
}

/* An image is stored once for each kind of border that it needs. */
static uint64_t stored_id(const ImageMap *map) {
    const bool stops[] = {wrap_flags(map) & STOPS_U, wrap_flags(map) & STOPS_V};
    return hash_bytes(map->image->id, stops, sizeof stops);
}

/* Room for the albedo table comes first. It is filled in once a material needs it. */
static bool begin(Pack *pack) {
    Buffer *texels = PACK_BUFFER(pack, texels);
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
        const ImageMap *map = material->maps[kind];
        if (!map)
            continue;
        const uint64_t id = stored_id(map);
        bool known = is_stored(pack, id, &place);
        for (size_t i = expected->ids.count; !known && i-- > 0;)
            known = expected->ids.items[i] == id;
        if (known || !ARRAY_PUSH(&expected->ids, id))
            continue;
        ImageLevel level = first_level(map);
        for (int i = 0; i < map->image->levels; i++, level = level_after(level))
            expected->bytes += (LEVEL_WORDS + bordered_words(&level)) * sizeof(uint32_t);
    }
}

static bool pack_image(Pack *pack, const ImageMap *map, int *place) {
    const uint64_t id = stored_id(map);
    if (is_stored(pack, id, place))
        return true;
    bool ok = begin(pack);
    *place = (int)next_word(pack);
    ok = ok && add_words(pack, (size_t)map->image->levels * LEVEL_WORDS);
    ImageLevel level = first_level(map);
    for (int i = 0; ok && i < map->image->levels; i++, level = level_after(level))
        ok = add_level(pack, *place, i, level);
    return ok && remember(pack, id, *place);
}

/* A floor's normal points at a pole, so the blurred levels must read the same there at every longitude. */
bool pack_panorama(Pack *pack, const Panorama *panorama, int *place) {
    if (is_stored(pack, panorama->id, place))
        return true;
    if (!begin(pack))
        return false;
    *place = (int)next_word(pack);
    const size_t listed = (size_t)PANORAMA_LEVELS * LEVEL_WORDS, chances = panorama_chance_count(panorama);
    uint32_t *words = add_words(pack, listed + chances);
    bool ok = words != NULL;
    if (ok)
        memcpy(words + listed, panorama->chances, chances * sizeof(float));
    for (int i = 0; ok && i < PANORAMA_LEVELS; i++) {
        const PanoramaLevel *level = &panorama->levels[i];
        ok = add_level(
            pack, *place, i,
            (ImageLevel){level->texels, (size_t)level->width, (size_t)level->height, TEXELS_CLAMP_V, i > 0});
    }
    return ok && remember(pack, panorama->id, *place);
}

bool pack_finish_texels(Pack *pack) {
    Buffer *texels = PACK_BUFFER(pack, texels);
    thread_share((int)MIN((size_t)pack->threads, texels->size / sizeof(uint32_t) / WORDS_AT_ONCE),
                 pack->bands.count, copy_band, pack);
    pack->bands.count = 0;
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
    return true;
}

static int texel_flags(const Pack *pack, const ImageMap *map) {
    return (map->image->hdr                     ? TEXELS_HDR
            : map->image->kind == TEXTURE_COLOR ? TEXELS_ROOTS
                                                : 0) |
           (map_channel(map) == CHANNEL_ALPHA ? TEXELS_ALPHA : 0) | (map->nearest ? TEXELS_NEAREST : 0) |
           wrap_flags(map) | (map->coordinates > 0 && pack->has_extras ? TEXELS_SECOND_UV : 0);
}

/* What `map` can take from the reading of the one before it. A colour or an opacity has a filter of its own.
 */
static int shared_flags(const Pack *pack, const ImageMap *map, const ImageMap *previous) {
    if (!previous || previous->kind <= MAP_COLOR)
        return 0;
    const Affine m = map_transform(map), before = map_transform(previous);
    const int unlike = texel_flags(pack, map) ^ texel_flags(pack, previous);
    if ((unlike & ~TEXELS_KIND) != 0 || !affine_equal(&m, &before) ||
        previous->image->width != map->image->width || previous->image->height != map->image->height ||
        previous->image->levels != map->image->levels)
        return 0;
    return previous->image == map->image && unlike == 0 ? TEXELS_AS_BEFORE : TEXELS_ALIGNED;
}

bool pack_map(Pack *pack, const ImageMap *map, const ImageMap *previous) {
    const Affine m = map_transform(map);
    PackedMap out = {.width = map->image->width,
                     .height = map->image->height,
                     .levels = map->image->levels,
                     .flags = texel_flags(pack, map) | shared_flags(pack, map, previous),
                     .role = map->kind,
                     .channel = MIN(map_channel(map), 2),
                     .amount = (float)(map->kind == MAP_OPACITY ? map->cutoff : map->strength),
                     .u = triple_of(vec3(m.x.x, m.x.y, m.offset.x)),
                     .v = triple_of(vec3(m.y.x, m.y.y, m.offset.y))};
    pack->features |=
        FEATURE_IMAGES | (map->kind != MAP_COLOR || (out.flags & TEXELS_SECOND_UV) ? FEATURE_MAPS : 0);
    return pack_image(pack, map, &out.texels) && buffer_append(PACK_BUFFER(pack, maps), &out, sizeof out);
}
