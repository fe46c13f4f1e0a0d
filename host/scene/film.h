/* Pixels in the host's memory. */
#ifndef SCENE_FILM_H
#define SCENE_FILM_H

#include "base/error.h"
#include "scene/scene.h"

typedef struct {
    int x, y, width, height;
} Tile;

/* Covers `area` of a picture, in rows from the top. Either array may be null. */
typedef struct {
    Tile area;
    float *linear;     /* RGB in linear light */
    uint32_t *display; /* R in the low byte, then G, B and A; tone-mapped sRGB */
    float *alpha;      /* only in a finished picture that is transparent; the light is then premultiplied */
} Film;

typedef enum { FILM_LINEAR = 1, FILM_DISPLAY = 2, FILM_ALPHA = 4 } FilmLayers;

/* Zeroed pixels, for `free`, or null. They are on huge pages where the system has them, so that the threads
 * which first draw on them take few faults. */
void *film_alloc_layer(Tile area, size_t pixel_size);

/* Starts black. */
bool film_create(Film *film, Tile area, int layers, Error *error);
void film_clear(const Film *film);
void film_free(Film *film);

static inline size_t tile_pixels(Tile tile) { return (size_t)tile.width * (size_t)tile.height; }

/* Of the picture's pixel (x, y). */
static inline size_t film_index(const Film *film, int x, int y) {
    return (size_t)(y - film->area.y) * (size_t)film->area.width + (size_t)(x - film->area.x);
}

static inline Vec3 film_color(const Film *film, size_t index) {
    return vec3(film->linear[3 * index], film->linear[3 * index + 1], film->linear[3 * index + 2]);
}

/* Stores light in whichever layers the film has. */
void film_set(const Film *film, size_t index, Vec3 color, const Settings *settings);

/* Sets each pixel from premultiplied light and from a matte, which is white where nothing was met. */
void film_set_transparent(const Film *film, const Film *light, const Film *matte, const Settings *settings);

/* Copies the layers that both have. */
void film_copy(const Film *to, const Film *from, Tile tile);

typedef struct {
    double largest, rmse, psnr; /* psnr is infinite for equal pictures */
    double differing;           /* the share of pixels with a channel off by more than the threshold */
} Difference;

/* Compares the linear layers of films of one size. `diff`, if not null, gets the absolute errors. */
Difference film_compare(const Film *a, const Film *b, double threshold, const Film *diff);

#endif
