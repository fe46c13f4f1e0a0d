/* Shows where a picture's traversal time goes. */
#ifndef CLI_HEATMAP_H
#define CLI_HEATMAP_H

#include "base/error.h"
#include "glasswing.h"

typedef struct {
    double nodes, primitives; /* tests, over the whole picture */
    double hottest;           /* tests in a pixel at the top of the colour scale */
} Heat;

/* Renders one sample with counting on. `path` may be null; a float format gets the raw counts. */
gw_status heatmap_render(gw_renderer *renderer, const gw_scene *scene, const char *path, gw_progress progress,
                         void *user, Heat *heat, Error *error);

#endif
