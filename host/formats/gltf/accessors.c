/* Typed arrays over buffer views. */
#include "formats/gltf/state.h"

/* Of an accessor that has no bytes to vouch for its count. */
enum { EMPTY_COUNT_MOST = 1 << 22 };

static int component_type(Gltf *g, const cJSON *object) {
    const size_t type = gltf_size(g, object, "componentType", REQUIRED);
    if (type < TYPE_BYTE || type > TYPE_FLOAT || type == TYPE_UNSIGNED_INT - 1)
        gltf_fail(g, object, "componentType %zu is not one of glTF's", type);
    return g->failed ? TYPE_FLOAT : (int)type;
}

/* Points `a`, whose other fields are set, at the view that `object` names. */
static void place(Gltf *g, const cJSON *object, int view, Accessor *a) {
    const Bytes bytes = gltf_view(g, view);
    const size_t size = (size_t)a->width * component_size(a->type),
                 start = gltf_size(g, object, "byteOffset", 0),
                 stride = gltf_size(g, gltf_item(g, LIST_VIEWS, view), "byteStride", 0);
    a->stride = stride > 0 ? stride : size;
    if (view >= 0 && a->count > 0 &&
        (a->stride < size || start + size > bytes.count ||
         a->count - 1 > (bytes.count - start - size) / a->stride))
        gltf_fail(g, object,
                  "%zu elements of %zu bytes, %zu apart from byte %zu on, do not fit in a view of %zu bytes",
                  a->count, size, a->stride, start, bytes.count);
    if (view < 0 && a->count > EMPTY_COUNT_MOST)
        gltf_fail(g, object, "it has no bufferView, and its count is over the limit of %d for that",
                  EMPTY_COUNT_MOST);
    a->data = g->failed || !bytes.items ? NULL : bytes.items + start;
}

static void apply_sparse(Gltf *g, const cJSON *sparse, const Accessor *base, Bytes *dense) {
    const cJSON *where = gltf_member(g, sparse, "indices", cJSON_Object),
                *what = gltf_member(g, sparse, "values", cJSON_Object);
    if (!where || !what)
        gltf_fail(g, sparse, "it needs \"indices\" and \"values\"");
    Accessor indices = {.count = gltf_size(g, sparse, "count", REQUIRED),
                        .type = component_type(g, where),
                        .width = 1},
             values = *base;
    values.count = indices.count;
    place(g, where, gltf_required_index(g, where, "bufferView", LIST_VIEWS), &indices);
    place(g, what, gltf_required_index(g, what, "bufferView", LIST_VIEWS), &values);
    const size_t size = (size_t)base->width * component_size(base->type);
    if (g->failed || !gltf_room(g, ARRAY_RESERVE(dense, base->count * size + 1)) || !dense->items)
        return;
    memset(dense->items, 0, base->count * size);
    for (size_t i = 0; base->data && i < base->count; i++)
        memcpy(dense->items + i * size, base->data + i * base->stride, size);
    for (size_t i = 0; !g->failed && i < indices.count; i++) {
        const double at = accessor_get(&indices, i, 0);
        if ((at >= 0 && at < (double)base->count) ||
            gltf_fail(g, where, "index %g is past the accessor's %zu elements", at, base->count))
            memcpy(dense->items + (size_t)at * size, values.data + i * values.stride, size);
    }
}

Accessor gltf_accessor(Gltf *g, int index) {
    static const char *const SHAPES[] = {"SCALAR", "VEC2", "VEC3", "VEC4", "MAT4", NULL};
    if (index < 0)
        return (Accessor){0};
    Entry *entry = &g->lists[LIST_ACCESSORS].items[index];
    const cJSON *json = entry->json, *sparse = gltf_member(g, json, "sparse", cJSON_Object);
    const int shape = text_find(SHAPES, gltf_text(g, json, "type", ""));
    if (shape < 0)
        gltf_fail(g, json, "its type must be SCALAR, VEC2, VEC3, VEC4 or MAT4 here");
    Accessor a = {.count = gltf_size(g, json, "count", REQUIRED),
                  .type = component_type(g, json),
                  .width = shape == 4 ? 16 : MAX(shape, 0) + 1};
    a.normalized =
        a.type != TYPE_FLOAT && cJSON_IsTrue(gltf_member(g, json, "normalized", cJSON_True | cJSON_False));
    place(g, json, gltf_index(g, json, "bufferView", LIST_VIEWS), &a);
    if (sparse && !entry->loaded)
        apply_sparse(g, sparse, &a, &entry->bytes);
    entry->loaded = true;
    if (sparse) {
        a.data = entry->bytes.items;
        a.stride = (size_t)a.width * component_size(a.type);
    }
    return g->failed ? (Accessor){0} : a;
}

Accessor gltf_accessor_at(Gltf *g, const cJSON *object, const char *key, size_t count, int width) {
    const int index = gltf_index(g, object, key, LIST_ACCESSORS);
    const Accessor a = gltf_accessor(g, index);
    if (index >= 0 && (a.count < count || a.width < width))
        gltf_fail(g, json_get(object, key),
                  "accessors[%d] has %zu elements of %d numbers, and this needs %zu of %d", index, a.count,
                  a.width, count, width);
    return g->failed ? (Accessor){0} : a;
}
