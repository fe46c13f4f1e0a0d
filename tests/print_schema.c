/* Prints docs/scene.schema.json from the tables that the reader uses. */
#include "base/text.h"
#include "scene/fields.h"

#include <stdio.h>

/* Single quotes stand for double ones until the end. */
static Text out;

static void numbers(const Field *f, int count) {
    if (count > 1)
        text_printf(&out, "{'type': 'array', 'minItems': %d, 'maxItems': %d, 'items': ", count, count);
    text_printf(&out, "{'type': '%s', 'minimum': %.12g, 'maximum': %.12g}%s",
                f->type == FIELD_INTEGER || f->type == FIELD_WHOLE ? "integer" : "number", f->low, f->high,
                count > 1 ? "}" : "");
}

static void choices(const char *const *names) {
    for (int i = 0; names[i]; i++)
        text_printf(&out, "%s'%s'", i ? ", " : "{'enum': [", names[i]);
    text_add(&out, "]}");
}

static void record(const Record *r, int kind, const Field *factor);

static void value(const Field *f) {
    if (f->type == FIELD_ABSORPTION) {
        record(&ABSORPTION_RECORD, 0, NULL);
        return;
    }
    static const char *const FIXED[FIELD_MESH + 1] = {
        [FIELD_BOOLEAN] = "{'type': 'boolean'}",
        [FIELD_NAME] = "{'type': 'string'}",
        [FIELD_MESH] = "{'type': 'string'}",
        [FIELD_IMAGE] = "{'type': 'string'}",
        [FIELD_PANORAMA] = "{'type': 'string'}",
        [FIELD_REPLACEMENTS] = "{'type': 'object', 'additionalProperties': {'anyOf': [{'type': 'string'}, "
                               "{'$ref': '#/$defs/material'}]}}",
        [FIELD_COLOR] = "{'$ref': '#/$defs/color'}",
        [FIELD_MATERIAL] = "{'type': 'string'}, {'$ref': '#/$defs/material'}",
        [FIELD_PAINT] = "{'$ref': '#/$defs/color'}, {'type': 'object', 'additionalProperties': false, "
                        "'required': ['checker'], 'properties': {'checker': {'type': 'array', 'minItems': 2, "
                        "'maxItems': 2, 'items': {'$ref': '#/$defs/color'}}, 'size': {'type': 'number', "
                        "'exclusiveMinimum': 0}}}",
        [FIELD_IOR] =
            "{'const': 'air'}, {'type': 'object', 'additionalProperties': false, 'required': ['sellmeier'], "
            "'properties': {'sellmeier': {'type': 'object', 'required': ['b', 'c'], "
            "'maxProperties': 2, 'additionalProperties': {'type': 'array', 'minItems': 1, "
            "'maxItems': 3, 'items': {'type': 'number'}}}}}, ",
    };
    text_add(&out, FIXED[f->type] ? FIXED[f->type] : "");
    if (f->type == FIELD_IOR || f->type == FIELD_SCALE || f->type == FIELD_PAIR) {
        numbers(f->type == FIELD_IOR ? &IOR_NUMBER_FIELD : f, 1);
        text_add(&out, ", ");
    }
    if (f->type == FIELD_IOR || f->choices) {
        choices(f->choices ? f->choices : GLASS_NAMES);
    } else if (f->type == FIELD_CORNERS || f->type == FIELD_UVS) {
        text_add(&out, "{'type': 'array', 'minItems': 3, 'maxItems': 3, 'items': ");
        numbers(f, field_width(f) / 3);
        text_add(&out, "}");
    } else if (!FIXED[f->type]) {
        numbers(f, field_width(f));
    }
}

static void forms(const Field *f) {
    if (f->type != FIELD_MAP)
        value(f);
    if (f->map == 0)
        return;
    text_add(&out, f->type != FIELD_MAP ? ", " : "");
    record(&MAP_RECORD, f->map - 1, f->type != FIELD_MAP ? f : NULL);
}

/* An image's keys are described once, for a colour. */
static void record(const Record *r, int kind, const Field *factor) {
    const char *comma = r->kinds ? "," : "";
    Text required = {0};
    text_add(&out, "{'type': 'object', 'additionalProperties': false, 'properties': {");
    if (r->kinds) {
        text_printf(&out, "'type': {'const': '%s'}", r->kinds[kind]);
        text_add(&required, "'type'");
    }
    for (const Field *f = r->fields; f < r->fields + r->count; f++) {
        if (!field_applies(f, kind))
            continue;
        text_printf(&out, "%s%s'%s': {'description': '", comma, r == &MAP_RECORD ? " " : "\n    ", f->key);
        comma = ",";
        for (const char *c = r == &MAP_RECORD && kind != MAP_COLOR ? "" : f->help; *c; c++)
            text_append(&out, *c == '\'' ? "`" : c, 1);
        text_add(&out, "', 'anyOf': [");
        forms(f);
        text_add(&out, "]}");
        if (f->required)
            text_printf(&required, "%s'%s'", required.count > 0 ? ", " : "", f->key);
    }
    if (factor) {
        text_add(&out, ", 'factor': ");
        value(factor->type == FIELD_NUMBER ? factor : &BACKGROUND_FIELD);
    }
    text_printf(&out, "}, 'required': [%s]}", text_string(&required));
    text_free(&required);
}

static void list(const char *key, const Record *r) {
    text_printf(&out, ",\n '%s': {'type': 'array', 'items': {'anyOf': [", key);
    for (int kind = 0; r->kinds ? r->kinds[kind] != NULL : kind == 0; kind++) {
        text_add(&out, kind ? ",\n  " : "\n  ");
        record(r, kind, NULL);
    }
    text_add(&out, "]}}");
}

int main(void) {
    text_add(
        &out,
        "{'$schema': 'https://json-schema.org/draft/2020-12/schema', 'title': 'Glasswing scene',\n'$defs': "
        "{\n 'color': {'anyOf': [{'type': 'string', 'pattern': '^#[0-9a-fA-F]{6}$'}, ");
    numbers(&BACKGROUND_FIELD, 3);
    text_add(&out, "]},\n 'material': ");
    text_add(&out, "{'anyOf': [");
    record(&MATERIAL_RECORD, MODEL_PHONG, NULL);
    text_add(&out, ",\n  {'anyOf': [{'required': ['metallic']}, {'required': ['roughness']}], 'allOf': [");
    record(&MATERIAL_RECORD, MODEL_PHYSICAL, NULL);
    text_add(&out, "]}]},\n  'environment': ");
    record(&ENVIRONMENT_RECORD, 0, NULL);
    text_add(&out, "},\n'type': 'object', 'additionalProperties': false, 'properties': {\n '$schema': {}, "
                   "'version': {'const': 1}, 'background': {'anyOf': [{'$ref': '#/$defs/color'}, {'$ref': "
                   "'#/$defs/environment'}]},\n 'materials': "
                   "{'type': 'object', 'additionalProperties': {'$ref': '#/$defs/material'}},\n 'render': ");
    record(&SETTINGS_RECORD, 0, NULL);
    list("cameras", &CAMERA_RECORD);
    list("lights", &LIGHT_RECORD);
    list("objects", &OBJECT_RECORD);
    text_add(&out, "}}\n");
    for (const char *c = text_string(&out); *c; c++)
        putchar(*c == '\'' ? '"' : *c == '`' ? '\'' : *c);
    return out.failed;
}
