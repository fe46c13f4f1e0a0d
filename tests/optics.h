/* What the tests of closed forms share. */
#ifndef TESTS_OPTICS_H
#define TESTS_OPTICS_H

#include "support.h"

extern Renderer *device;

/* One pixel, looking down -Z from (0, 0, 5) through a needle's eye. */
#define PIXEL(settings)                                                                                      \
    "{'render': {'width': 1, 'height': 1" settings "}, 'cameras': [{'position': [0, 0, 5], 'fov': 0.01}], "
#define WALL(material) "{'type': 'plane', 'normal': [0, 0, 1], 'material': {" material "}}"
#define AMBIENT "'lights': [{'type': 'ambient'}], "

/* Frees the scene. The least and greatest green go to `range`, unless that is null. */
Vec3 mean_color(Scene scene, double *range);

#define SEEN(...) mean_color(scene_from(__VA_ARGS__), NULL)

int run_on_every_device(const struct CMUnitTest *tests, size_t count);

#endif
