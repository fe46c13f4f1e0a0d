/* URIs, buffers and buffer views. */
#include "base/file.h"
#include "formats/gltf/state.h"
#include "formats/locate.h"

/* The caller has made room for as many bytes as the text has, and a null. */
static void percent_decode(const char *text, Bytes *bytes) {
    for (const char *at = text; *at; at++) {
        const bool escaped = *at == '%' && at[1] && strchr("0123456789abcdefABCDEF", at[1]) && at[2] &&
                             strchr("0123456789abcdefABCDEF", at[2]);
        bytes->items[bytes->count++] =
            escaped ? (unsigned char)strtol((const char[]){at[1], at[2], '\0'}, NULL, 16)
                    : (unsigned char)*at;
        at += escaped ? 2 : 0;
    }
    bytes->items[bytes->count] = '\0';
}

static bool base64_decode(Bytes *bytes, Error *error) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    unsigned char values[256] = {['-'] = 63, ['_'] = 64}; /* plus one */
    for (size_t i = 0; DIGITS[i]; i++)
        values[(unsigned char)DIGITS[i]] = (unsigned char)(i + 1);
    unsigned bits = 0, held = 0;
    size_t size = 0;
    for (size_t i = 0; i < bytes->count; i++) {
        const unsigned char c = bytes->items[i];
        if (values[c] == 0 && c != '=' && c > ' ')
            return FAIL(error, "character %zu of the data is not base64", i + 1);
        if (values[c] == 0)
            continue;
        bits = bits << 6 | (values[c] - 1U);
        held += 6;
        if (held >= 8)
            bytes->items[size++] = (unsigned char)(bits >> (held -= 8));
    }
    bytes->items[bytes->count = size] = '\0';
    return true;
}

static bool is_remote(const char *uri) {
    return (strstr(uri, "://") && strncmp(uri, "file:///", 8) != 0) ||
           strspn(uri + (strncmp(uri, "file://", 7) == 0 ? 7 : 0), "/\\") > 1;
}

bool gltf_resolve(const Gltf *g, const char *uri, Path *path, Bytes *bytes, Error *error) {
    const char *comma = strncmp(uri, "data:", 5) == 0 ? strchr(uri, ',') : NULL;
    path->text[0] = '\0';
    if (!ARRAY_RESERVE(bytes, strlen(uri) + 1) || !bytes->items)
        return FAIL_MEMORY(error);
    percent_decode(comma ? comma + 1 : uri, bytes);
    if (comma)
        return comma - uri < 12 || strncmp(comma - 7, ";base64", 7) != 0 || base64_decode(bytes, error);
    const char *name = (const char *)bytes->items;
    bytes->count = 0;
    if (is_remote(name))
        return FAIL(
            error, "\"%.200s\" is on a network, which Glasswing never reaches; download it and name the copy",
            name);
    return locate_file(g->path, name, path) || locate_file(g->path, uri, path) ||
           FAIL(error, "cannot find \"%.200s\" beside the model", name);
}

static Bytes buffer_bytes(Gltf *g, int index) {
    if (index < 0)
        return (Bytes){0};
    Entry *entry = &g->lists[LIST_BUFFERS].items[index];
    if (entry->loaded)
        return entry->bytes;
    const cJSON *uri = gltf_member(g, entry->json, "uri", cJSON_String);
    Error failure = {0};
    Path path;
    entry->loaded = true;
    if (!uri && (index > 0 || !g->chunk.items))
        gltf_fail(g, entry->json, "this buffer has no \"uri\", and is not a .glb's binary chunk");
    else if (!uri)
        entry->bytes = g->chunk;
    else if (!gltf_resolve(g, uri->valuestring, &path, &entry->bytes, &failure) ||
             (*path.text && !file_read(path.text, LIMIT_MODEL_BYTES, &entry->bytes, &failure)))
        gltf_fail(g, uri, "%s", failure.message);
    return entry->bytes;
}

/* The part of a buffer that a view, or its compression, names. */
static Bytes slice(Gltf *g, const cJSON *range) {
    const Bytes buffer = buffer_bytes(g, gltf_required_index(g, range, "buffer", LIST_BUFFERS));
    const size_t start = gltf_size(g, range, "byteOffset", 0),
                 size = gltf_size(g, range, "byteLength", REQUIRED);
    if (start + size > buffer.count)
        gltf_fail(g, range, "it ends at byte %zu of a buffer that has %zu", start + size, buffer.count);
    return g->failed ? (Bytes){0} : (Bytes){buffer.items + start, size, 0};
}

Bytes gltf_view(Gltf *g, int index) {
    if (index < 0)
        return (Bytes){0};
    Entry *entry = &g->lists[LIST_VIEWS].items[index];
    if (!entry->loaded) {
        const cJSON *packed = gltf_extension(g, entry->json, "EXT_meshopt_compression");
        packed = packed ? packed : gltf_extension(g, entry->json, "KHR_meshopt_compression");
        entry->loaded = true;
        if (packed)
            gltf_decode_meshopt(g, packed, slice(g, packed), &entry->bytes);
        else
            entry->bytes = slice(g, entry->json);
    }
    return (Bytes){entry->bytes.items, entry->bytes.count, 0};
}
