#include "lab/suite.h"

#include "base/system.h"
#include "formats/json.h"
#include "scene/fields.h"
#include "scene/limits.h"

/* Every count on a small machine, and about 16 of them on a large one. */
static Steps thread_steps(bool quick) {
    const Machine machine = system_machine();
    const int most = MIN(2 * machine.threads, LIMIT_THREADS), stride = MAX(machine.threads / 4, 1);
    Steps steps = {{0}, 0};
    for (int n = 1; n <= most && steps.count < STEPS_MOST; n++)
        if ((n & (n - 1)) == 0 || n == machine.cores || (!quick && n <= MIN(machine.cores, 4)) ||
            n == machine.threads || n == most || (!quick && (most <= 16 || n % stride == 0)))
            steps.values[steps.count++] = n;
    return steps;
}

Suite suite_default(bool quick) {
    /* Six samples are the fewest that give a 95% interval for a median. */
    const Suite full = {(1U << EXPERIMENT_SUSTAINED) - 1,
                        .repeats = 6,
                        .sample_seconds = 0.06,
                        .sustain_seconds = 60,
                        .limit = 0.4,
                        .threads = thread_steps(false),
                        .sizes = {{100, 200, 500, 1000}, 4},
                        .objects = {{2, 16, 256, 4096, 65536, 1000000}, 6},
                        .depths = {{1, 2, 3, 4, 6}, 5}};
    const Suite brief = {full.experiments & ~(1U << EXPERIMENT_FORMS),
                         .sample_seconds = 0.008,
                         .sustain_seconds = 10,
                         .width = 256,
                         .height = 256,
                         .repeats = 6,
                         .limit = 0.1,
                         .quick = true,
                         .threads = thread_steps(true),
                         .sizes = {{100, 200, 500}, 3},
                         .objects = {{2, 16, 256, 4096}, 4},
                         .depths = {{1, 3, 6}, 3}};
    return quick ? brief : full;
}

void suite_free(Suite *suite) {
    ARRAY_FREE(&suite->scenes);
    text_free(&suite->kernel);
}

bool suite_choose_experiments(Suite *suite, const char *list, Error *error) {
    suite->experiments = 0;
    for (const char *rest = list; rest;) {
        char name[64];
        int index;
        rest = text_next_item(rest, name, sizeof name);
        if (!field_choose(EXPERIMENT_NAMES, name, &index, error))
            return false;
        suite->experiments |= 1U << index;
    }
    return true;
}

static bool read_number(const Json *json, const cJSON *node, FieldType type, double low, double high,
                        double *value) {
    *value = node ? node->valuedouble : *value;
    return !node || (json_expect(json, node, cJSON_Number, "a number") &&
                     (field_check(&(Field){.type = type, .low = low, .high = high}, value, 1, json->error) ||
                      JSON_LOCATE(json, node)));
}

static bool read_integer(const Json *json, const cJSON *node, int high, int *value) {
    double number = *value;
    const bool ok = read_number(json, node, FIELD_INTEGER, 1, high, &number);
    *value = ok ? (int)number : *value;
    return ok;
}

static bool expect_list(const Json *json, const cJSON *list) {
    return json_expect(json, list, cJSON_Array, "an array") &&
           ((list->child && cJSON_GetArraySize(list) <= STEPS_MOST) ||
            JSON_FAIL(json, list, "it must hold from 1 to %d items", STEPS_MOST));
}

static bool read_steps(const Json *json, const char *key, int high, Steps *steps) {
    const cJSON *list = json_get(json->root, key);
    if (!list || !expect_list(json, list))
        return !list;
    steps->count = 0;
    for (const cJSON *item = list->child; item; item = item->next) {
        int *value = &steps->values[steps->count++];
        if (!read_integer(json, item, high, value) ||
            (steps->count > 1 && *value <= value[-1] && !JSON_FAIL(json, item, "the values must rise")))
            return false;
    }
    return true;
}

static bool read_name(const Json *json, const cJSON *item, const char *key, Suite *suite) {
    const char *name = item->valuestring;
    if (strcmp(key, "scenes") == 0)
        return ARRAY_PUSH(&suite->scenes, path_join(path_folder(json->name).text, name)) ||
               FAIL_MEMORY(json->error);
    if (strcmp(key, "devices") == 0) {
        const size_t used = strlen(suite->devices);
        return (device_name_is_valid(name) && text_format(suite->devices + used, sizeof suite->devices - used,
                                                          "%s%s", used > 0 ? "," : "", name)) ||
               JSON_FAIL(json, item, "\"%.80s\" is not a device", name);
    }
    int index;
    if (!field_choose(EXPERIMENT_NAMES, name, &index, json->error))
        return JSON_LOCATE(json, item);
    suite->experiments |= 1U << index;
    return true;
}

static bool read_names(const Json *json, const char *key, Suite *suite) {
    const cJSON *list = json_get(json->root, key);
    bool ok = !list || expect_list(json, list);
    for (const cJSON *item = list ? list->child : NULL; ok && item; item = item->next)
        ok = json_expect(json, item, cJSON_String, "a string") && read_name(json, item, key, suite);
    return ok;
}

static bool read_suite(const Json *json, Suite *suite) {
    static const char *const KEYS[] = {"experiments", "scenes",  "devices", "width",   "height",
                                       "samples",     "repeats", "limit",   "threads", "sizes",
                                       "objects",     "depths",  NULL};
    const cJSON *root = json->root;
    suite->experiments = json_get(root, "experiments") ? 0 : suite->experiments;
    suite->exact_repeats = json_get(root, "repeats") != NULL;
    return json_check_keys(json, root, KEYS) && read_names(json, "experiments", suite) &&
           read_names(json, "scenes", suite) && read_names(json, "devices", suite) &&
           read_integer(json, json_get(root, "width"), 16384, &suite->width) &&
           read_integer(json, json_get(root, "height"), 16384, &suite->height) &&
           read_integer(json, json_get(root, "samples"), LIMIT_SAMPLES, &suite->samples) &&
           read_integer(json, json_get(root, "repeats"), REPEATS_MOST, &suite->repeats) &&
           read_number(json, json_get(root, "limit"), FIELD_NUMBER, 1e-6, 1e6, &suite->limit) &&
           read_steps(json, "threads", LIMIT_THREADS, &suite->threads) &&
           read_steps(json, "sizes", 16384, &suite->sizes) &&
           read_steps(json, "objects", LIMIT_OBJECTS - 1, &suite->objects) &&
           read_steps(json, "depths", DEEPEST_DEPTH, &suite->depths);
}

bool suite_read(const char *path, Suite *suite, Error *error) {
    Json json;
    const bool ok = json_open(&json, path, error) && read_suite(&json, suite);
    json_close(&json);
    return ok;
}
