#include "cli/heatmap.h"

#include "formats/images.h"

/* Black through purple and orange to pale yellow: ever lighter, so it reads in greyscale too. */
static uint32_t heat_color(double level) {
    static const Vec3 STOPS[] = {{0, 0, 8}, {80, 18, 120}, {186, 54, 90}, {250, 140, 20}, {252, 252, 190}};
    const double place = CLAMP(level, 0, 0.9999) * 4;
    const Vec3 c =
        vec_along(STOPS[(int)place], vec_sub(STOPS[(int)place + 1], STOPS[(int)place]), place - floor(place));
    return (uint32_t)c.x | (uint32_t)c.y << 8 | (uint32_t)c.z << 16 | 0xff000000U;
}

static double tests_at(const Film *film, size_t i) { return film_color(film, i).x + film_color(film, i).y; }

/* The scale ends where all but a thousandth of the pixels do, so that a few outliers do not darken it. */
static double scale_top(const Film *film) {
    const size_t pixels = tile_pixels(film->area);
    for (int step = 0;; step++) {
        const double top = ceil(4 * pow(1.25, step));
        size_t above = 0;
        for (size_t i = 0; i < pixels; i++)
            above += tests_at(film, i) > top;
        if (above <= pixels / 1000)
            return top;
    }
}

gw_status heatmap_render(gw_renderer *renderer, const gw_scene *scene, const char *path, gw_progress progress,
                         void *user, Heat *heat, Error *error) {
    Tile area = {0};
    gw_scene_size(scene, &area.width, &area.height);
    Film film;
    if (!film_create(&film, area, FILM_LINEAR | FILM_DISPLAY, error))
        return GW_FAILED;
    gw_status status = gw_render(renderer, scene, GW_COST32F, film.linear,
                                 tile_pixels(area) * 3 * sizeof(float), progress, user);
    if (status != GW_OK)
        error_describe(error, "%s", gw_error());
    *heat = (Heat){.hottest = scale_top(&film)};
    for (size_t i = 0; i < tile_pixels(area); i++) {
        heat->nodes += film_color(&film, i).x;
        heat->primitives += film_color(&film, i).y;
        film.display[i] = heat_color(tests_at(&film, i) / heat->hottest);
    }
    if (status == GW_OK && path && !image_write(path, &film, 1, error))
        status = GW_FAILED;
    film_free(&film);
    return status;
}
