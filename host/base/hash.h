/* A quick 64-bit hash, for noticing changes and keying caches; and a map from strings to numbers. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Chain calls by passing the last result as `seed`. */
uint64_t hash_bytes(uint64_t seed, const void *data, size_t size);
/* Quicker on long runs, for noticing changes. Its values differ from those of hash_bytes, which files hold.
 */
uint64_t hash_much(uint64_t seed, const void *data, size_t size);
uint64_t hash_text(uint64_t seed, const char *text);

/* Advances `state` and returns a number in [0, 1). */
double hash_random(uint64_t *state);

typedef struct {
    char *key;
    int value;
} MapEntry;

/* Zeroed is empty. Keys are copied. */
typedef struct {
    MapEntry *entries;
    size_t count, capacity;
} Map;

/* -1 if absent. */
int map_get(const Map *map, const char *key);
bool map_put(Map *map, const char *key, int value);
void map_free(Map *map);

#endif
