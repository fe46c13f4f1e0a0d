#include "formats/model_batch.h"

#include "base/file.h"
#include "base/hash.h"
#include "base/system.h"
#include "base/thread.h"
#include "formats/locate.h"
#include "formats/scene_files.h"

#include <stdatomic.h>

/* A larger file keeps the cores busy by itself, and many at once would take much memory. */
enum { BATCHED_BYTES_MOST = 8 << 20 };

typedef struct {
    char *path;
    Text warnings; /* each ends with a zero */
} ModelJob;

typedef struct {
    Assets *assets;
    ARRAY(ModelJob) jobs;
    Map names, files;   /* as the scene spells them, and resolved */
    atomic_bool failed; /* the scene will be refused, so the rest need not load */
} ModelBatch;

static bool add(ModelBatch *batch, const char *folder, const char *name) {
    if (map_get(&batch->names, name) >= 0 || assets_find_mesh(batch->assets, name))
        return true;
    const Path path = locate_exactly(folder, name), file = file_resolve(path.text);
    uint64_t size;
    if (!map_put(&batch->names, name, 0))
        return false;
    if (map_get(&batch->files, file.text) >= 0 ||
        !file_measure(path.text, BATCHED_BYTES_MOST, &size, &(Error){0}))
        return true;
    const ModelJob job = {text_copy(path.text)};
    if (job.path && map_put(&batch->files, file.text, 0) && ARRAY_PUSH(&batch->jobs, job))
        return true;
    free(job.path);
    return false;
}

static void keep_warning(void *warnings, const char *message) {
    text_append(warnings, message, strlen(message) + 1);
}

static void load(void *context, size_t index) {
    ModelBatch *batch = context;
    ModelJob *job = &batch->jobs.items[index];
    if (atomic_load(&batch->failed) ||
        model_load(batch->assets, job->path, &(Error){.warn = keep_warning, .user = &job->warnings}))
        return;
    atomic_store(&batch->failed, true);
    text_free(&job->warnings);
}

bool model_batch_load(Assets *assets, const Json *json, const char *folder) {
    ModelBatch batch = {assets};
    const cJSON *object, *objects = json_get(json->root, "objects");
    bool ok = true;
    cJSON_ArrayForEach (object, objects) {
        const char *name = cJSON_GetStringValue(json_get(object, "file"));
        ok = ok && (!name || add(&batch, folder, name));
    }
    if (ok && batch.jobs.count > 1)
        thread_share(system_threads(), batch.jobs.count, load, &batch);
    for (size_t i = 0; i < batch.jobs.count; i++) {
        Text *warnings = &batch.jobs.items[i].warnings;
        ok = ok && !warnings->failed;
        for (size_t at = 0; ok && at < warnings->count; at += strlen(warnings->items + at) + 1)
            error_warn(json->error, "%s", warnings->items + at);
        text_free(warnings);
        free(batch.jobs.items[i].path);
    }
    ARRAY_FREE(&batch.jobs);
    map_free(&batch.names);
    map_free(&batch.files);
    return ok;
}
