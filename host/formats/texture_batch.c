#include "formats/texture_batch.h"

#include "base/system.h"
#include "base/thread.h"
#include "formats/images.h"
#include "formats/locate.h"
#include "scene/fields.h"
#include "scene/limits.h"

bool texture_batch_add(TextureBatch *batch, const char *path, const Bytes *embedded, TextureKind kind) {
    const Path key = embedded ? path_of(path) : file_resolve(path);
    TextureJob job = {NULL, kind, embedded ? *embedded : (Bytes){0}, embedded ? embedded->count : 0};
    if (map_get(&batch->listed[kind], key.text) >= 0 || assets_find_texture(batch->assets, key.text, kind) ||
        (!embedded && !file_measure(path, LIMIT_TEXTURE_BYTES, &job.size, &(Error){0})))
        return true;
    job.path = text_copy(key.text);
    if (job.path && map_put(&batch->listed[kind], key.text, 0) && ARRAY_PUSH(&batch->jobs, job))
        return true;
    free(job.path);
    return false;
}

static bool add_material(TextureBatch *batch, const cJSON *material, const char *folder) {
    bool ok = true;
    for (const cJSON *term = cJSON_IsObject(material) ? material->child : NULL; ok && term;
         term = term->next) {
        const char *name = cJSON_IsObject(term) ? cJSON_GetStringValue(json_get(term, "image")) : NULL;
        const Field *field = name ? record_field(&MATERIAL_RECORD, MODEL_PHYSICAL, term->string) : NULL;
        if (field && field->map != 0)
            ok = texture_batch_add(batch, locate_exactly(folder, name).text, NULL,
                                   map_texture_kind(field->map - 1));
    }
    return ok;
}

static bool add_materials(TextureBatch *batch, const cJSON *owner, const char *folder) {
    const cJSON *material, *materials = json_get(owner, "materials");
    bool ok = true;
    cJSON_ArrayForEach (material, materials)
        ok = ok && add_material(batch, material, folder);
    return ok;
}

bool texture_batch_add_scene(TextureBatch *batch, const cJSON *root, const char *folder) {
    const cJSON *object, *objects = json_get(root, "objects");
    bool ok = add_materials(batch, root, folder);
    cJSON_ArrayForEach (object, objects)
        ok = ok && add_material(batch, json_get(object, "material"), folder) &&
             add_materials(batch, object, folder);
    return ok;
}

static void load(void *context, size_t index) {
    const TextureBatch *batch = context;
    const TextureJob *job = &batch->jobs.items[index];
    if (job->embedded.count > 0)
        texture_embed(batch->assets, job->path, &job->embedded, job->kind, &(Error){0});
    else
        texture_load(batch->assets, job->path, job->kind, &(Error){0});
}

static int larger_first(const void *a, const void *b) {
    const TextureJob *x = a, *y = b;
    return (x->size < y->size) - (x->size > y->size);
}

void texture_batch_finish(TextureBatch *batch) {
    if (batch->jobs.count > 1) {
        qsort(batch->jobs.items, batch->jobs.count, sizeof *batch->jobs.items, larger_first);
        thread_share(system_threads(), batch->jobs.count, load, batch);
    }
    for (size_t i = 0; i < batch->jobs.count; i++)
        free(batch->jobs.items[i].path);
    ARRAY_FREE(&batch->jobs);
    for (int kind = 0; kind < TEXTURE_KINDS; kind++)
        map_free(&batch->listed[kind]);
}
