#include "base/hash.h"

#include "base/text.h"

static uint64_t mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

uint64_t hash_bytes(uint64_t seed, const void *data, size_t size) {
    const unsigned char *bytes = data;
    uint64_t hash = mix(seed + size + 1), word = 0;
    for (; size >= sizeof word; size -= sizeof word, bytes += sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = (hash << 27 | hash >> 37) * 5 + mix(word);
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | *bytes++;
    return mix(hash ^ word);
}

uint64_t hash_much(uint64_t seed, const void *data, size_t size) {
    const unsigned char *bytes = data;
    uint64_t lanes[4] = {seed, seed + 1, seed + 2, size};
    for (; size >= sizeof lanes; size -= sizeof lanes) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++, bytes += sizeof *lanes) {
            uint64_t word;
            memcpy(&word, bytes, sizeof word);
            __extension__ const unsigned __int128 product =
                (unsigned __int128)((lanes[i] + 0x9e3779b97f4a7c15U) ^ word) * 0xbf58476d1ce4e5b9U;
            lanes[i] = (uint64_t)product ^ (uint64_t)(product >> 64);
        }
    }
    return hash_bytes(hash_bytes(seed, lanes, sizeof lanes), bytes, size);
}

uint64_t hash_text(uint64_t seed, const char *text) { return hash_bytes(seed, text, strlen(text)); }

double hash_random(uint64_t *state) {
    *state += 0x9e3779b97f4a7c15U;
    return (double)(mix(*state) >> 11) * 0x1p-53;
}

static MapEntry *slot_for(const Map *map, const char *key) {
    size_t at = (size_t)hash_text(0, key) & (map->capacity - 1);
    while (map->entries[at].key && strcmp(map->entries[at].key, key) != 0)
        at = (at + 1) & (map->capacity - 1);
    return &map->entries[at];
}

int map_get(const Map *map, const char *key) {
    const MapEntry *entry = map->count > 0 ? slot_for(map, key) : NULL;
    return entry && entry->key ? entry->value : -1;
}

static bool map_grow(Map *map) {
    Map grown = {NULL, map->count, MAX(16, map->capacity * 2)};
    grown.entries = calloc(grown.capacity, sizeof *grown.entries);
    if (!grown.entries)
        return false;
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].key)
            *slot_for(&grown, map->entries[i].key) = map->entries[i];
    free(map->entries);
    *map = grown;
    return true;
}

bool map_put(Map *map, const char *key, int value) {
    if (map->count * 2 >= map->capacity && !map_grow(map))
        return false;
    MapEntry *entry = slot_for(map, key);
    if (!entry->key) {
        entry->key = text_copy(key);
        map->count += entry->key != NULL;
    }
    entry->value = value;
    return entry->key != NULL;
}

void map_free(Map *map) {
    for (size_t i = 0; i < map->capacity; i++)
        free(map->entries[i].key);
    free(map->entries);
    *map = (Map){0};
}
