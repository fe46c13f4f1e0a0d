/* The public functions for statistics. */
#include "api/handles.h"
#include "base/number.h"
#include "formats/json.h"

static void write_devices(const Renderer *renderer, uint64_t samples, Text *text) {
    for (size_t i = 0; i < renderer->members.count; i++) {
        const Member *member = &renderer->members.items[i];
        const DeviceInfo *info = &member->device->info;
        text_printf(text, "%s{\"name\": \"%s\", \"description\": ", i > 0 ? ", " : "", info->name);
        text_add_json(text, info->label);
        text_printf(text, ", \"kind\": \"%s\", \"threads\": %d, \"lanes\": %d, \"share\": %s, \"failed\": %s",
                    device_kind_name(info->kind), info->threads, info->lanes,
                    number_exact(samples > 0 ? (double)member->rays.of[COUNT_EYE] / (double)samples : 0).text,
                    member->failed ? "true" : "false");
        text_printf(text, *info->tuning ? ", \"kernel\": \"%s\"}" : "}", info->tuning);
    }
}

const char *gw_renderer_stats(gw_renderer *renderer) {
    static const char *const RAYS[COUNT_KINDS] = {"eye", "eye_hits", "reflection", "refraction", "shadow"};
    static const char *const PHASES[] = {"load", "open", "build", "compile", "transfer", "trace"};
    const Renderer *r = &renderer->renderer;
    const Settings *settings = &renderer->settings;
    const Rays rays = renderer_rays(r);
    const double seconds[] = {renderer->load_seconds, renderer->open_seconds, r->costs.build,
                              r->costs.compile,       r->costs.transfer,      r->costs.trace};
    Text *text = &renderer->stats;
    text_free(text);
    text_add(text, "{\"device\": \"");
    for (size_t i = 0, named = 0; i < r->members.count; i++)
        if (!r->members.items[i].failed)
            text_printf(text, "%s%s", named++ > 0 ? "," : "", r->members.items[i].device->info.name);
    text_printf(text, "\", \"threads\": %d, \"lanes\": %d, \"accel\": \"%s\", ", renderer_device(r)->threads,
                renderer_device(r)->lanes, ACCEL_NAMES[r->packs[0].accel]);
    text_printf(text, "\"render\": {\"width\": %d, \"height\": %d, \"samples\": %d, \"depth\": %d}, ",
                settings->width, settings->height, settings->samples, settings->depth);
    text_printf(text, "\"scene\": {\"triangles\": %llu, \"spheres\": %llu}, \"rays\": {",
                (unsigned long long)renderer->counts.triangles, (unsigned long long)renderer->counts.spheres);
    for (int i = 0; i < COUNT_KINDS; i++)
        text_printf(text, "\"%s\": %llu, ", RAYS[i], (unsigned long long)rays.of[i]);
    text_printf(text, "\"total\": %llu}, \"seconds\": {", (unsigned long long)rays_total(&rays));
    for (size_t i = 0; i < COUNT_OF(PHASES); i++)
        text_printf(text, "%s\"%s\": %s", i > 0 ? ", " : "", PHASES[i],
                    number_exact(round(seconds[i] * 1e9) / 1e9).text);
    text_add(text, "}, \"devices\": [");
    write_devices(r, rays.of[COUNT_EYE], text);
    text_add(text, "]}");
    return text->failed ? NULL : text->items;
}

double gw_renderer_stat(gw_renderer *renderer, const char *name) {
    cJSON *stats = cJSON_Parse(gw_renderer_stats(renderer));
    char section[32];
    const char *dot = strchr(name, '.');
    text_format(section, sizeof section, "%.*s", dot ? (int)(dot - name) : 0, name);
    const cJSON *node = dot ? json_get(json_get(stats, section), dot + 1) : json_get(stats, name);
    const double value = node && cJSON_IsNumber(node) ? node->valuedouble : (double)NAN;
    cJSON_Delete(stats);
    return value;
}
