/* A latitude-longitude image of all directions, made ready to be a background and a light. */
#ifndef SCENE_PANORAMA_H
#define SCENE_PANORAMA_H

#include "scene/texture.h"

/* The image; copies blurred by GGX lobes of roughness 0.1, 0.2, 0.4, 0.6, 0.8 and 1; its cosine-weighted
 * mean. */
enum { PANORAMA_LEVELS = 8 };

typedef struct {
    int width, height;
    uint32_t *texels; /* Radiance texels, in rows from the bottom */
} PanoramaLevel;

typedef struct {
    const char *path; /* or a preset's name */
    uint64_t id;
    PanoramaLevel levels[PANORAMA_LEVELS];
    /* Cumulative chances in step with the light: of the rows, and then within each row. Each run starts with
     * 0. */
    int columns, rows;
    float *chances;
} Panorama;

extern const char *const PANORAMA_PRESETS[];

/* Fills row `y`, counted from the top. Any thread may call it. */
typedef void (*PanoramaPainter)(const void *context, size_t y, uint32_t *texels);

/* These give null if memory runs out. */
Panorama *panorama_paint(int width, int height, PanoramaPainter paint, const void *context);
Panorama *panorama_create(const Pixels *pixels);
Panorama *panorama_preset(int preset);
void panorama_free(Panorama *panorama);

static inline size_t panorama_chance_count(const Panorama *p) {
    return (size_t)(p->rows + 1) + (size_t)p->rows * (size_t)(p->columns + 1);
}

/* The direction at a place in the image; both coordinates run from 0 to 1, v upwards. */
static inline Vec3 panorama_direction(double u, double v) {
    return vec3(-sin(PI * v) * sin(2 * PI * u), -cos(PI * v), sin(PI * v) * cos(2 * PI * u));
}

#endif
