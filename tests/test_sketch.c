/* The rays of a moving view: where they go, and that each device traces the pixels that it is given. */
#include "support.h"
#include "viewer/editor/sketch.h"

static const char BALL[] =
    "{'render': {'width': 320, 'height': 200}, 'background': [0, 0, 1], 'cameras': [{'position': [0, 0, 5], "
    "'fov': 40}], "
    "'lights': [{'type': 'ambient'}], 'objects': [{'type': 'sphere', 'material': {'color': '#ffff00', "
    "'ambient': 1, 'reflectivity': 0.26}}]}";
static const char CHECKER[] = "{'render': {'width': 320, 'height': 200}, 'cameras': [{'position': [0, 1, "
                              "5]}], 'lights': [{'type': 'ambient'}], "
                              "'objects': [{'type': 'plane', 'material': {'color': {'checker': ['#ffffff', "
                              "'#000000'], 'size': 0.3}}}]}";

static Sketch sketch_of(Renderer *renderer, const Scene *scene, const SketchOrder *order) {
    View view = view_make(scene, &scene->cameras.items[0], &scene->settings);
    Sketcher sketcher = {0};
    Sketch sketch = {0};
    view.show_depth = true;
    REQUIRE(renderer_prepare(renderer, scene, &view, &test_error));
    REQUIRE(sketch_trace(&sketcher, renderer, &view, order, NULL, &sketch, &test_error) == RENDER_DONE);
    sketcher_free(&sketcher);
    return sketch;
}

static int column_of(Place place) { return (int)(place & ((1U << LISTED_ROW_SHIFT) - 1)); }
static int row_of(Place place) { return (int)(place >> LISTED_ROW_SHIFT); }

static void every_device_traces_the_listed_pixels_and_they_lie_at_the_outline(void **state) {
    (void)state;
    Scene scene = scene_from("%s", BALL);
    static Renderer all[DEVICES_MOST];
    const int count = devices_open(all);
    for (int device = 1; device < count; device++) {
        Sketch s =
            sketch_of(&all[device], &scene, &(SketchOrder){80, 50, HUGE_VAL, (uint64_t)device, SKETCH_EDGES});
        size_t close = 0;
        assert_true(s.chosen.count > 1000);
        for (size_t i = 0; i < s.chosen.count; i++) {
            const Vec3 ray = view_direction(&s.lattice, column_of(s.places.items[i]) + 0.5,
                                            row_of(s.places.items[i]) + 0.5);
            const double ahead = -5 * vec_unit(ray).z, gap = sqrt(25 - ahead * ahead) - 1;
            const Sample seen = s.chosen.items[i];
            float depth;
            memcpy(&depth, &seen.depth, sizeof depth);
            close += fabs(gap) < 0.25;
            if (fabs(gap) < 0.002)
                continue;
            assert_int_equal((seen.color & 255) > 100, gap < 0);
            assert_int_equal(seen.depth & MIRRORING_MOST, gap < 0 ? MIRRORING_MOST / 2 : 0);
            ASSERT_NEAR(depth, gap < 0 ? (ahead - sqrt(ahead * ahead - 24)) / vec_length(ray) : 0, 1e-3);
        }
        assert_true(close > s.chosen.count * 9 / 10);
        sketch_free(&s);
    }
    for (int i = 0; i < count; i++)
        renderer_close(&all[i]);
    scene_free(&scene);
}

static void assert_covers_the_picture(const Sketch *s) {
    const int spans[] = {sketch_span(s->columns, s->rounds), sketch_span(s->rows, s->rounds)};
    const Vec3 first = view_direction(&s->lattice, 0.5, 0.5),
               last = view_direction(&s->lattice, spans[0] - 0.5, spans[1] - 0.5),
               corner = view_direction(&s->whole, 0, 0);
    assert_true(first.x <= corner.x + 1e-9 && last.x >= -corner.x - 1e-9);
    assert_true(first.y >= corner.y - 1e-9 && last.y <= -corner.y + 1e-9);
}

static void assert_no_place_twice(const Sketch *s) {
    const int width = sketch_span(s->columns, s->rounds), height = sketch_span(s->rows, s->rounds);
    bool *taken = calloc((size_t)width * (size_t)height, sizeof *taken);
    assert_non_null(taken);
    for (size_t i = 0; i < s->places.count; i++) {
        const int x = column_of(s->places.items[i]), y = row_of(s->places.items[i]);
        assert_true(x < width && y < height && (x | y) % (1 << s->rounds) != 0 && !taken[y * width + x]);
        taken[y * width + x] = true;
    }
    free(taken);
}

static void a_sketch_of_any_shape_keeps_to_its_rays_and_covers_the_picture(void **state) {
    (void)state;
    Scene scene = scene_from("%s", CHECKER);
    Renderer renderer;
    size_t chosen = 0;
    REQUIRE(renderer_open(&renderer, &(RendererOptions){"cpu"}, &test_error));
    test_seed = 16;
    for (uint64_t round = 0; round < 200; round++) {
        const double scale = between(0.1, 0.4);
        scene.settings.width = (int)pow(1000, between(0.4, 1));
        scene.settings.height = (int)pow(1000, between(0.4, 1));
        const SketchOrder order = {(int)(scale * scene.settings.width), (int)(scale * scene.settings.height),
                                   HUGE_VAL, round, SKETCH_EDGES};
        const uint64_t before = renderer_rays(&renderer).of[COUNT_EYE];
        Sketch s = sketch_of(&renderer, &scene, &order);
        assert_true(renderer_rays(&renderer).of[COUNT_EYE] - before <=
                    (uint64_t)order.width * (uint64_t)order.height);
        if (s.rounds > 0)
            assert_covers_the_picture(&s);
        assert_no_place_twice(&s);
        chosen += s.chosen.count;
        sketch_free(&s);
    }
    assert_true(chosen > 10000);
    renderer_close(&renderer);
    scene_free(&scene);
}

static void edges_are_given_up_for_packets_for_slow_choosing_and_for_many_rays(void **state) {
    (void)state;
    Scene scene = scene_from("%s", CHECKER);
    const View view = view_make(&scene, &scene.cameras.items[0], &scene.settings);
    Renderer renderer;
    Sketcher sketcher = {0};
    Sketch s = {0};
    REQUIRE(renderer_open(&renderer, &(RendererOptions){"cpu"}, &test_error) &&
            renderer_prepare(&renderer, &scene, &view, &test_error));
    for (uint64_t frame = 0; frame < 30; frame++) {
        const SketchOrder order = {frame == 29 ? 160 : 80, 60, frame == 28 ? 0 : HUGE_VAL, frame,
                                   frame == 27 ? SKETCH_BY_DEVICE : SKETCH_EDGES};
        REQUIRE(sketch_trace(&sketcher, &renderer, &view, &order, NULL, &s, &test_error) == RENDER_DONE);
        assert_int_equal(s.chosen.count > 0, frame < 27);
    }
    assert_int_equal(s.grid.count, 160 * 60);
    sketch_free(&s);
    sketcher_free(&sketcher);
    renderer_close(&renderer);
    scene_free(&scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_device_traces_the_listed_pixels_and_they_lie_at_the_outline),
        cmocka_unit_test(a_sketch_of_any_shape_keeps_to_its_rays_and_covers_the_picture),
        cmocka_unit_test(edges_are_given_up_for_packets_for_slow_choosing_and_for_many_rays)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
