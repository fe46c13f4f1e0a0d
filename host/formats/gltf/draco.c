/* KHR_draco_mesh_compression. All of a file's streams are decoded at once and isolated, as a damaged one can
 * crash Draco. */
#include "base/isolate.h"
#include "base/system.h"
#include "base/thread.h"
#include "formats/gltf/draco_module.h"
#include "formats/gltf/state.h"

enum {
    ATTRIBUTES_MOST = 64,
    THREADS_MOST = 8,
    THREAD_BYTES = 160 << 20 /* of address space, for a stack and a heap */
};

typedef struct {
    DracoAttribute attributes[ATTRIBUTES_MOST];
    size_t count;
    Bytes output;
    unsigned char *place; /* of that among all the streams' */
    const char *problem;
} Stream;

typedef struct {
    Gltf *g;
    DracoDecode *decode;
    int threads;
    Stream *streams;
} Batch;

void gltf_queue_draco(Gltf *g, const cJSON *primitive) {
    const cJSON *extension = gltf_extension(g, primitive, "KHR_draco_mesh_compression"), *attribute;
    if (!extension)
        return;
    const cJSON *ids = gltf_member(g, extension, "attributes", cJSON_Object);
    if (!ids || cJSON_GetArraySize(ids) > ATTRIBUTES_MOST)
        gltf_fail(g, extension, "it needs \"attributes\", at most %d", ATTRIBUTES_MOST);
    cJSON_ArrayForEach (attribute, ids)
        gltf_size(g, ids, attribute->string, REQUIRED);
    const Decoded job = {primitive, extension,
                         gltf_view(g, gltf_required_index(g, extension, "bufferView", LIST_VIEWS))};
    gltf_room(g, ARRAY_PUSH(&g->draco, job));
}

static bool put(void *output, const void *data, size_t size) {
    return ARRAY_APPEND((Bytes *)output, data, size);
}

static void list_attributes(Gltf *g, const Decoded *job, Stream *stream) {
    const cJSON *id, *ids = json_get(job->extension, "attributes");
    cJSON_ArrayForEach (id, ids) {
        const cJSON *accessor =
            gltf_item(g, LIST_ACCESSORS,
                      gltf_index(g, json_get(job->primitive, "attributes"), id->string, LIST_ACCESSORS));
        stream->attributes[stream->count++] =
            (DracoAttribute){(uint32_t)id->valueint, cJSON_IsTrue(json_get(accessor, "normalized"))};
    }
}

static void decode_one(void *context, size_t index) {
    const Batch *batch = context;
    const Bytes *bytes = &batch->g->draco.items[index].stream;
    Stream *stream = &batch->streams[index];
    stream->problem =
        batch->decode(bytes->items, bytes->count, stream->attributes, stream->count, put, &stream->output);
}

static void move_output(void *context, size_t index) {
    Stream *stream = &((Stream *)context)[index];
    if (stream->place)
        memcpy(stream->place, stream->output.items, stream->output.count);
    free(stream->output.items);
}

static bool decode_all(const void *context, Bytes *output, Error *error) {
    Batch batch = *(const Batch *)context;
    Gltf *g = batch.g;
    g->json.error = error;
    batch.streams = calloc(g->draco.count, sizeof *batch.streams);
    if (!batch.streams)
        return gltf_room(g, false);
    for (size_t i = 0; i < g->draco.count; i++)
        list_attributes(g, &g->draco.items[i], &batch.streams[i]);
    thread_share(batch.threads, g->failed ? 0 : g->draco.count, decode_one, &batch);
    size_t size = 0;
    for (size_t i = 0; i < g->draco.count; i++) {
        const Stream *stream = &batch.streams[i];
        if (stream->problem)
            gltf_fail(g, g->draco.items[i].extension, "%s", stream->problem);
        size += stream->output.count;
    }
    gltf_room(g, g->failed || ARRAY_RESERVE(output, size));
    for (size_t i = 0; !g->failed && i < g->draco.count; output->count += batch.streams[i++].output.count)
        batch.streams[i].place = output->items + output->count;
    thread_share(batch.threads, g->draco.count, move_output, batch.streams);
    free(batch.streams);
    return !g->failed;
}

/* The array at `*at`, which moves past it. */
static Accessor next_array(Gltf *g, size_t *at, int type) {
    uint32_t header[2] = {0};
    const size_t left = g->draco_bytes.count - *at;
    if (left >= sizeof header)
        memcpy(header, g->draco_bytes.items + *at, sizeof header);
    if (header[1] == 0 || header[1] > 255 || header[0] > (left - sizeof header) / 4 / header[1]) {
        gltf_fail(g, NULL, "a Draco stream is damaged");
        return (Accessor){0};
    }
    const Accessor a = {g->draco_bytes.items + *at + sizeof header, header[0], 4 * (size_t)header[1], type,
                        (int)header[1]};
    *at += sizeof header + a.count * a.stride;
    return a;
}

static int by_primitive(const void *left, const void *right) {
    const uintptr_t a = (uintptr_t)((const Decoded *)left)->primitive,
                    b = (uintptr_t)((const Decoded *)right)->primitive;
    return (a > b) - (a < b);
}

static int longest_first(const void *left, const void *right) {
    const size_t a = ((const Decoded *)left)->stream.count, b = ((const Decoded *)right)->stream.count;
    return a != b ? (a < b) - (a > b) : by_primitive(left, right);
}

void gltf_decode_draco(Gltf *g) {
    if (g->draco.count == 0 || g->failed)
        return;
    Batch batch = {g, .threads = MIN(system_threads(), THREADS_MOST)};
    Error failure = {0};
    Path module;
    uint64_t size = 0;
    for (size_t i = 0; i < g->draco.count; i++)
        size += g->draco.items[i].stream.count;
    qsort(g->draco.items, g->draco.count, sizeof *g->draco.items,
          longest_first); /* so that none starts late */
    if (!system_find_companion("glasswing-draco.so", &module))
        gltf_fail(g, g->draco.items[0].extension,
                  "this build has no Draco support; install libdraco-dev and rebuild");
    else if (!system_load_call(module.text, DRACO_SYMBOL, &batch.decode, &failure))
        gltf_fail(g, g->draco.items[0].extension, "this needs Draco, which did not load: %s",
                  failure.message);
    else if (!isolate_run(
                 decode_all, &batch,
                 (Allowance){((uint64_t)1 << 30) + 4096 * size + (uint64_t)batch.threads * THREAD_BYTES,
                             (unsigned)(10 + (size >> 17))},
                 &g->draco_bytes, g->json.error))
        g->failed = strstr(g->json.error->message, g->path) ||
                    !FAIL_AT(g->json.error, "%s: KHR_draco_mesh_compression: ", g->path);
    for (size_t i = 0, at = 0; !g->failed && i < g->draco.count; i++) {
        g->draco.items[i].at = at;
        for (int arrays = 1 + cJSON_GetArraySize(json_get(g->draco.items[i].extension, "attributes"));
             arrays > 0; arrays--)
            next_array(g, &at, TYPE_FLOAT);
    }
    qsort(g->draco.items, g->draco.count, sizeof *g->draco.items, by_primitive);
}

bool gltf_draco_accessor(Gltf *g, const cJSON *primitive, const char *name, Accessor *accessor) {
    const Decoded *job = g->draco.count > 0 && !g->failed ? bsearch(&(Decoded){primitive}, g->draco.items,
                                                                    g->draco.count, sizeof *job, by_primitive)
                                                          : NULL;
    if (!job)
        return false;
    size_t at = job->at;
    *accessor = next_array(g, &at, TYPE_UNSIGNED_INT);
    for (const cJSON *id = json_get(job->extension, "attributes")->child; name && id; id = id->next) {
        *accessor = next_array(g, &at, TYPE_FLOAT);
        if (strcmp(id->string, name) == 0)
            return true;
    }
    return !name;
}
