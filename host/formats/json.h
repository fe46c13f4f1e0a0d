/* JSON through cJSON, with what cJSON lacks: comments, trailing commas, limits, and errors that say where. */
#ifndef FORMATS_JSON_H
#define FORMATS_JSON_H

#include "base/text.h"

#include <cjson/cJSON.h>

typedef struct {
    const char *name; /* of the file, for messages */
    Bytes text;
    cJSON *root;
    Error *error;
} Json;

/* The root must be an object. Call json_close on failure too. */
bool json_open(Json *json, const char *path, Error *error);
bool json_parse(Json *json, const char *name, const char *text, Error *error);
bool json_parse_bytes(Json *json, const char *name, const void *bytes, size_t size, Error *error);
void json_close(Json *json);

bool json_save(const cJSON *root, const char *path, Error *error);

/* Puts "file:line: path.to.key: " before the error's message. */
void json_locate(const Json *json, const cJSON *node);

#define JSON_LOCATE(json, node) (json_locate(json, node), false)
#define JSON_FAIL(json, node, ...) (error_describe((json)->error, __VA_ARGS__), JSON_LOCATE(json, node))

/* Fails unless `node` has one of cJSON's `types`; `wanted` puts them in words. */
bool json_expect(const Json *json, const cJSON *node, int types, const char *wanted);

/* Fails unless `node` is an object whose keys are distinct and among `keys`, which end at a null. */
bool json_check_keys(const Json *json, const cJSON *node, const char *const *keys);

/* Null if absent. Letter case matters. */
const cJSON *json_get(const cJSON *object, const char *key);

/* An array of exactly `count` numbers. */
bool json_numbers(const Json *json, const cJSON *node, int count, double *numbers);

#endif
