/* The most that Glasswing accepts. docs/files.md lists these for users. */
#ifndef SCENE_LIMITS_H
#define SCENE_LIMITS_H

#include <stdint.h>

#define LIMIT_SCENE_BYTES ((uint64_t)1 << 30)
#define LIMIT_MODEL_BYTES ((uint64_t)4 << 30)
#define LIMIT_TEXTURE_BYTES ((uint64_t)1 << 30)

/* Products of three such numbers, and of one with a clamped reciprocal, must fit in a float. */
#define LIMIT_COORDINATE 1e12
#define LIMIT_SMALLEST 1e-12
#define LIMIT_BRIGHTNESS 1e12

enum {
    LIMIT_NESTING = 32,
    LIMIT_JSON_VALUES = 64000000,
    LIMIT_OBJECTS = 8000000,
    LIMIT_LIGHTS = 65536,
    LIMIT_TRIANGLES = 60000000, /* stored ones; a leaf's link has 26 bits for them */
    LIMIT_CONCAVE_CORNERS = 16384,
    LIMIT_TEXTURE_SIDE = 16384,
    LIMIT_IMAGE_SIDE = 65535, /* as in JPEG */
    LIMIT_IMAGE_PIXELS = 1 << 30,
    LIMIT_SAMPLES = 1 << 20,
    LIMIT_THREADS = 1024
};

#endif
