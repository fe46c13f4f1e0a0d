#include "lab/fingerprint.h"

#include "base/hash.h"
#include "base/text.h"
#include "scene/fields.h"

#define HASH_ARRAY(hash, a) hash_bytes(hash, (a).items, (a).count * sizeof *(a).items)

/* These count only where they are not at their defaults. */
static bool is_later(const Record *record, const Field *field) {
    static const char *const KEYS[] = {"caustics",  "transparent",  "orthographic",   "range",
                                       "opacity",   "absorption",   "thin",           "unlit",
                                       "one_sided", "vertex_alpha", "shadow_catcher", NULL};
    return text_find(KEYS, field->key) >= 0 || (record == &OBJECT_RECORD && strcmp(field->key, "up") == 0);
}

static uint64_t hash_image(uint64_t hash, const Texture *image) {
    const size_t count = (size_t)image->width * (size_t)image->height;
    uint32_t *srgb = image->kind == TEXTURE_COLOR && !image->hdr ? calloc(count, sizeof *srgb) : NULL,
             bytes[1024];
    for (uint32_t root = 0; root < COUNT_OF(bytes); root++)
        bytes[root] = srgb_byte(texture_decode(image, root).x);
    for (size_t i = 0; srgb && i < count; i++)
        srgb[i] = bytes[image->texels[i] & 1023] | bytes[image->texels[i] >> 10 & 1023] << 8 |
                  bytes[image->texels[i] >> 20] << 16;
    hash = hash_bytes(hash, srgb ? srgb : image->texels, count * sizeof *srgb);
    free(srgb);
    return hash;
}

static uint64_t hash_paint(uint64_t hash, const Paint *p, const ImageMap *map) {
    const ImageMap m = map ? *map : map_default(MAP_COLOR, NULL);
    const double numbers[] = {map ? 2 : p->kind, m.wrap,      p->color.x, p->color.y, p->color.z,
                              p->odd.x,          p->odd.y,    p->odd.z,   p->size,    m.scale[0],
                              m.scale[1],        m.offset[0], m.offset[1]};
    hash = hash_bytes(hash, numbers, sizeof numbers);
    return map ? hash_image(hash, map->image) : hash;
}

static size_t value_size(const Field *field) {
    return field_width(field) > 0            ? (size_t)field_width(field) * sizeof(double)
           : field->type == FIELD_ABSORPTION ? sizeof(Absorption)
           : field->type == FIELD_BOOLEAN    ? sizeof(bool)
           : field->type == FIELD_INTEGER || field->type == FIELD_CHOICE || field->type == FIELD_MATERIAL
               ? sizeof(int)
               : 0;
}

static uint64_t hash_record(uint64_t hash, const Record *record, const void *item, const void *defaults) {
    hash += (uint64_t)record_kind(record, item);
    for (const Field *field = record->fields; field < record->fields + record->count; field++) {
        const void *value = field_of(field, item);
        const Ior *ior = value;
        if (!field_applies(field, record_kind(record, item)) || strcmp(field->key, "solid") == 0)
            continue;
        const ImageMap *map = field->map != 0 ? ((const Material *)item)->maps[field->map - 1] : NULL;
        if (map && (field->type != FIELD_PAINT || map->rotation != 0 || map->nearest || map->wrap_v >= 0))
            hash = hash_image(hash_record(hash, &MAP_RECORD, map, map), map->image);
        if (field->type == FIELD_PAINT)
            hash = hash_paint(hash, value, map);
        else if (field->type == FIELD_IOR)
            hash = ior->kind == IOR_NUMBER ? hash_bytes(hash, &ior->number, sizeof ior->number)
                                           : hash_bytes(hash, &ior->terms, sizeof ior->terms);
        else if (value_size(field) > 0 && (!is_later(record, field) ||
                                           memcmp(value, field_of(field, defaults), value_size(field)) != 0))
            hash = hash_bytes(hash, value, value_size(field));
    }
    return hash;
}

static uint64_t hash_mesh(uint64_t hash, const Mesh *mesh) {
    for (size_t i = 0; i < mesh->parts.count; i++) {
        const Part *part = &mesh->parts.items[i];
        hash = hash_bytes(hash, &part->placement, sizeof part->placement);
        hash = i == 0 || part->mesh != part[-1].mesh ? hash_mesh(hash, part->mesh) : hash;
    }
    hash = HASH_ARRAY(HASH_ARRAY(HASH_ARRAY(HASH_ARRAY(hash, mesh->positions), mesh->faces), mesh->uvs),
                      mesh->colors);
    for (size_t i = 0; mesh->parts.count == 0 && i < mesh->materials.count; i++)
        hash = hash_record(hash, &MATERIAL_RECORD, &mesh->materials.items[i], &MATERIAL_DEFAULT);
    return HASH_ARRAY(hash, mesh->normals);
}

uint64_t scene_fingerprint(const Scene *scene) {
    const Environment *environment = &scene->environment;
    uint64_t hash = hash_record(hash_bytes(0, &scene->background, sizeof scene->background), &SETTINGS_RECORD,
                                &scene->settings, &SETTINGS_DEFAULT);
    if (environment->panorama) {
        const PanoramaLevel *image = &environment->panorama->levels[0];
        hash = hash_bytes(hash_record(hash, &ENVIRONMENT_RECORD, environment, environment), image->texels,
                          (size_t)image->width * (size_t)image->height * sizeof *image->texels);
    }
    if (scene->cameras.count > 0)
        hash = hash_record(hash, &CAMERA_RECORD, &scene->cameras.items[0], &CAMERA_DEFAULT);
    for (size_t i = 0; i < scene->materials.count; i++)
        hash = hash_record(hash, &MATERIAL_RECORD, &scene->materials.items[i], &MATERIAL_DEFAULT);
    const Light plain = light_default(LIGHT_POINT);
    for (size_t i = 0; i < scene->lights.count; i++)
        hash = hash_record(hash, &LIGHT_RECORD, &scene->lights.items[i], &plain);
    const Object model = object_default(OBJECT_MESH);
    const Mesh *last = NULL;
    for (size_t i = 0; i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        hash = hash_record(hash, &OBJECT_RECORD, object, &model);
        for (const Replacement *r = object->kind == OBJECT_MESH ? object->replacements : NULL; r && r->name;
             r++)
            hash = hash_text(hash + (uint64_t)r->material, r->name);
        if (object->kind == OBJECT_MESH && object->mesh != last)
            hash = hash_mesh(hash, last = object->mesh);
    }
    return hash;
}
