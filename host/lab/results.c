#include "lab/results.h"

#include "base/file.h"
#include "base/number.h"
#include "formats/json.h"
#include "lab/escape.h"
#include "pack/pack.h"
#include "scene/fields.h"

const char *const EXPERIMENT_NAMES[] = {"devices", "threads", "scaling", "accel",     "lanes", "depth",
                                        "sizes",   "rays",    "forms",   "sustained", NULL};
const char *const STATUS_NAMES[] = {"not run", "ok", "skipped", "wrong", "failed", NULL};

static const char FORMAT[] = "glasswing-bench";

typedef enum { AS_TEXT, AS_INTEGER, AS_NUMBER, AS_BOOLEAN, AS_CHOICE } ColumnType;

typedef struct {
    const char *key;
    ColumnType type;
    size_t offset, size;
    const char *const *choices;
    bool optional; /* it is left out where it is zero or empty */
} Column;

#define NAMED(key, record, member, type) key, type, offsetof(record, member), sizeof(((record *)0)->member)
#define COLUMN(record, member, type)                                                                         \
    { NAMED(#member, record, member, type) }

#define OPTIONAL_COLUMN(record, member, type)                                                                \
    { NAMED(#member, record, member, type), NULL, true }

static const Column RUN_COLUMNS[] = {COLUMN(Run, name, AS_TEXT),
                                     COLUMN(Run, date, AS_TEXT),
                                     COLUMN(Run, cpu, AS_TEXT),
                                     COLUMN(Run, cores, AS_INTEGER),
                                     COLUMN(Run, threads, AS_INTEGER),
                                     COLUMN(Run, os, AS_TEXT),
                                     COLUMN(Run, compiler, AS_TEXT),
                                     COLUMN(Run, glasswing, AS_TEXT),
                                     COLUMN(Run, repeats, AS_INTEGER),
                                     {NAMED("limit_seconds", Run, limit, AS_NUMBER)},
                                     COLUMN(Run, complete, AS_BOOLEAN),
                                     OPTIONAL_COLUMN(Run, command, AS_TEXT),
                                     OPTIONAL_COLUMN(Run, power, AS_TEXT),
                                     OPTIONAL_COLUMN(Run, profile, AS_TEXT),
                                     OPTIONAL_COLUMN(Run, efficient_cores, AS_INTEGER),
                                     OPTIONAL_COLUMN(Run, pinned, AS_BOOLEAN),
                                     {0}};
static const Column DEVICE_COLUMNS[] = {
    COLUMN(RunDevice, name, AS_TEXT),   COLUMN(RunDevice, description, AS_TEXT),
    COLUMN(RunDevice, driver, AS_TEXT), COLUMN(RunDevice, kind, AS_TEXT),
    COLUMN(RunDevice, gpu, AS_BOOLEAN), {0}};
static const Column SCENE_COLUMNS[] = {
    COLUMN(RunScene, name, AS_TEXT),       COLUMN(RunScene, hash, AS_TEXT),
    COLUMN(RunScene, integrator, AS_TEXT), COLUMN(RunScene, triangles, AS_NUMBER),
    COLUMN(RunScene, spheres, AS_NUMBER),  {0}};
static const Column CELL_COLUMNS[] = {
    {NAMED("experiment", Cell, experiment, AS_CHOICE), EXPERIMENT_NAMES},
    COLUMN(Cell, scene, AS_TEXT),
    COLUMN(Cell, device, AS_TEXT),
    COLUMN(Cell, threads, AS_INTEGER),
    COLUMN(Cell, lanes, AS_INTEGER),
    {NAMED("accel", Cell, accel, AS_CHOICE), ACCEL_NAMES},
    COLUMN(Cell, width, AS_INTEGER),
    COLUMN(Cell, height, AS_INTEGER),
    COLUMN(Cell, depth, AS_INTEGER),
    COLUMN(Cell, samples, AS_INTEGER),
    COLUMN(Cell, objects, AS_INTEGER),
    {NAMED("status", Cell, status, AS_CHOICE), STATUS_NAMES},
    COLUMN(Cell, note, AS_TEXT),
    COLUMN(Cell, rays, AS_NUMBER),
    COLUMN(Cell, pixels_checked, AS_INTEGER),
    COLUMN(Cell, pixels_wrong, AS_INTEGER),
    {NAMED("load_seconds", Cell, load, AS_NUMBER)},
    {NAMED("build_seconds", Cell, build, AS_NUMBER)},
    {NAMED("compile_seconds", Cell, compile, AS_NUMBER)},
    {NAMED("transfer_seconds", Cell, transfer, AS_NUMBER)},
    OPTIONAL_COLUMN(Cell, variant, AS_TEXT),
    OPTIONAL_COLUMN(Cell, frames, AS_INTEGER),
    OPTIONAL_COLUMN(Cell, joules, AS_NUMBER),
    {0},
};

static void add_value(Text *text, const Column *column, const void *record,
                      void (*add_string)(Text *, const char *)) {
    const void *value = (const char *)record + column->offset;
    if (column->type == AS_TEXT || column->type == AS_CHOICE)
        add_string(text, column->type == AS_TEXT ? value : column->choices[*(const int *)value]);
    else if (column->type == AS_BOOLEAN)
        text_add(text, *(const bool *)value ? "true" : "false");
    else
        text_add(
            text,
            number_exact(column->type == AS_INTEGER ? *(const int *)value : *(const double *)value).text);
}

static bool is_left_out(const Column *column, const void *record) {
    static const char ZEROS[sizeof(double)] = {0};
    return column->optional && memcmp((const char *)record + column->offset, ZEROS,
                                      column->type == AS_TEXT ? 1 : column->size) == 0;
}

/* Leaves the object open. */
static void begin_object(Text *text, size_t index, const char *indent, const Column *columns,
                         const void *record) {
    text_printf(text, "%s\n%s{", index > 0 ? "," : "", indent);
    for (const Column *column = columns; column->key; column++) {
        if (is_left_out(column, record))
            continue;
        text_printf(text, "%s\"%s\": ", column > columns ? ", " : "", column->key);
        add_value(text, column, record, text_add_json);
    }
}

static void write_run(Text *text, const Run *run) {
    text_add(text, ",\n   \"devices\": [");
    for (size_t i = 0; i < run->devices.count; i++) {
        begin_object(text, i, "    ", DEVICE_COLUMNS, &run->devices.items[i]);
        text_add(text, "}");
    }
    text_add(text, "],\n   \"cells\": [");
    for (size_t i = 0; i < run->cells.count; i++) {
        const Cell *cell = &run->cells.items[i];
        begin_object(text, i, "    ", CELL_COLUMNS, cell);
        text_add(text, ", \"trace_seconds\": [");
        for (size_t k = 0; k < cell->trace.count; k++)
            text_printf(text, "%s%s", k > 0 ? ", " : "", number_exact(cell->trace.items[k]).text);
        text_add(text, "]}");
    }
    text_add(text, "],\n   \"scenes\": [");
    for (size_t i = 0; i < run->scenes.count; i++) {
        begin_object(text, i, "    ", SCENE_COLUMNS, &run->scenes.items[i]);
        text_printf(text, ", \"png_base64\": \"%s\"}", text_string(&run->scenes.items[i].picture));
    }
    text_add(text, "]}");
}

bool results_write(const Results *results, const char *path, Error *error) {
    Text text = {0};
    text_printf(&text, "{\"format\": \"%s\", \"version\": %d, \"runs\": [", FORMAT, RESULTS_VERSION);
    for (size_t i = 0; i < results->count; i++) {
        begin_object(&text, i, "  ", RUN_COLUMNS, &results->items[i]);
        write_run(&text, &results->items[i]);
    }
    text_add(&text, "]}\n");
    const bool ok = file_write_text(path, &text, error);
    text_free(&text);
    return ok;
}

static void csv_rows(Text *csv, const Run *run, const Cell *cell) {
    const RunDevice *device = run_device(run, cell->device);
    for (size_t k = 0; k < MAX(cell->trace.count, 1); k++) {
        const char *const leading[] = {run->name, device->description, device->kind};
        for (size_t i = 0; i < COUNT_OF(leading); i++) {
            escape_csv(csv, leading[i]);
            text_add(csv, ",");
        }
        const Column *column = CELL_COLUMNS;
        for (; !column->optional; column++) {
            add_value(csv, column, cell, escape_csv);
            text_add(csv, ",");
        }
        if (k < cell->trace.count)
            text_printf(csv, "%zu,%s", k + 1, number_exact(cell->trace.items[k]).text);
        else
            text_add(csv, ",");
        for (; column->key; column++) {
            text_add(csv, ",");
            add_value(csv, column, cell, escape_csv);
        }
        text_add(csv, "\n");
    }
}

/* The optional columns come last, so that the others never change places. */
void results_csv(const Results *results, Text *csv) {
    text_add(csv, "machine,device_description,device_kind,");
    for (const Column *column = CELL_COLUMNS; column->key; column++)
        text_printf(csv, "%s%s%s", column->optional && !column[-1].optional ? "repeat,trace_seconds," : "",
                    column->key, column[1].key ? "," : "\n");
    for (size_t i = 0; i < results->count; i++)
        for (size_t k = 0; k < results->items[i].cells.count; k++)
            csv_rows(csv, &results->items[i], &results->items[i].cells.items[k]);
}

static const cJSON *require(const Json *json, const cJSON *node, const char *key, int types,
                            const char *wanted) {
    const cJSON *member = cJSON_IsObject(node) ? json_get(node, key) : NULL;
    if (!member)
        (void)JSON_FAIL(json, node, "the required key \"%s\" is missing", key);
    return member && json_expect(json, member, types, wanted) ? member : NULL;
}

static bool read_amount(const Json *json, const cJSON *node, double least, double most) {
    return json_expect(json, node, cJSON_Number, "a number") &&
           ((node->valuedouble >= least && node->valuedouble <= most) ||
            JSON_FAIL(json, node, "it must be from %g to %g", least, most));
}

static bool read_columns(const Json *json, const cJSON *node, const Column *columns, void *record) {
    for (const Column *column = columns; column->key; column++) {
        if (column->optional && !json_get(node, column->key))
            continue;
        void *value = (char *)record + column->offset;
        const bool is_string = column->type == AS_TEXT || column->type == AS_CHOICE,
                   is_boolean = column->type == AS_BOOLEAN;
        const cJSON *member = require(json, node, column->key,
                                      is_string    ? cJSON_String
                                      : is_boolean ? cJSON_True | cJSON_False
                                                   : cJSON_Number,
                                      is_string    ? "a string"
                                      : is_boolean ? "true or false"
                                                   : "a number");
        if (!member || (!is_string && !is_boolean &&
                        !read_amount(json, member, 0, column->type == AS_INTEGER ? 1e9 : 1e18)))
            return false;
        if (column->type == AS_CHOICE &&
            !field_choose(column->choices, member->valuestring, value, json->error))
            return JSON_LOCATE(json, member);
        if (column->type == AS_TEXT)
            text_format(value, column->size, "%s", member->valuestring);
        else if (is_boolean)
            *(bool *)value = cJSON_IsTrue(member);
        else if (column->type == AS_INTEGER)
            *(int *)value = (int)member->valuedouble;
        else if (column->type == AS_NUMBER)
            *(double *)value = member->valuedouble;
    }
    return true;
}

static bool read_device(const Json *json, const cJSON *node, Run *run) {
    RunDevice device = {0};
    return read_columns(json, node, DEVICE_COLUMNS, &device) &&
           (ARRAY_PUSH(&run->devices, device) || FAIL_MEMORY(json->error));
}

static bool read_scene(const Json *json, const cJSON *node, Run *run) {
    if (!ARRAY_PUSH(&run->scenes, (RunScene){0}))
        return FAIL_MEMORY(json->error);
    RunScene *scene = &run->scenes.items[run->scenes.count - 1];
    const cJSON *picture = require(json, node, "png_base64", cJSON_String, "a string");
    if (!picture || !read_columns(json, node, SCENE_COLUMNS, scene))
        return false;
    if (picture->valuestring[strspn(picture->valuestring, BASE64_LETTERS)] != '\0')
        return JSON_FAIL(json, picture, "this is not base64");
    text_add(&scene->picture, picture->valuestring);
    return !scene->picture.failed || FAIL_MEMORY(json->error);
}

static bool read_cell(const Json *json, const cJSON *node, Run *run) {
    if (!ARRAY_PUSH(&run->cells, (Cell){0}))
        return FAIL_MEMORY(json->error);
    Cell *cell = &run->cells.items[run->cells.count - 1];
    const cJSON *trace = require(json, node, "trace_seconds", cJSON_Array, "an array");
    if (!trace || !read_columns(json, node, CELL_COLUMNS, cell))
        return false;
    if (!run_device(run, cell->device))
        return JSON_FAIL(json, node, "its device is not among the run's");
    if (cJSON_GetArraySize(trace) > REPEATS_MOST)
        return JSON_FAIL(json, trace, "there are more than %d samples, the limit", REPEATS_MOST);
    for (const cJSON *sample = trace->child; sample; sample = sample->next)
        if (!read_amount(json, sample, 1e-9, 1e9) ||
            !(ARRAY_PUSH(&cell->trace, sample->valuedouble) || FAIL_MEMORY(json->error)))
            return false;
    return true;
}

static bool read_list(const Json *json, const cJSON *node, const char *key,
                      bool (*read)(const Json *, const cJSON *, Run *), Run *run) {
    const cJSON *list = require(json, node, key, cJSON_Array, "an array");
    bool ok = list != NULL;
    for (const cJSON *item = ok ? list->child : NULL; ok && item; item = item->next)
        ok = read(json, item, run);
    return ok;
}

static bool read_runs(const Json *json, Results *results) {
    const char *format = cJSON_GetStringValue(json_get(json->root, "format"));
    if (!format || strcmp(format, FORMAT) != 0)
        return JSON_FAIL(json, json->root, "this is not a results file from `glasswing bench`");
    const cJSON *version = require(json, json->root, "version", cJSON_Number, "a number");
    if (version && version->valuedouble != RESULTS_VERSION)
        return JSON_FAIL(json, version, "this Glasswing reads version %d, not %g", RESULTS_VERSION,
                         version->valuedouble);
    const cJSON *runs = version ? require(json, json->root, "runs", cJSON_Array, "an array") : NULL;
    bool ok = runs && (runs->child || JSON_FAIL(json, runs, "there are none"));
    for (const cJSON *node = ok ? runs->child : NULL; ok && node; node = node->next) {
        if (!ARRAY_PUSH(results, (Run){0}))
            return FAIL_MEMORY(json->error);
        Run *run = &results->items[results->count - 1];
        ok = read_columns(json, node, RUN_COLUMNS, run) &&
             read_list(json, node, "devices", read_device, run) &&
             read_list(json, node, "scenes", read_scene, run) &&
             read_list(json, node, "cells", read_cell, run);
    }
    return ok;
}

bool results_read(const char *path, Results *results, Error *error) {
    const Path file = file_is_folder(path) ? path_join(path, "results.json") : path_of(path);
    Json json;
    const bool ok = json_open(&json, file.text, error) && read_runs(&json, results);
    json_close(&json);
    return ok;
}

void results_free(Results *results) {
    for (size_t r = 0; r < results->count; r++) {
        Run *run = &results->items[r];
        for (size_t i = 0; i < run->cells.count; i++)
            free(run->cells.items[i].trace.items);
        for (size_t i = 0; i < run->scenes.count; i++)
            text_free(&run->scenes.items[i].picture);
        free(run->cells.items);
        free(run->scenes.items);
        free(run->devices.items);
    }
    ARRAY_FREE(results);
}

const RunDevice *run_device(const Run *run, const char *name) {
    for (size_t i = 0; i < run->devices.count; i++)
        if (strcmp(run->devices.items[i].name, name) == 0)
            return &run->devices.items[i];
    return NULL;
}

const RunScene *run_scene(const Run *run, const char *name) {
    for (size_t i = 0; i < run->scenes.count; i++)
        if (strcmp(run->scenes.items[i].name, name) == 0)
            return &run->scenes.items[i];
    return NULL;
}

Estimate cell_estimate(const Cell *cell) {
    double sorted[REPEATS_MOST];
    memcpy(sorted, cell->trace.items, cell->trace.count * sizeof *sorted);
    statistics_sort(sorted, cell->trace.count);
    return statistics_estimate(sorted, cell->trace.count);
}

bool cell_is_looser(const Cell *cell, double share) {
    const Estimate e = cell_has_score(cell) ? cell_estimate(cell) : (Estimate){0};
    return e.high - e.low > share * e.median;
}
