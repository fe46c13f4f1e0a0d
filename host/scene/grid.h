/* A panorama's light in floats, from which its blurred levels and its chances are made. */
#ifndef SCENE_GRID_H
#define SCENE_GRID_H

#include "scene/panorama.h"

enum { GRID_WIDTH_LEAST = 64, GRID_WIDTH_MOST = 512 };

typedef float Rgb __attribute__((vector_size(16), aligned(4)));

/* Light in rows from the bottom, twice as wide as it is high. The width is a power of two. */
typedef struct {
    Rgb *cells;
    int width, height;
} Grid;

static inline Rgb *grid_row(const Grid *grid, int y) { return grid->cells + (size_t)y * (size_t)grid->width; }
static inline double grid_latitude_cosine(const Grid *grid, int y) {
    return sin(PI * (y + 0.5) / grid->height);
}

/* These leave no cells if memory runs out. */
Grid grid_of(const PanoramaLevel *image);
bool grid_halve(Grid *grid);

/* Fills a level of the grid's size with what a GGX lobe gathers from it. */
void grid_blur(const Grid *grid, double roughness, const PanoramaLevel *level);

#endif
