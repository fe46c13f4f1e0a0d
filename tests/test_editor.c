/* The editor without its window. */
#include "base/file.h"
#include "base/hash.h"
#include "base/system.h"
#include "support.h"
#include "viewer/editor/edits.h"
#include "viewer/editor/live.h"
#include "viewer/editor/navigate.h"

static Document starter(void) {
    Scene scene;
    Document document = {0};
    REQUIRE(edit_starter_scene(&scene, &test_error));
    scene.settings =
        (Settings){.width = 33, .height = 21, .samples = 2, .depth = 3, .shading = SHADING_PHONG};
    document_open(&document, &scene, "", 0);
    return document;
}

static void edit_at_random(Document *d, const Mesh *mesh, uint64_t *seed) {
    const int choice = (int)(hash_random(seed) * 10), kind = (int)(hash_random(seed) * 60);
    const double x = 4 * hash_random(seed) - 2;
    const size_t objects = d->now.scene.objects.count;
    if (choice < 2)
        REQUIRE(edit_add_object(d, kind % OBJECT_KINDS, kind % OBJECT_KINDS == OBJECT_MESH ? mesh : NULL,
                                &test_error));
    else if (choice < 5)
        REQUIRE(choice == 2   ? edit_add_light(d, kind % LIGHT_KINDS, &test_error)
                : choice == 3 ? edit_duplicate(d, &test_error)
                              : edit_delete(d, &test_error));
    else if (choice < 7)
        REQUIRE(choice == 5 ? edit_move_to(d, vec3(x, 1, x * x), &test_error)
                            : edit_preset(d, (Preset)(kind % PRESET_COUNT), &test_error));
    else if (choice == 7 && objects > 0)
        d->now.selection = (Selection){SELECT_OBJECT, kind % (int)objects};
    else if (choice == 8)
        document_undo(d);
    else {
        navigate_orbit(d, 20 * x, x);
        REQUIRE(edit_camera(d, &d->eye, kind % 2, &test_error));
    }
    document_end_gesture(d);
}

static void assert_same_pixels(const Scene *a, const Scene *b) {
    Film films[2];
    for (int i = 0; i < 2; i++) {
        Renderer renderer;
        REQUIRE(renderer_open(&renderer, &(RendererOptions){.devices = "cpu"}, &test_error));
        films[i] = draw(&renderer, i ? b : a);
        renderer_close(&renderer);
    }
    ASSERT_NEAR(film_compare(&films[0], &films[1], 0, NULL).largest, 0, 0);
    film_free(&films[0]);
    film_free(&films[1]);
}

static void random_edits_save_load_undo_and_redo(void **state) {
    (void)state;
    for (uint64_t number = 0; number < 12; number++) {
        uint64_t seed = number;
        Document d = starter();
        Text before = {0}, after = {0};
        Scene loaded;
        const Mesh *mesh =
            model_load(d.now.scene.assets, SOURCE_FOLDER "/scenes/models/gem.obj", &test_error);
        scene_write_json(&d.now.scene, "/", &before);
        for (int i = 0; i < 40; i++)
            edit_at_random(&d, mesh, &seed);
        REQUIRE(document_save(&d, "edited.json", &test_error) &&
                scene_load("edited.json", &loaded, &test_error));
        assert_same_pixels(&d.now.scene, &loaded);
        const size_t steps = d.past.count;
        while (document_undo(&d))
            assert_true(document_is_modified(&d));
        scene_write_json(&d.now.scene, "/", &after);
        assert_string_equal(before.items, after.items);
        for (size_t i = 0; i < steps; i++)
            assert_true(document_redo(&d));
        assert_false(document_is_modified(&d));
        text_free(&before);
        text_free(&after);
        scene_free(&loaded);
        document_close(&d);
    }
}

static void a_bad_value_changes_nothing(void **state) {
    (void)state;
    Document d = starter();
    d.now.selection = (Selection){SELECT_OBJECT, 0};
    assert_false(edit_move_to(&d, vec3(1e20, 0, 0), &test_error));
    assert_false(document_is_modified(&d));
    assert_non_null(strstr(test_error.message, "position"));
    document_close(&d);
}

static void edits_rebuild_and_upload_only_what_changed(void **state) {
    (void)state;
    Scene scene =
        scene_from("{'render': {'width': 40, 'height': 40}, 'cameras': [{'position': [0, 1, 3]}], 'lights': "
                   "[{'type': 'point', 'position': [2, 3, 4]}], 'objects': [{'type': 'mesh', 'file': "
                   "'models/knight.obj', 'rotation': [0, 30, 0], 'material': {}}]}");
    static Renderer all[DEVICES_MOST];
    const int count = devices_open(all);
    Renderer *r = &all[count - 1];
    Film film = draw(r, &scene);
    const Costs first = r->costs;
    scene.objects.items[0].position.x = 0.5;
    scene.materials.items[0].transparency = 0.5;
    scene.lights.items[0].intensity = 2;
    Film moved = draw(r, &scene), truth = draw(&all[0], &scene);
    ASSERT_NEAR(film_compare(&moved, &truth, 0.01, NULL).differing, 0, 0.005);
    assert_int_equal(renderer_pack(r, r->members.items[0].device)->trees_built, 1);
    assert_int_equal(r->costs.kernels_built, first.kernels_built);
    assert_true(r->costs.uploaded_bytes - first.uploaded_bytes < 2000);
    film_free(&film);
    film_free(&moved);
    film_free(&truth);
    for (int i = 0; i < count; i++)
        renderer_close(&all[i]);
    scene_free(&scene);
}

static atomic_int wakes;
static void count_wake(void) { wakes++; }

static void the_render_thread_ends_on_the_last_request(void **state) {
    (void)state;
    Document d = starter();
    Live *live = live_start(count_wake, &test_error);
    LivePicture picture = {0};
    uint64_t last = 0;
    for (int i = 0; i < 20; i++) {
        REQUIRE(edit_add_object(&d, i % OBJECT_MESH, NULL, &test_error));
        last = live_submit(live, &d.now.scene,
                           &(LiveRequest){{{"cpu", "reference"}, .threads = 3}, d.eye, 30 + i, 20, i},
                           &test_error);
        live_take_picture(live, &picture);
        clock_sleep(0.003);
    }
    while (live_status(live).request != last || live_status(live).phase < LIVE_DONE)
        clock_sleep(0.01);
    assert_int_equal(live_status(live).samples, 2);
    assert_true(live_take_picture(live, &picture) && wakes > 0);
    assert_int_equal(picture.width, 49);
    live_picture_free(&picture);
    live_finish(live);
    document_close(&d);
}

/* A model's file gives its cameras' rotations in single precision, which rolls a level one by a hair. */
static void orbiting_keeps_the_horizon_level_unless_the_camera_is_rolled(void **state) {
    (void)state;
    static const double ROLLS[] = {0, 1e-5, -2e-4, 3};
    for (size_t i = 0; i < COUNT_OF(ROLLS); i++) {
        Scene scene =
            scene_from("{'cameras': [{'position': [0, 2, 3], 'rotation': [-40, 0, %g]}], 'objects': "
                       "[{'type': 'sphere'}]}",
                       ROLLS[i]);
        const Camera turned = camera_turned(&scene, &scene.cameras.items[0], 90);
        assert_int_equal(fabs(view_make(&scene, &turned, &scene.settings).right.y) < 1e-5, ROLLS[i] < 1);
        scene_free(&scene);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_edits_save_load_undo_and_redo), cmocka_unit_test(a_bad_value_changes_nothing),
        cmocka_unit_test(orbiting_keeps_the_horizon_level_unless_the_camera_is_rolled),
        cmocka_unit_test(edits_rebuild_and_upload_only_what_changed),
        cmocka_unit_test(the_render_thread_ends_on_the_last_request)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
