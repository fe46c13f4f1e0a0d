/* Builds a scene, renders it into memory and saves it as embed.png. */
#include <glasswing.h>
#include <stdio.h>

enum { WIDTH = 320, HEIGHT = 180 };

static const char SCENE[] = "{\"render\": {\"width\": 320, \"height\": 180, \"samples\": 4},"
                            " \"lights\": [{\"type\": \"point\", \"position\": [3, 5, 6]}],"
                            " \"objects\": [{\"type\": \"sphere\", \"material\": {\"specular\": 1}}]}";

static int show_progress(void *user, double fraction) {
    fprintf(user, "\r%3.0f%%", 100 * fraction);
    return 0; /* anything else cancels */
}

int main(void) {
    static uint32_t pixels[WIDTH * HEIGHT];
    gw_scene *scene = NULL;
    gw_renderer *renderer = NULL;
    const int failed = gw_scene_open(NULL, &scene) || gw_scene_add(scene, SCENE) ||
                       gw_renderer_open("auto", 0, 0, NULL, &renderer) ||
                       gw_render(renderer, scene, GW_RGBA8, pixels, sizeof pixels, show_progress, stderr) ||
                       gw_image_write("embed.png", GW_RGBA8, pixels, WIDTH, HEIGHT);
    if (failed)
        fprintf(stderr, "%s\n", gw_error());
    else
        fprintf(stderr, ", %.0f rays\n", gw_renderer_stat(renderer, "rays.total"));
    gw_renderer_close(renderer);
    gw_scene_close(scene);
    return failed;
}
