/* What is made from an image before tracing: its mip levels, and a panorama's blurred copies. And the bytes
 * that light becomes. */
#include "scene/panorama.h"
#include "support.h"

#define LANES 1
#define FEATURES FEATURES_PLAIN
#include "kernels/shading/film.h"

static unsigned byte_at(const uint32_t *level, int width, int height, int x, int y, int channel) {
    return level[MIN(y, height - 1) * width + MIN(x, width - 1)] >> 8 * channel & 255;
}

/* The image is large enough for several threads, and its sides are odd. */
static void every_level_is_the_mean_of_the_one_before(void **state) {
    (void)state;
    enum { WIDTH = 1031, HEIGHT = 1029 };
    static uint32_t pixels[HEIGHT][WIDTH];
    test_seed = 3;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            pixels[y][x] = (uint32_t)between(0, 1 << 24) | (x == 7 && y == 600 ? 0 : 0xff000000U);
    Texture *texture = texture_create(&(Pixels){pixels, WIDTH, HEIGHT, false}, TEXTURE_DATA);
    assert_non_null(texture);
    assert_true(texture->has_alpha);
    for (int y = 0; y < HEIGHT; y++)
        assert_memory_equal(texture->texels + (size_t)y * WIDTH, pixels[HEIGHT - 1 - y], sizeof *pixels);
    const uint32_t *level = texture->texels;
    int wrong = 0;
    for (int w = WIDTH, h = HEIGHT; w > 1 || h > 1; w = (w + 1) / 2, h = (h + 1) / 2) {
        const uint32_t *next = level + (size_t)w * (size_t)h;
        for (int i = 0, across = (w + 1) / 2; i < 4 * across * ((h + 1) / 2); i++) {
            const int x = i / 4 % across, y = i / 4 / across;
            unsigned sum = 2;
            for (int k = 0; k < 4; k++)
                sum += byte_at(level, w, h, 2 * x + k % 2, 2 * y + k / 2, i % 4);
            wrong += byte_at(next, across, h, x, y, i % 4) != sum / 4;
        }
        level = next;
    }
    assert_int_equal(wrong, 0);
    assert_ptr_equal(level + 1, texture->texels + texture->count);
    texture_free(texture);
}

/* Under light of 1 + a . d from each direction d, the cosine-weighted mean about n is 1 + 2/3 a . n. */
static void blurring_scales_a_slope_of_light_and_does_not_turn_it(void **state) {
    (void)state;
    enum { WIDTH = 256, HEIGHT = WIDTH / 2 };
    static float rgb[HEIGHT][WIDTH][3];
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            for (int i = 0; i < 3; i++)
                rgb[y][x][i] =
                    (float)(1 +
                            0.9 * vec_axis(panorama_direction((x + 0.5) / WIDTH, 1 - (y + 0.5) / HEIGHT), i));
    Panorama *p = panorama_create(&(Pixels){rgb, WIDTH, HEIGHT, true});
    assert_non_null(p);
    const struct {
        int level;
        double slope;
    } cases[] = {{1, 0.9}, {PANORAMA_LEVELS - 1, 0.6}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const PanoramaLevel *level = &p->levels[cases[k].level];
        for (int y = 0; y < level->height; y++) {
            for (int x = 0; x < level->width; x++) {
                const Vec3 n = panorama_direction((x + 0.5) / level->width, (y + 0.5) / level->height);
                ASSERT_NEAR(vec_distance(radiance_decode(level->texels[y * level->width + x]),
                                         vec_along(vec_all(1), n, cases[k].slope)),
                            0, 0.015);
            }
        }
    }
    panorama_free(p);
}

static void light_rounds_to_the_nearest_srgb_byte(void **state) {
    (void)state;
    const World world = {0};
    for (int byte = 0; byte < 256; byte++)
        for (int side = -1; side <= 1; side++)
            assert_int_equal(display_byte(&world, (float)srgb_to_linear((byte + 0.497 * side) / 255)), byte);
    assert_int_equal(display_byte(&world, 1e30F), 255);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(light_rounds_to_the_nearest_srgb_byte),
        cmocka_unit_test(every_level_is_the_mean_of_the_one_before),
        cmocka_unit_test(blurring_scales_a_slope_of_light_and_does_not_turn_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
