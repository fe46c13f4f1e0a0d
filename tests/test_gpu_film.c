/* On OpenCL, pausing, keeping the film and cancelling leave the picture as it should be. */
#include "device/opencl/layers.h"
#include "support.h"

static Scene scene;
static View view;

static void open_gpu(Renderer *renderer) {
    REQUIRE(
        renderer_open(renderer, &(RendererOptions){"cl", {0, 1, FEATURES_FULL, FORM_LEAN}}, &test_error) &&
        renderer_prepare(renderer, &scene, &view, &test_error));
}

static int set_up(void **state) {
    (void)state;
    REQUIRE(scene_load(SOURCE_FOLDER "/tests/data/everything.json", &scene, &test_error));
    scene.settings.width = 45;
    scene.settings.height = 29;
    scene.settings.samples = 3;
    view = view_make(&scene, &scene.cameras.items[0], &scene.settings);
    return 0;
}

static void pausing_changes_nothing(const Scene *subject, DeviceOptions options) {
    Renderer whole, paused;
    REQUIRE(renderer_open(&whole, &(RendererOptions){"cl", options}, &test_error));
    options.steps_most = 23;
    REQUIRE(renderer_open(&paused, &(RendererOptions){"cl", options}, &test_error));
    Film a = draw(&whole, subject), b = draw(&paused, subject);
    ASSERT_NEAR(film_compare(&a, &b, 0, NULL).largest, 0, 0);
    assert_memory_equal(&whole.members.items[0].rays, &paused.members.items[0].rays, sizeof(Rays));
    film_free(&a);
    film_free(&b);
    renderer_close(&whole);
    renderer_close(&paused);
}

static void pausing_after_every_few_steps_changes_no_pixel_and_no_count(void **state) {
    (void)state;
    for (scene.settings.integrator = 0; scene.settings.integrator <= INTEGRATOR_PATH;
         scene.settings.integrator++)
        pausing_changes_nothing(&scene, (DeviceOptions){0, 1, FEATURES_FULL, FORM_LEAN});
    scene.settings.integrator = view.settings.integrator;

    Scene plain;
    REQUIRE(scene_load(SOURCE_FOLDER "/scenes/threads.json", &plain, &test_error));
    plain.settings.width = plain.settings.height = 33;
    pausing_changes_nothing(&plain, (DeviceOptions){0, 1, 0, FORM_DIRECT});
    scene_free(&plain);
}

static void a_refining_film_stays_on_the_device_until_it_is_fetched(void **state) {
    (void)state;
    Renderer renderer;
    open_gpu(&renderer);
    Film truth = draw(&renderer, &scene), film;
    REQUIRE(film_create(&film, truth.area, FILM_LINEAR | FILM_DISPLAY, &test_error));
    for (int sample = 0; sample < 3; sample++)
        REQUIRE(renderer_refine(&renderer, &view, &film, sample, sample + 1, NULL, &test_error) ==
                RENDER_DONE);
    assert_int_equal(film.display[0] >> 24, 255);
    ASSERT_NEAR(film.linear[0], 0, 0);
    REQUIRE(renderer_fetch(&renderer, &film, &test_error));
    ASSERT_NEAR(film_compare(&film, &truth, 0, NULL).largest, 0, 0);
    film_free(&film);
    film_free(&truth);
    renderer_close(&renderer);
}

static bool until_begun(void *user, double fraction) { return fraction * *(const int *)user < 2; }

static void cancelling_shows_each_pixel_with_the_samples_that_it_has(void **state) {
    (void)state;
    Renderer renderer;
    Film film;
    int samples = 1 << 20;
    open_gpu(&renderer);
    REQUIRE(film_create(&film, (Tile){0, 0, 45, 29}, FILM_DISPLAY, &test_error));
    REQUIRE(renderer_trace(&renderer, &view, &film, 0, samples, &(Control){NULL, until_begun, &samples},
                           &test_error) == RENDER_CANCELLED);
    for (size_t i = 0; i < tile_pixels(film.area); i++)
        assert_int_equal(film.display[i] >> 24, 255);
    assert_in_range(film.display[0] & 255, srgb_byte(0.2) - 1, srgb_byte(0.2) + 1); /* the background */
    film_free(&film);
    renderer_close(&renderer);
}

static bool until_moving(void *user, double fraction) { return (void)user, fraction == 0; }

/* The whole frame is one launch, of many seconds. */
static void a_launch_of_packets_shows_its_progress_and_stops_when_cancelled(void **state) {
    (void)state;
    enum { SIDE = 4096, SAMPLES = 8 };
    Settings settings = scene.settings;
    settings.width = settings.height = SIDE;
    const View large = view_make(&scene, &scene.cameras.items[0], &settings);
    Renderer renderer;
    Film film;
    REQUIRE(renderer_open(&renderer, &(RendererOptions){"cl", {1, 0, FEATURES_FULL}}, &test_error) &&
            renderer_prepare(&renderer, &scene, &large, &test_error) &&
            film_create(&film, (Tile){0, 0, SIDE, SIDE / 4}, FILM_DISPLAY, &test_error));
    REQUIRE(renderer_trace(&renderer, &large, &film, 0, SAMPLES, &(Control){NULL, until_moving},
                           &test_error) == RENDER_CANCELLED);
    assert_in_range(renderer_rays(&renderer).of[COUNT_EYE], 1, tile_pixels(film.area) * SAMPLES / 2);
    film_free(&film);
    renderer_close(&renderer);
}

static Film trace_part(Renderer *renderer, Tile area, int layers, int samples) {
    Film film;
    REQUIRE(film_create(&film, area, layers, &test_error) &&
            renderer_trace(renderer, &view, &film, 0, samples, NULL, &test_error) == RENDER_DONE);
    return film;
}

static const OpenCl *open_packets(Renderer *renderer, int threads) {
    REQUIRE(renderer_open(renderer, &(RendererOptions){"cl", {threads, 0, FEATURES_FULL}}, &test_error) &&
            renderer_prepare(renderer, &scene, &view, &test_error));
    return (const OpenCl *)renderer->members.items[0].device;
}

/* Nine samples take two launches. */
static void packets_show_the_same_picture_with_no_linear_layer(void **state) {
    (void)state;
    static const Tile AREAS[] = {{20, 0, 1, 290}, {0, 0, 45, 29}, {7, 9, 33, 17}};
    static const int SAMPLES[] = {2, 8, 9};
    Renderer renderer;
    const OpenCl *cl = open_packets(&renderer, 0);
    for (size_t i = 0; i < COUNT_OF(AREAS) * COUNT_OF(SAMPLES); i++) {
        const Tile area = AREAS[i / COUNT_OF(SAMPLES)];
        const int samples = SAMPLES[i % COUNT_OF(SAMPLES)];
        Film both = trace_part(&renderer, area, FILM_LINEAR | FILM_DISPLAY, samples),
             shown = trace_part(&renderer, area, FILM_DISPLAY, samples);
        assert_memory_equal(both.display, shown.display, tile_pixels(area) * sizeof *shown.display);
        assert_true(cl->linear.capacity >= sizeof(Triple) * BLOCK_SIDE * BLOCK_SIDE * tile_blocks(area));
        film_free(&both);
        film_free(&shown);
    }
    renderer_close(&renderer);
}

static void a_thread_of_packets_keeps_its_means_in_the_room_of_one_block(void **state) {
    (void)state;
    enum { UNTOUCHED = 0xff };
    const Tile area = {0, 0, 512, 512};
    Renderer renderer;
    const OpenCl *cl = open_packets(&renderer, 1);
    Film first = trace_part(&renderer, area, FILM_DISPLAY, 2);
    unsigned char *bytes = cl->linear.backing;
    assert_non_null(bytes);
    memset(bytes, UNTOUCHED, cl->linear.capacity);
    Film second = trace_part(&renderer, area, FILM_DISPLAY, 2);
    size_t touched = 0;
    for (size_t i = 0; i < cl->linear.capacity; i++)
        touched += bytes[i] != UNTOUCHED;
    assert_in_range(touched, 1, sizeof(Triple) * BLOCK_SIDE * BLOCK_SIDE);
    film_free(&first);
    film_free(&second);
    renderer_close(&renderer);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pausing_after_every_few_steps_changes_no_pixel_and_no_count),
        cmocka_unit_test(a_refining_film_stays_on_the_device_until_it_is_fetched),
        cmocka_unit_test(cancelling_shows_each_pixel_with_the_samples_that_it_has),
        cmocka_unit_test(a_launch_of_packets_shows_its_progress_and_stops_when_cancelled),
        cmocka_unit_test(packets_show_the_same_picture_with_no_linear_layer),
        cmocka_unit_test(a_thread_of_packets_keeps_its_means_in_the_room_of_one_block)};
    return cmocka_run_group_tests(tests, set_up, NULL);
}
