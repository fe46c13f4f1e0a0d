#include "optics.h"

Renderer *device;

Vec3 mean_color(Scene scene, double *range) {
    Film film = draw(device, &scene);
    Vec3 sum = vec_all(0);
    for (size_t i = 0; i < tile_pixels(film.area); i++) {
        const Vec3 c = film_color(&film, i);
        sum = vec_along(sum, c, 1 / (double)tile_pixels(film.area));
        if (range) {
            range[0] = i == 0 ? c.y : fmin(range[0], c.y);
            range[1] = i == 0 ? c.y : fmax(range[1], c.y);
        }
    }
    film_free(&film);
    scene_free(&scene);
    return sum;
}

int run_on_every_device(const struct CMUnitTest *tests, size_t count) {
    static Renderer renderers[DEVICES_MOST];
    int failed = 0;
    for (int i = 0, devices = devices_open(renderers); i < devices; i++) {
        device = &renderers[i];
        print_message("%s, %d lanes\n", renderer_device(device)->name, renderer_device(device)->lanes);
        failed += _cmocka_run_group_tests("tests", tests, count, NULL, NULL);
        renderer_close(device);
    }
    return failed != 0;
}
