/* The images that the materials in use name. Each is decoded once, and they are shared among the threads. */
#include "formats/images.h"
#include "base/system.h"
#include "base/thread.h"
#include "formats/gltf/state.h"

typedef struct {
    size_t index;
    uint64_t size; /* of its file, or of its bytes */
    bool wanted;
    char *file;  /* null for one inside the model */
    Bytes bytes; /* borrowed if it has no capacity */
    char *problem;
} Source;

typedef struct {
    const Gltf *g;
    Source *sources;
    void (*meanwhile)(void *context);
    void *context;
} Loading;

/* Roughness from glossiness, which is in the alpha channel. */
static Texture *roughness_texture(const Pixels *pixels, double glossiness) {
    Texture *texture = texture_create(pixels, TEXTURE_DATA);
    for (size_t i = 0; texture && i < texture->count; i++)
        texture->texels[i] = (uint32_t)(255.5 - glossiness * (texture->texels[i] >> 24)) << 24;
    return texture;
}

static bool attach(const Gltf *g, size_t number, int kind, const Pixels *pixels, const char *path) {
    Look *look = &g->looks[number];
    ImageMap *map = &look->maps[kind];
    if (kind == MAP_ROUGHNESS && look->glossiness >= 0)
        map->image = assets_add_texture(g->assets,
                                        model_image_path(g->path, g->lists[LIST_IMAGES].count + number).text,
                                        roughness_texture(pixels, look->glossiness));
    else if (!(map->image = assets_find_texture(g->assets, path, map_texture_kind(kind))))
        map->image = assets_add_texture(g->assets, path, texture_create(pixels, map_texture_kind(kind)));
    return map->image != NULL;
}

static bool gives_opacity(const Gltf *g, size_t image) {
    bool found = false;
    for (size_t i = 0; i <= g->lists[LIST_MATERIALS].count; i++)
        found |= g->looks[i].used && g->looks[i].images[MAP_OPACITY] == (int)image;
    return found;
}

static bool has_alpha(const Pixels *pixels) {
    unsigned all = 255;
    for (size_t i = 0; !pixels->hdr && i < (size_t)pixels->width * (size_t)pixels->height; i++)
        all &= ((const unsigned char *)pixels->data)[4 * i + 3];
    return all != 255;
}

static bool copy_ended(const Bytes *from, Bytes *to) {
    const bool ok = ARRAY_APPEND(to, from->items, from->count) && ARRAY_PUSH(to, 0);
    to->count = from->count;
    return ok;
}

static void load(void *context, size_t place) {
    const Gltf *g = ((const Loading *)context)->g;
    Source *source = &((const Loading *)context)->sources[place];
    const size_t index = source->index;
    if (!source->wanted || source->problem)
        return;
    const Path path = source->file ? file_resolve(source->file) : model_image_path(g->path, index);
    Error failure = {0};
    Pixels pixels = {0};
    Bytes own = {0}; /* which ends in a null */
    Claim claim = {path.text};
    assets_claim(g->assets, &claim);
    bool ok = (source->file ? file_read(source->file, LIMIT_TEXTURE_BYTES, &own, &failure)
                            : copy_ended(&source->bytes, &own) || FAIL_MEMORY(&failure)) &&
              pixels_decode(g->assets, &own, &pixels, &failure);
    const bool has_holes = ok && gives_opacity(g, index) && has_alpha(&pixels);
    for (size_t i = 0; i <= g->lists[LIST_MATERIALS].count; i++)
        for (int kind = 0; ok && g->looks[i].used && kind < MAP_KINDS; kind++)
            if (g->looks[i].images[kind] == (int)index && (kind != MAP_OPACITY || has_holes))
                ok = attach(g, i, kind, &pixels, path.text) || FAIL_MEMORY(&failure);
    assets_give_up(g->assets, &claim);
    source->problem = ok ? NULL : text_copy(failure.message);
    free(own.items);
    free(pixels.data);
}

static void find_source(Gltf *g, int index, Source *source) {
    const cJSON *image = gltf_item(g, LIST_IMAGES, index);
    const char *uri = gltf_text(g, image, "uri", NULL);
    Error failure = {0};
    Path path;
    source->wanted = true;
    if (!uri)
        source->bytes = gltf_view(g, gltf_required_index(g, image, "bufferView", LIST_VIEWS));
    else if (!gltf_resolve(g, uri, &path, &source->bytes, &failure))
        gltf_room(g, (source->problem = text_copy(failure.message)) != NULL);
    else if (*path.text)
        gltf_room(g, (source->file = text_copy(path.text)) != NULL);
    source->index = (size_t)index;
    source->size = source->bytes.count;
    if (source->file && !file_measure(source->file, LIMIT_TEXTURE_BYTES, &source->size, &failure))
        source->size = 0; /* reading it will say why */
}

static int largest_first(const void *a, const void *b) {
    const Source *x = a, *y = b;
    return x->size != y->size ? (x->size < y->size) - (x->size > y->size)
                              : (x->index > y->index) - (x->index < y->index);
}

static void finish_look(Gltf *g, Look *look) {
    Material *m = &look->material;
    for (int kind = 0; kind < MAP_KINDS; kind++)
        if (look->maps[kind].image)
            gltf_room(g, (m->maps[kind] = assets_add_copy(g->assets, &look->maps[kind], sizeof(ImageMap))) !=
                             NULL);
    m->roughness = look->glossiness >= 0 && m->maps[MAP_ROUGHNESS] ? 1 : m->roughness;
    if (look->images[MAP_EMISSION] >= 0 &&
        !m->maps[MAP_EMISSION]) /* the factor alone would make it glow all over */
        m->emission = vec_all(0);
    if (m->opacity == 0)
        gltf_warn(g, "the material \"%.80s\" has an alpha that makes it invisible", m->name);
}

static void go_on(void *context) {
    const Loading *loading = context;
    loading->meanwhile(loading->context);
}

void gltf_load_images(Gltf *g, void (*meanwhile)(void *context), void *context) {
    const size_t count = g->lists[LIST_IMAGES].count, looks = g->lists[LIST_MATERIALS].count + 1;
    Source *sources = calloc(count + 1, sizeof *sources);
    if (!gltf_room(g, sources != NULL) || !sources)
        return;
    for (size_t i = 0; i < looks; i++)
        for (const int *image = g->looks[i].images;
             g->looks[i].used && image < g->looks[i].images + MAP_KINDS; image++)
            if (*image >= 0 && !sources[*image].wanted)
                find_source(g, *image, &sources[*image]);
    qsort(sources, count, sizeof *sources, largest_first); /* so that no long task starts last */
    thread_share_beside(go_on, system_threads(), g->failed ? 0 : count, load,
                        &(Loading){g, sources, meanwhile, context});
    for (size_t i = 0; i < count; i++) {
        if (sources[i].problem)
            gltf_warn(g, "images[%zu]: %.1000s; going on without it", sources[i].index, sources[i].problem);
        free(sources[i].problem);
        free(sources[i].file);
        if (sources[i].bytes.capacity > 0)
            free(sources[i].bytes.items);
    }
    free(sources);
    for (size_t i = 0; !g->failed && i < looks; i++)
        if (g->looks[i].used)
            finish_look(g, &g->looks[i]);
}
