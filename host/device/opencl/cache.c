#include "device/opencl/cache.h"

#include "base/file.h"
#include "base/hash.h"
#include "base/system.h"

static bool cache_path(uint64_t key, const char *kind, Path *path) {
    char name[48];
    text_format(name, sizeof name, "%016llx.%s", (unsigned long long)key, kind);
    if (!system_user_folder(FOLDER_CACHE, path))
        return false;
    *path = path_join(path->text, name);
    return true;
}

/* A file ends in the hash of the rest, because drivers crash on damaged binaries. */
bool opencl_cache_read(uint64_t key, const char *kind, Bytes *bytes) {
    Path path;
    Error ignored = {0};
    uint64_t check;
    if (!cache_path(key, kind, &path) || !file_read(path.text, 1 << 28, bytes, &ignored) ||
        bytes->count <= sizeof check)
        return false;
    bytes->count -= sizeof check;
    memcpy(&check, bytes->items + bytes->count, sizeof check);
    return check == hash_bytes(key, bytes->items, bytes->count);
}

void opencl_cache_write(uint64_t key, const char *kind, const void *data, size_t size) {
    const uint64_t check = hash_bytes(key, data, size);
    Path path;
    NewFile file;
    Error ignored = {0};
    if (!cache_path(key, kind, &path) || !file_begin(&file, path.text, &ignored))
        return;
    file_put(&file, data, size);
    file_put(&file, &check, sizeof check);
    file_commit(&file, &ignored);
}
