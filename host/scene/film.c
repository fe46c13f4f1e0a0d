#include "scene/film.h"

#include "base/system.h"

void *film_alloc_layer(Tile area, size_t pixel_size) {
    return system_alloc_zeroed(tile_pixels(area), pixel_size);
}

bool film_create(Film *film, Tile area, int layers, Error *error) {
    *film = (Film){area, layers & FILM_LINEAR ? film_alloc_layer(area, 3 * sizeof(float)) : NULL,
                   layers & FILM_DISPLAY ? film_alloc_layer(area, sizeof(uint32_t)) : NULL,
                   layers & FILM_ALPHA ? film_alloc_layer(area, sizeof(float)) : NULL};
    if ((film->linear || !(layers & FILM_LINEAR)) && (film->display || !(layers & FILM_DISPLAY)) &&
        (film->alpha || !(layers & FILM_ALPHA)))
        return true;
    film_free(film);
    return FAIL(error, "out of memory for a picture of %d x %d", area.width, area.height);
}

void film_clear(const Film *film) {
    if (film->linear)
        memset(film->linear, 0, tile_pixels(film->area) * 3 * sizeof *film->linear);
    if (film->display)
        memset(film->display, 0, tile_pixels(film->area) * sizeof *film->display);
}

void film_free(Film *film) {
    free(film->linear);
    free(film->display);
    free(film->alpha);
    *film = (Film){0};
}

/* Khronos's PBR Neutral. */
static Vec3 neutral(Vec3 color) {
    const double low = -vec_largest(vec_scale(color, -1)), start = 0.76;
    color = vec_sub(color, vec_all(low < 0.08 ? low - 6.25 * low * low : 0.04));
    const double peak = vec_largest(color), top = 1 - (1 - start) * (1 - start) / (peak + 1 - 2 * start);
    return peak <= start ? color
                         : vec_mix(vec_all(top), vec_scale(color, top / peak), 1 / (0.15 * (peak - top) + 1));
}

static uint32_t display_pixel(Vec3 light, const Settings *settings) {
    light = vec_min(vec_scale(light, exp2(settings->exposure)), vec_all(1e4));
    light = settings->tonemap == TONEMAP_NEUTRAL ? neutral(light) : light;
    uint32_t pixel = 0;
    for (int i = 0; i < 3; i++) {
        const double x = vec_axis(light, i);
        pixel |= srgb_byte(settings->tonemap == TONEMAP_FILMIC
                               ? x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
                               : x)
                 << 8 * i;
    }
    return pixel;
}

void film_set(const Film *film, size_t index, Vec3 color, const Settings *settings) {
    for (size_t i = 0; i < 3 && film->linear; i++)
        film->linear[3 * index + i] = (float)fmin(vec_axis(color, (int)i), 1e30);
    if (film->display)
        film->display[index] = display_pixel(color, settings) | 0xff000000U;
}

void film_set_transparent(const Film *film, const Film *light, const Film *matte, const Settings *settings) {
    for (size_t i = 0; i < tile_pixels(film->area); i++) {
        const double clear = film_color(matte, i).y, alpha = clear > 1 - 1e-5 ? 0 : 1 - clear;
        const Vec3 color = film_color(light, i);
        film_set(&(Film){film->area, film->linear}, i, color, settings);
        if (film->alpha)
            film->alpha[i] = (float)alpha;
        if (film->display)
            film->display[i] = alpha > 0 ? display_pixel(vec_scale(color, 1 / alpha), settings) |
                                               (uint32_t)(255 * alpha + 0.5) << 24
                                         : 0;
    }
}

void film_copy(const Film *to, const Film *from, Tile tile) {
    for (int y = tile.y; y < tile.y + tile.height; y++) {
        const size_t target = film_index(to, tile.x, y), source = film_index(from, tile.x, y);
        if (to->linear && from->linear)
            memcpy(to->linear + 3 * target, from->linear + 3 * source,
                   (size_t)tile.width * 3 * sizeof *to->linear);
        if (to->display && from->display)
            memcpy(to->display + target, from->display + source, (size_t)tile.width * sizeof *to->display);
    }
}

/* NaN differs from everything, by more than any light. */
static double channel_error(float a, float b) { return a == b ? 0 : fmin(fabs((double)a - (double)b), 1e30); }

Difference film_compare(const Film *a, const Film *b, double threshold, const Film *diff) {
    const size_t pixels = tile_pixels(a->area);
    Difference d = {0};
    for (size_t i = 0; i < pixels; i++) {
        const float *p = a->linear + 3 * i, *q = b->linear + 3 * i;
        const Vec3 error =
            vec3(channel_error(p[0], q[0]), channel_error(p[1], q[1]), channel_error(p[2], q[2]));
        d.largest = fmax(d.largest, vec_largest(error));
        d.rmse += vec_dot(error, error);
        d.differing += vec_largest(error) > threshold;
        if (diff)
            film_set(diff, i, error, &SETTINGS_DEFAULT);
    }
    d.rmse = sqrt(d.rmse / (3 * (double)pixels));
    d.psnr = d.rmse > 0 ? -20 * log10(d.rmse) : HUGE_VAL;
    d.differing /= (double)pixels;
    return d;
}
